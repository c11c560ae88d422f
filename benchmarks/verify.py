"""How well verification tells right references from wrong ones: python -m benchmarks.verify DATA

DATA holds verify/hallmark-dev.jsonl, verify/dblp.bib.xz and replies/crossref-records.jsonl.xz.
"""

import asyncio
import html
import json
import lzma
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.core.tex import to_tex, to_unicode
from bibtui.exchange.catalogues import crossref, datacite, dblp
from bibtui.exchange.verify.run import Run, preparing
from tests.catalogues import Catalogues

_TYPES = {
    "journal-article": ("article", "journal"),
    "proceedings-article": ("inproceedings", "booktitle"),
    "book-chapter": ("incollection", "booktitle"),
    "monograph": ("book", ""),
    "report": ("techreport", ""),
    "dissertation": ("phdthesis", ""),
}
_LIST_THEM = "--list" in sys.argv


def entry(kind: str, key: object, fields: Mapping[str, str]) -> str:
    return (
        f"@{kind}{{{key},\n"
        + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        + "}\n"
    )


def letters(title: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", to_unicode(html.unescape(title))).lower())


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.1%})"


def labelled_references(data: Path, scratch: Path) -> None:
    rows = [json.loads(line) for line in (data / "verify/hallmark-dev.jsonl").read_text("utf-8").splitlines()]
    records, references = scratch / "dblp.bib", scratch / "references.bib"
    records.write_bytes(lzma.decompress((data / "verify/dblp.bib.xz").read_bytes()))
    references.write_text(
        "".join(entry(row["bibtex_type"], at, row["fields"]) for at, row in enumerate(rows)), "utf-8"
    )
    command = ["verify", str(references), "--against", str(records), "--offline", "--format", "json"]
    start = time.perf_counter()
    run = subprocess.run([sys.executable, "-m", "bibtui", *command], capture_output=True, check=False)
    seconds, results = time.perf_counter() - start, json.loads(run.stdout)
    titles = {letters(each.fields["title"]) for each in parse(records.read_text("utf-8")).entries}
    valid, false = [], []
    for row, result in zip(rows, results, strict=True):
        if row["label"] == "VALID":
            valid += [(row, result)] * (letters(row["fields"]["title"]) in titles)
        elif not (row["hallucination_type"] == "fabricated_doi" and "doi" in result["unchecked"]):
            false.append((row, result))
    missed = [pair for pair in false if pair[1]["verdict"] == "confirmed"]
    alarms = [pair for pair in valid if pair[1]["verdict"] != "confirmed"]
    print(f"False references confirmed: {share(len(missed), len(false))}")
    print(f"  {dict(Counter(result['verdict'] for _, result in false))}")
    print(f"Valid references in the records confirmed: {share(len(valid) - len(alarms), len(valid))}")
    print(f"{len(rows):,} references against {len(titles):,} titles: {seconds:.1f} s")
    for row, result in [*missed, *alarms] if _LIST_THEM else ():
        print(row["label"], row["fields"], row["explanation"], result, sep="\n    ")


def as_typed(text: str) -> str:
    """A record's text as someone would type it for BibTeX."""
    text = " ".join(html.unescape(re.sub(r"</?[a-z][^<>]*>", "", html.unescape(text))).split())
    return to_tex(re.sub(r"(?<!\\)([&%#_$])", r"\\\1", re.sub("[{}]", "", text)))


def abbreviated(journal: str) -> str:
    """In the manner of ISO 4: without small words, and with long ones cut before their second vowel."""
    words = [
        word for word in journal.split() if word.lower() not in ("of", "the", "and", "for", "in", "on", r"\&")
    ]

    def cut(word: str) -> str:
        stem = re.match("(?i)[^aeiou]*[aeiou]+[^aeiou]+", word) if word.isalpha() and len(word) > 5 else None
        return "J." if word == "Journal" else f"{stem[0]}." if stem and stem[0] != word else word

    return " ".join(map(cut, words)) if len(words) > 1 else journal


