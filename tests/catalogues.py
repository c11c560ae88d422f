"""A loopback server that answers as Crossref, DataCite, dblp's SPARQL service, OpenAlex and doi.org do.

Each service has a path of its own, and refuses what the real one refuses.
"""

import os
import re
import time
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from tests.services import Reply, Request, Services

NAMES = ("crossref", "datacite", "dblp", "openalex")
# From Crossref's own refusal of another name.
_SELECTS = set(
    "abstract URL resource member posted score created degree update-policy short-title license ISSN issued "  # noqa: SIM905
    "container-title update-to issue prefix approved indexed article-number accepted author group-title DOI "
    "updated-by event chair original-title funder translator published archive published-print subject "
    "subtitle published-online publisher-location reference title link type publisher volume ISBN page "
    "short-container-title relation editor".split()
)
_DBLP = "https://dblp.org/rdf/schema#"
_LONGEST_ADDRESS = 8000


def words(text):
    return set(re.findall(r"\w+", str(text).lower()))


class Catalogues(Services):
    """Each service's works are a list. `failures` has replies that a service gives before any other."""

    def __init__(self):
        super().__init__()
        self.dois.clear()
        self.crossref, self.datacite, self.dblp, self.openalex = [], [], [], []
        self.failures = {name: [] for name in (*NAMES, "doi")}
        self.books_in_dblp = {}
        self._words = {}
        self.page_size = 1000
        self.key = "s3cret-key"

    def settings(self, **others):
        urls = {f"lookup_{name}_url": f"{self.url}/{name}" for name in NAMES}
        return replace(super().settings(), **urls, **others)

    def install(self, more=""):
        table = "".join(f'{name}-url = "{self.url}/{name}"\n' for name in NAMES)
        own = "".join(line for line in self.settings_toml().splitlines(True) if not line.startswith(NAMES))
        Path(os.environ["XDG_CONFIG_HOME"], "bibtui", "settings.toml").write_text(own + table + more)
        return self

    def asked(self, name):
        """The queries that one service got."""
        urls = (urlsplit(each.path) for each in self.requests if each.path.startswith(f"/{name}/"))
        return [{name: values[0] for name, values in parse_qs(url.query).items()} for url in urls]

    def answer(self, target, headers):
        url = urlsplit(target)
        _, name, path = [*url.path.split("/", 2), ""][:3]
        if name not in NAMES and not self.failures["doi"]:
            return super().answer(target, headers)
        self.requests.append(Request(target, headers, time.monotonic()))
        if failures := self.failures[name if name in NAMES else "doi"]:
            reply = failures.pop(0)
            if reply is not None and reply.slow:
                self._released.wait(60)
            if reply is not None:
                return reply
        if len(target) > _LONGEST_ADDRESS:
            return Reply("URI Too Long", 414)
        query = {name: values[0] for name, values in parse_qs(url.query).items()}
        return getattr(self, f"_{name}")(unquote(path), query, headers)

    def _crossref(self, path, query, headers):
        if doi := path.removeprefix("works").removeprefix("/"):
            found = [item for item in self.crossref if item["DOI"].lower() == doi.lower()]
            return (
                Reply({"status": "ok", "message": found[0]}) if found else Reply("Resource not found.", 404)
            )
        select, filters = query["select"].split(","), query.get("filter", "doi:").split(",")
        if not set(select) <= _SELECTS or not all(each.startswith("doi:") for each in filters):
            return Reply({"status": "failed", "message-type": "validation-failure", "message": []}, 400)
        if "filter" in query:
            found = [item for item in self.crossref if f"doi:{item['DOI'].lower()}" in filters]
        else:
            asked = words(query["query.bibliographic"])
            for item in self.crossref:
                names = [each.get("family") for each in item.get("author", ())]
                if item["DOI"] not in self._words:
                    self._words[item["DOI"]] = words([item.get("title"), item.get("subtitle"), names])
            found = sorted(
                self.crossref,
                key=lambda item: (
                    -len(asked & self._words[item["DOI"]]) / len(asked | self._words[item["DOI"]])
                ),
            )
        page = found[int(query.get("offset", 0)) :][: min(int(query["rows"]), self.page_size)]
        items = [{name: item[name] for name in select if name in item} for item in page]
        message = {"facets": {}, "total-results": len(found), "items": items}
        rate = {"x-rate-limit-limit": "500", "x-rate-limit-interval": "1s"}
        return Reply({"status": "ok", "message-type": "work-list", "message": message}, headers=rate)

    def _datacite(self, path, query, headers):
        if "ids" in query:
            found = [item for item in self.datacite if item["doi"].upper() in query["ids"].upper().split(",")]
        elif phrase := re.fullmatch(r'titles\.title:"([\w ]+)"', query["query"]):
            found = [item for item in self.datacite if words(phrase[1]) <= words(item["titles"])]
        else:
            return Reply({"errors": [{"status": "400", "title": "failed to parse"}]}, 400)
        size, number = min(int(query["page[size]"]), self.page_size), int(query.get("page[number]", 1))
        data = [{"id": each["doi"], "type": "dois", "attributes": each} for each in found]
        meta = {"total": len(found), "totalPages": -(-len(found) // size), "page": number}
        return Reply({"data": data[(number - 1) * size :][:size], "meta": meta})

    def _dblp(self, path, query, headers):
        text = query["query"]
        if (
            path != "sparql"
            or headers.get("Accept") != "application/sparql-results+json"
            or _DBLP not in text
        ):
            return Reply("Bad request", 400)
        if re.search(r"OPTIONAL \{[^}]*[.;/]", text):
            return Reply({"exception": "Operation timed out"}, 500)
        if asked := re.search(r"VALUES \?book \{ (.*?) \}", text):
            books = (
                (book, title) for book, title in self.books_in_dblp.items() if f"<{book}>" in asked[1].split()
            )
            rows = [{"book": {"value": book}, "title": {"value": title}} for book, title in books]
            return Reply({"results": {"bindings": rows}})
        facts = dict(re.findall(r"OPTIONAL \{ \?work dblp:(\w+) \?(\w+) \}", text))
        rows = []
        for branch, limit, number in re.findall(r"WHERE (.*?) LIMIT (\d+) \} BIND\((\d+) AS", text):
            asked = set(re.findall(r'contains-word "(\w+)"', branch))
            found = sorted(
                (each for each in self.dblp if asked <= words(each["title"])),
                key=lambda each: len(each["title"]),
            )
            for work in found[: int(limit)]:
                row = {
                    "question": number,
                    "work": f"https://dblp.org/rec/{self.dblp.index(work)}",
                    "title": work["title"],
                }
                row |= {name: work[predicate] for predicate, name in facts.items() if predicate in work}
                rows += [row | {"ordinal": str(at), "name": name} for at, name in enumerate(work["names"], 1)]
        bindings = [
            {name: {"type": "literal", "value": value} for name, value in row.items()} for row in rows
        ]
        return Reply({"head": {"vars": []}, "results": {"bindings": bindings[::-1]}})

    def _openalex(self, path, query, headers):
        if query.get("api_key") != self.key:
            return Reply({"error": "Invalid or missing API key"}, 401)
        if not (phrase := re.fullmatch(r"title\.search:([\w ]+)", query["filter"])):
            return Reply({"error": "Invalid query parameters error."}, 403)
        found = [item for item in self.openalex if words(phrase[1]) <= words(item["title"])]
        return Reply({"meta": {"count": len(found)}, "results": found[: int(query["per-page"])]})
