"""Reading what LaTeX writes for BibTeX (.aux) and biblatex writes for Biber (.bcf)."""

import html
import re
from collections.abc import Iterator

from bibtui.core.tex.citations import LIST_ITEM
from bibtui.manuscript.facts import FileFacts, Include, KeySpan, Package, Reader, Style

# Newer versions of biblatex put the number of the section before the key.
_RECORD = re.compile(
    r"\\(citation|abx@aux@cite|bibdata|bibstyle|@input)(?:(?<=cite)\{[0-9]++\}(?=\{))?\{([^{}]*+)\}"
)
_ELEMENT = re.compile(r"<bcf:(citekey|datasource)\b([^<>]*+)>\s*+([^<]*+)")
_MEMBERS = re.compile(r'members="([^"]*+)"')
_BIBLATEX = Package("biblatex", "", certain=True)


def bibtex_files(names: str) -> list[str]:
    """The files in the argument of `\\bibliography`."""
    files = [name for name in LIST_ITEM.findall(names) if not name.endswith("-blx")]  # biblatex's settings
    return [name if name.lower().endswith(".bib") else f"{name}.bib" for name in files]


class AuxReader(Reader):
    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        facts.cites_all = "\\abx@aux@nociteall" in text
        if "\\abx@aux@" in text:
            facts.packages.append(_BIBLATEX)
            facts.uses_biber = "\\bibdata" not in text
        # With BibTeX as its backend, biblatex records each citation in both ways.
        repeated = "abx@aux@cite" if "\\citation{" in text else None
        for record in _RECORD.finditer(text):
            if record[1] == "@input":
                yield Include(record[2])
            elif record[1] == "bibstyle":
                facts.styles += [Style(record[2])] if record[2] != "biblatex" else []
            elif record[1] == "bibdata":
                facts.add_separate_list(bibtex_files(record[2]))
                facts.uses_bibtex = True
            elif record[1] != repeated:
                for item in LIST_ITEM.finditer(text, *record.span(2)):
                    facts.cites_all |= item[0] == "*"
                    if item[0] not in ("*", "biblatex-control"):
                        facts.key_spans.append(KeySpan(item[0], *item.span()))


class ControlFileReader(Reader):
    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        facts.uses_biber = True
        facts.packages.append(_BIBLATEX)
        for element in _ELEMENT.finditer(text):
            content = html.unescape(element[3].strip())
            if element[1] == "datasource":
                is_pattern = 'glob="true"' in element[2]
                (facts.bibliography_patterns if is_pattern else facts.bibliographies).append(content)
            elif content == "*":
                facts.cites_all = True
            elif members := _MEMBERS.search(element[2]):  # a set that the manuscript defines
                facts.labels.add(content)
                keys = html.unescape(members[1]).split(",")
                facts.key_spans += [KeySpan(key.strip(), *element.span(3)) for key in keys]
            elif content:
                facts.key_spans.append(KeySpan(content, *element.span(3)))
        yield from ()