def typed_names(people: Iterable[Mapping[str, str]], choose: random.Random) -> str:
    names, turned = [], choose.random() < 0.5
    for person in people:
        family = as_typed(person.get("family") or person.get("name", ""))
        initials = " ".join(
            f"{as_typed(word[0])}." for word in re.findall(r"[^\W\d]+", person.get("given", ""))
        )
        if family:
            names.append(
                f"{{{family}}}"
                if not initials
                else f"{family}, {initials}"
                if turned
                else f"{initials} {family}"
            )
    return " and ".join([*names[:6], "others"] if len(names) > 10 else names)


def with_lists(record: Mapping[str, Any]) -> dict[str, Any]:
    lists = ("title", "subtitle", "container-title", "short-container-title")
    return {**record, **{name: [record[name]] for name in lists if isinstance(record.get(name), str)}}


def exported_entry(number: int, record: Mapping[str, Any]) -> str:
    """As a service exports it: with its HTML, one year, and no subtitle or abbreviation."""
    record = with_lists(record)
    kind, venue = _TYPES.get(record["type"], ("misc", ""))
    names = (
        f"{each['family']}, {each['given']}"
        if each.get("family") and each.get("given")
        else f"{{{each.get('family') or each.get('name', '')}}}"
        for each in record.get("author", ())
    )
    fields = {
        "author": " and ".join(names),
        "title": re.sub("[{}]", "", record["title"][0]),
        **({venue: (record.get("container-title") or [""])[-1]} if venue else {}),
        "year": str(record["issued"]["date-parts"][0][0] or ""),
        "volume": record.get("volume", ""),
        "pages": record.get("page", ""),
        "doi": record["DOI"],
    }
    return entry(kind, number, fields)


def typed_entry(number: int, record: Mapping[str, Any]) -> str:
    choose = random.Random(number)
    record = with_lists(record)
    kind, venue = _TYPES.get(record["type"], ("misc", ""))
    title = as_typed(": ".join([*record["title"][:1], *record.get("subtitle", ())[:1]]))
    container = as_typed((record.get("container-title") or [""])[-1])
    if kind == "article":
        short = as_typed((record.get("short-container-title") or [""])[0])
        container = short if short and short != container else abbreviated(container)
    dates = [record[name]["date-parts"][0][0] for name in ("published-print", "issued") if name in record]
    fields = {
        "author": typed_names(record.get("author", ()), choose),
        "title": title.capitalize() if choose.random() < 0.5 and "\\" not in title else title,
        **({venue: container} if venue else {}),
        "year": str(choose.choice(dates) or ""),
        "volume": record.get("volume", ""),
        "number": record.get("issue", ""),
        "pages": record.get("page", record.get("article-number", "")).replace("-", "--"),
    }
    return entry(kind, number, fields)


def real_records(data: Path, scratch: Path) -> None:
    with lzma.open(data / "replies/crossref-records.jsonl.xz") as lines:
        records = [json.loads(line) for line in lines]
    titled = [(at, record) for at, record in enumerate(records) if record.get("title")]
    entries = parse("".join(typed_entry(*each) for each in titled)).entries
    (exported := scratch / "exported.bib").write_text(
        "".join(exported_entry(*each) for each in titled), "utf-8"
    )
    crossref.INTERVAL_SECONDS = datacite.INTERVAL_SECONDS = dblp.INTERVAL_SECONDS = 0
    with Catalogues() as server:
        server.crossref = records
        online, offline = (finish(preparing(entries, server.settings())) for _ in range(2))
        asyncio.run(online.ask(lambda *_: None))
    asyncio.run(offline.consult([exported], lambda *_: None))
    false_alarms("Crossref's records", online)
    false_alarms("a .bib file of those records", offline)


def false_alarms(source: str, run: Run) -> None:
    alarms = [each for each in run.inquiries if each.result.is_alarm]
    print(f"False alarms on {source}: {share(len(alarms), len(run.inquiries))}")
    print(f"  {dict(Counter(each.result.verdict for each in run.inquiries))}")
    for each in run.inquiries if _LIST_THEM else ():
        if each.result.verdict != "confirmed":
            print(
                each.entry.source,
                each.result.verdict,
                each.result.remark,
                each.result.differences,
                sep="\n    ",
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = os.environ["XDG_CONFIG_HOME"] = folder
        labelled_references(Path(sys.argv[1]), Path(folder))
        real_records(Path(sys.argv[1]), Path(folder))
