"""A loopback HTTP server that answers as the look-up services are documented to."""

import json
import os
import re
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, fields
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, quote, unquote, urlsplit
from xml.sax.saxutils import escape

from bibtui.settings import Settings

DOI = "10.5555/moss.2019.17"
PUBLISHED_DOI = "10.5555/peat.2022.4"
SLOW_DOI = "10.5555/slow"
"""Answered, like DOI, only after `Services.release()`."""
UNKNOWN_DOI = "10.5555/nothing"
PREPRINT = "2301.00001"
PUBLISHED_PREPRINT = "2101.00002"
"""Published as PUBLISHED_DOI."""
ISBN = "9780000000002"
PMID = "90000001"

CSL_JSON = "application/vnd.citationstyles.csl+json"
ARTICLE = {
    "type": "journal-article",
    "title": "DNA of <i>Bryum</i> &amp; other mosses",
    "author": [{"given": "Ilse", "family": "Kühnel"}, {"given": "Jan", "family": "van Oolen"}],
    "container-title": "Journal of Bogs",
    "publisher": "Fen Press",
    "volume": "12",
    "issue": "3",
    "page": "101-117",
    "issued": {"date-parts": [[2019, 9, 4]]},
    "DOI": DOI,
    "URL": f"http://dx.doi.org/{DOI}",
}
PUBLISHED = {
    "type": "proceedings-article",
    "title": "Counting peat layers",
    "author": [{"given": "Ugo", "family": "Lind"}],
    "container-title": "Proceedings of the Wetland Conference",
    "publisher": "Fen Press",
    "page": "7-19",
    "issued": {"date-parts": [[2022, 6]]},
    "DOI": PUBLISHED_DOI,
}
MEDICAL = {
    "source": "PubMed",
    "accessed": {"date-parts": [[2026, 1, 5]]},
    "id": f"pmid:{PMID}",
    "type": "article-journal",
    "title": "Peat baths for gout.",
    "author": [{"family": "Lind", "given": "Ugo K"}],
    "container-title": "The journal of bog medicine : JBM",
    "container-title-short": "J Bog Med",
    "publisher": "Fen Press",
    "issued": {"date-parts": [[2016, 7]]},
    "volume": "104",
    "page": "240-3",
    "PMID": PMID,
    "DOI": "10.5555/gout",
}
BOOK = {
    "title": "Silt",
    "subtitle": "A history",
    "authors": [{"name": "Mila ter Horn"}],
    "publishers": [{"name": "Fen & Marsh"}],
    "publish_places": [{"name": "Tromsø"}],
    "publish_date": "March 5, 1998",
}


# Found by name, so that a service added later cannot be left at its real address.
_SERVICES = [found[1] for each in fields(Settings) if (found := re.fullmatch("lookup_(.+)_url", each.name))]
CLOSED = "http://127.0.0.1:9"
"""Nothing listens on this port."""


def settings_for(url, **others):
    return Settings(**{f"lookup_{name}_url": url for name in _SERVICES} | others)


def settings_toml_for(url):
    return "[lookup]\n" + "".join(f'{name}-url = "{url}"\n' for name in _SERVICES)


def feed(entry=""):
    namespaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:arxiv="http://arxiv.org/schemas/atom"'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<feed {namespaces}><title>Query</title>{entry}</feed>'


def preprint_feed(title, authors, published, doi=None):
    names = "".join(f"<author><name>{escape(name)}</name></author>" for name in authors)
    link = f"<arxiv:doi>{escape(doi)}</arxiv:doi>" if doi else ""
    return feed(
        f"<entry><published>{published}T10:00:00Z</published><title>{escape(title)}</title>{names}{link}"
        '<arxiv:primary_category term="q-bio.PE"/></entry>'
    )


@dataclass
class Reply:
    """`body` is bytes, text or JSON data. A `slow` reply waits for `Services.release()`."""

    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    slow: bool = False

    def encoded(self):
        if isinstance(self.body, bytes):
            return self.body
        return (self.body if isinstance(self.body, str) else json.dumps(self.body)).encode()


class Request(NamedTuple):
    path: str
    headers: dict
    time: float


class Services:
    """A context manager. Its tables, such as `dois`, map identifiers to replies; `requests` is a log."""

    def __init__(self):
        self.dois = {
            DOI: Reply(ARTICLE),
            PUBLISHED_DOI: Reply(PUBLISHED),
            SLOW_DOI: Reply(ARTICLE | {"DOI": SLOW_DOI}, slow=True),
        }
        self.preprints = {
            PREPRINT: Reply(preprint_feed("Tides in $O(n^2)$\n  time on a GPU", ["Pia Oru"], "2023-01-02")),
            PUBLISHED_PREPRINT: Reply(
                preprint_feed("Counting peat layers", ["Ugo Lind"], "2021-01-05", PUBLISHED_DOI)
            ),
        }
        self.books = {ISBN: Reply({f"ISBN:{ISBN}": BOOK})}
        self.pubmed = {PMID: Reply(MEDICAL)}
        self.crossref = {}
        self.requests = []
        self._released = threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.release()
        self._server.shutdown()
        self._server.server_close()

    def release(self):
        """Let slow replies go."""
        self._released.set()

    def settings(self, **others):
        return settings_for(self.url, **others)

    def settings_toml(self):
        """A `[lookup]` table for the user's settings.toml."""
        return settings_toml_for(self.url)

    def install(self):
        """Make this server the one in the test's private settings.toml."""
        Path(os.environ["XDG_CONFIG_HOME"], "bibtui", "settings.toml").write_text(self.settings_toml())
        return self

    def answer(self, target, headers):
        self.requests.append(Request(target, headers, time.monotonic()))
        url = urlsplit(target)
        query = {name: values[0] for name, values in parse_qs(url.query).items()}
        if url.path == "/api/query":
            reply = self.preprints.get(query["id_list"], Reply(feed()))
        elif url.path == "/api/books.json":
            reply = self.books.get(query["bibkeys"].removeprefix("ISBN:"), Reply({}))
        elif url.path == "/lit/ctxp/v1/pubmed/" and query["format"] == "csl":
            reply = self.pubmed.get(query["id"], Reply({"status": "error"}, 400))
        elif url.path.startswith("/works/"):
            reply = self.crossref.get(unquote(url.path.removeprefix("/works/")), Reply("Not found.", 404))
        elif url.path.startswith("/agency/"):
            reply = self.dois[unquote(url.path.removeprefix("/agency/"))]
            reply = reply if headers.get("Accept") == CSL_JSON else Reply("<html>Landing page</html>")
        elif (doi := unquote(url.path[1:])) in self.dois:
            reply = Reply(status=302, headers={"Location": f"{self.url}/agency/{quote(doi, safe='')}"})
        else:
            reply = Reply("<html>DOI not found</html>", 404)
        if reply.slow:
            self._released.wait(60)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.services.answer(self.path, dict(self.headers))
        body = reply.encoded()
        with suppress(ConnectionError):  # the client may have given up
            self.send_response(reply.status)
            for name, value in ({"Content-Length": str(len(body))} | reply.headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass
