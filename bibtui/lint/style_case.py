"""Which titles a bibliography style puts in lower case."""

from typing import NamedTuple

from bibtui.core.model.datamodel import Dialect, word_set
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.rule import Severity

_TITLE = frozenset({"title"})
_BOOKS = word_set("book inbook manual proceedings")
_BOOKS_AND_PHD = _BOOKS | {"phdthesis"}
_BOOKS_AND_THESES = _BOOKS_AND_PHD | {"mastersthesis"}
_BIBLATEX_BOOKS = word_set("book mvbook collection mvcollection proceedings mvproceedings manual")


class StyleCase(NamedTuple):
    """What a style does to the case of titles."""

    fields: frozenset[str] = _TITLE
    """The fields that it puts in lower case."""
    spared: frozenset[str] = frozenset()
    """The types whose `title` it leaves alone."""
    guessed: bool = False
    """Whether the style is unknown, so that this is only what most styles do."""
    likely: bool = True
    """Whether the styles that are still possible mostly change case at all."""

    def severity(self, usual: Severity, field: str, entry_type: str = "") -> Severity | None:
        """How much an unprotected capital matters in this field: None if it prints as it is written."""
        if field not in self.fields:
            return None
        if field == "title" and entry_type in self.spared:
            return "hint" if self.guessed else None
        return usual if self.likely else "hint"


_KEEPS_CASE = StyleCase(frozenset())
_BST_GROUPS = {
    "plain abbrv alpha unsrt plainnat abbrvnat unsrtnat plainurl abbrvurl alphaurl unsrturl acm apalike "
    "ieeetr siam chicago agsm dcu kluwer spiebib": StyleCase(spared=_BOOKS_AND_PHD),
    "IEEEtran IEEEtranN IEEEtranS IEEEtranSA IEEEtranSN elsarticle-num": StyleCase(spared=_BOOKS),
    "splncs04 naturemag": StyleCase(spared=_BOOKS_AND_THESES),
    "elsarticle-harv elsarticle-num-names cas-model2-names": StyleCase(
        spared=_BOOKS_AND_THESES | {"techreport"}
    ),
    "apsrev4-1 apsrmp4-1 apsrmp4-2": StyleCase(
        spared=word_set("article book incollection inproceedings conference manual proceedings techreport")
        | {"mastersthesis", "phdthesis"}
    ),
    "apsrev4-2": StyleCase(
        spared=word_set("article book incollection inproceedings conference manual proceedings techreport")
        | {"mastersthesis", "phdthesis", "unpublished"}
    ),
    "amsplain amsalpha quantum": StyleCase(),
    "apacite apacitex": StyleCase(_TITLE | {"booktitle"}),
    "ACM-Reference-Format aasjournal mnras achemso rsc angew vancouver jurabib achicago aer econ "
    "plaindin abbrvdin alphadin unsrtdin natdin": _KEEPS_CASE,
}
BST_STYLES = {name: case for names, case in _BST_GROUPS.items() for name in names.split()}
"""Well-known .bst files. The tests hold this table to what BibTeX prints."""
_BIBLATEX_FAMILIES = {
    **dict.fromkeys(
        ("numeric", "alphabetic", "authoryear", "authortitle", "verbose", "reading"), _KEEPS_CASE
    ),
    **dict.fromkeys(("apa", "apa6"), StyleCase()),
    **dict.fromkeys(("ieee", "trad"), StyleCase(spared=_BIBLATEX_BOOKS, guessed=True)),
}


def style_case(toolchain: Toolchain, dialect: Dialect) -> StyleCase:
    """What the toolchain's style does, or else what is usual for files of this dialect."""
    style = toolchain.style or ""
    if toolchain.backend in ("pandoc", "typst"):
        return StyleCase(guessed=True, likely=False)
    if (toolchain.dialect or dialect) == "biblatex":
        family = style.removeprefix("ext-").partition("-")[0]
        return _BIBLATEX_FAMILIES.get(family, StyleCase(guessed=True, likely=False))
    return BST_STYLES.get(style, StyleCase(spared=_BOOKS_AND_PHD, guessed=True))
