"""One polite, bounded HTTP request, with every failure in plain words."""

from __future__ import annotations

import asyncio
import json
import math
import os
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote, urlencode

from bibtui import __version__
from bibtui.core.errors import BibError
from bibtui.settings import Settings

if TYPE_CHECKING:
    import ssl

    import httpx

MAX_REPLY_BYTES = 20_000_000
_MOST_REDIRECTS = 10
_HIGHEST_PORT = 65535
_POLL_SECONDS = 0.05
_JSON = "application/json"
_CREDENTIALS = re.compile("(?<=://)[^/]*@")


class BusyError(BibError):
    """A failure that may pass. `seconds` is how long the service asks us to wait, if it says."""

    def __init__(self, message: str, seconds: float = 0) -> None:
        super().__init__(message)
        self.seconds = seconds


class Reply(NamedTuple):
    """What came back, after any redirects."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    redirected: bool


@dataclass
class _Pace:
    """When a service may be asked next. A flag, unlike a lock, outlives the event loop."""

    busy: bool = False
    free_at: float = -math.inf


_paces: dict[tuple[str, str], _Pace] = {}


@dataclass(frozen=True)
class Service:
    """A service at a base URL, which is asked one thing at a time, `interval` seconds apart."""

    name: str
    url: str
    interval: float
    settings: Settings

    async def get_json(self, path: str, query: Mapping[str, object], accept: str = _JSON) -> dict[str, Any]:
        """The JSON object that answers a query."""
        return self.json_object(await self.get(f"{path}?{urlencode(query, quote_via=quote)}", accept))

    async def get(self, path: str, accept: str) -> Reply:
        """The reply to a percent-encoded path. Statuses that mean the same everywhere raise BibError."""
        pace = _paces.setdefault((self.name, self.url), _Pace())
        while pace.busy or time.monotonic() < pace.free_at:
            wait = pace.free_at - time.monotonic()
            if wait > max(self.settings.lookup_timeout, self.interval):
                raise self._too_many_requests(wait)
            await asyncio.sleep(_POLL_SECONDS)
        pace.busy, pause = True, self.interval
        try:
            reply = await self._request(path, accept)
            pause = max(pause, _asked_pause(reply.headers))
        finally:
            pace.busy, pace.free_at = False, time.monotonic() + pause
        if reply.status == 429:
            raise self._too_many_requests(pause if "retry-after" in reply.headers else 0)
        if reply.status >= 500:
            raise BusyError(f"{self.name} is having trouble (HTTP {reply.status}): try again later")
        return reply

    def _too_many_requests(self, seconds: float) -> BusyError:
        advice = f"try again in {math.ceil(seconds) or 60} s"
        return BusyError(f"{self.name} has had too many requests: {advice}", seconds)

    def expect_success(self, reply: Reply) -> None:
        """Raise BibError for a status that the service is not known to give."""
        if reply.status != 200:
            raise BibError(f"{self.name} refused the request (HTTP {reply.status})")

    def json_object(self, reply: Reply) -> dict[str, Any]:
        """The body of a successful reply, as a JSON object."""
        self.expect_success(reply)
        try:
            data = json.loads(reply.body)
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            raise self.unreadable(reply)
        return data

    def unreadable(self, reply: Reply) -> BibError:
        """The error for a body that is not what was asked for."""
        if re.search(rb"(?i)<(?:!doctype )?html", reply.body[:1000]):
            return BibError(f"{self.name} answered with a web page instead of metadata")
        return BibError(f"{self.name} sent a reply that cannot be read as metadata")

    async def _request(self, path: str, accept: str) -> Reply:
        timeout = self.settings.lookup_timeout
        try:
            # Importing httpx and loading the certificates would freeze the screen for a moment.
            client = await asyncio.to_thread(self._client, accept)
        except (OSError, ValueError, ImportError) as error:
            raise BibError(f"cannot ask {self.name}: check the proxy and certificates ({error})") from error
        import httpx

        try:
            async with asyncio.timeout(timeout), client:
                return await self._follow(client, client.build_request("GET", self.url + path))
        except TimeoutError:
            raise BusyError(f"{self.name} did not answer within {timeout:g} s") from None
        except httpx.ConnectError as error:
            insecure = "CERTIFICATE" in str(error)
            advice = "its certificate is not trusted" if insecure else "check the network connection"
            address = _CREDENTIALS.sub("", self.url)
            raise BibError(f"cannot reach {self.name} at {address}: {advice}") from error
        except (httpx.InvalidURL, UnicodeError) as error:
            raise BibError(f"cannot ask {self.name}: the address is not valid ({error})") from error
        except httpx.HTTPError as error:
            raise BusyError(f"the connection to {self.name} broke off before a whole reply came") from error

    def _client(self, accept: str) -> httpx.AsyncClient:
        import httpx

        mailto = self.settings.lookup_mailto
        agent = f"bibtui/{__version__}" + (f" (mailto:{quote(mailto, safe='@+')})" if mailto else "")
        trust = _certificates(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))
        return httpx.AsyncClient(headers={"Accept": accept, "User-Agent": agent}, timeout=None, verify=trust)

    async def _follow(self, client: httpx.AsyncClient, request: httpx.Request) -> Reply:
        # httpx could follow redirects itself, but would read their bodies without a bound.
        for redirects in range(_MOST_REDIRECTS):
            if (request.url.port or 0) > _HIGHEST_PORT:  # which httpx lets through to the socket
                raise BibError(f"cannot ask {self.name}: the address is not valid")
            response = await client.send(request, stream=True)
            try:
                if response.next_request is None:
                    return Reply(
                        response.status_code, response.headers, await self._read(response), redirects > 0
                    )
            finally:
                await response.aclose()
            request = response.next_request
            if request.url.scheme not in ("http", "https"):
                raise BibError(f"{self.name} redirected to an address that is not http or https")
        raise BibError(f"{self.name} kept redirecting without giving an answer")

    async def _read(self, response: httpx.Response) -> bytes:
        body = bytearray()
        async for chunk in response.aiter_bytes():
            body += chunk
            if len(body) > MAX_REPLY_BYTES:
                raise BibError(f"{self.name} sent over {MAX_REPLY_BYTES // 1_000_000} MB: that is no record")
        return bytes(body)


@cache
def _certificates(*_environment: str | None) -> ssl.SSLContext:
    """Loading them takes longer than most requests."""
    import httpx

    return httpx.create_ssl_context()


def _asked_pause(headers: Mapping[str, str]) -> float:
    """The seconds that `Retry-After`, or Crossref's rate headers, ask for."""

    def number(name: str) -> int:
        found = re.fullmatch("([0-9]{1,5})s?", headers.get(name, "").strip())
        return int(found[1]) if found else 0

    return max(number("retry-after"), number("x-rate-limit-interval") / max(number("x-rate-limit-limit"), 1))
