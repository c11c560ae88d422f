"""The items of a .bbl file as styled text."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from bibtui.core.jobs import Job
from bibtui.core.tex import Span, to_spans, to_unicode
from bibtui.core.tex.tokens import TooComplexError
from bibtui.exchange.printing.expander import Expander
from bibtui.exchange.printing.lexer import Tokens, tokenize

_ITEM = re.compile(r"(?<!\\def)(?<!command)\\(bibitem|harvarditem)(?=[\s%]*+[\[{])")
_END = re.compile(r"\\end ?\{[a-z]*(?:thebibliography|references)\}")
_COMMAND = re.compile(r"\\[a-zA-Z]+")
_CITATION = re.compile(r"\\cite\{([^{}]*)\}")
# natbib's and apalike's labels hold the authors and the year for citations, and the list does not show them.
_AUTHOR_YEAR = re.compile(r"\\(?:protect|cite)|\(.*\)|, |[ ~][0-9]{4}", re.DOTALL)


class Reference(NamedTuple):
    """One item of the list. The label is a number, the like of "Knu84", or empty in an author-year style."""

    key: str
    label: str
    spans: list[Span]
    guessed: frozenset[str]
    """Commands that only the style's LaTeX package knows, so that words or signs may be missing."""

    @property
    def text(self) -> str:
        """With its label, and without italics and bold."""
        return f"[{self.label}] " * bool(self.label) + "".join(span.text for span in self.spans)


class _Item(NamedTuple):
    key: str
    label: str
    cited_as: str
    tex: str
    guessed: frozenset[str]


def read_bbl(bbl: str, source: str) -> Job[list[Reference]]:
    """`source` is the .bib text, which tells the entries' commands from the style's."""
    starts = list(_ITEM.finditer(bbl))
    if not starts:
        return []
    expander = Expander({name.lower() for name in _COMMAND.findall(source)})
    expander.learn(bbl[: starts[0].start()])
    items: list[_Item] = []
    for start, following in pairwise([*starts, None]):
        assert start is not None
        text = _END.split(bbl[start.end() : following.start() if following else None])[0]
        items.append(_read_item(text, start[1] == "harvarditem", len(items) + 1, expander))
        yield len(items) / len(starts) / 2
    cited_as = {item.key: item.cited_as for item in items}
    references = []
    for key, label, _, tex, guessed in items:
        references.append(Reference(key, label, to_spans(_with_citations(tex, cited_as)), guessed))
        yield (1 + len(references) / len(items)) / 2
    return references


def _read_item(text: str, is_harvard: bool, number: int, expander: Expander) -> _Item:
    tokens = Tokens(tokenize(text))
    label = "".join(tokens.optional() or [])
    if is_harvard:
        authors, year = ("".join(tokens.argument()) for _ in range(2))
        label = f"{label or authors}({year})"
    key = "".join(tokens.argument()).strip()
    try:
        printed = expander.expand(Tokens(tokenize(label)))
        expander.guessed.clear()
        tex = expander.expand(tokens)
    except TooComplexError:  # a macro that calls itself: the words are still worth showing
        tex = _COMMAND.sub("", text.partition(f"{key}}}")[2])
        printed = label = ""
    guessed = frozenset(expander.guessed)
    if _AUTHOR_YEAR.search(label):
        authors, bracket, _ = printed.partition(")")
        return _Item(key, "", (authors.replace("(", " (", 1) + bracket).removesuffix(" ()"), tex, guessed)
    printed = printed or str(number)
    return _Item(key, to_unicode(printed), f"[{printed}]", tex, guessed)


def _with_citations(tex: str, cited_as: Mapping[str, str]) -> str:
    """A work that is not in this list is shown by its key."""

    def resolved(citation: re.Match[str]) -> str:
        keys = (key.strip() for key in citation[1].split(","))
        return ", ".join(cited_as.get(key, f"[{key}]") for key in keys)

    return _CITATION.sub(resolved, tex)
