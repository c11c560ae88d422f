"""What one paper's LaTeX accepts, and how sure that is."""

import os
import re
import unicodedata
from dataclasses import replace
from functools import cached_property, lru_cache

from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.tex.shorthands import shorthands_in
from bibtui.lint.latex import tables
from bibtui.lint.latex.tables import KERNEL
from bibtui.lint.rule import Severity

T1 = "t1enc.def"
# So many papers and classes load these that to need one is hardly a fault, unless it is known to be missing.
USUAL = ("amsmath.sty", "amssymb.sty", "hyperref.sty", "natbib.sty", "xcolor.sty", "graphicx.sty", T1)
# The tables are made with pdfLaTeX, which cannot load this one.
_MATH_IN_TEXT = "unicode-math"
# Of the files that are known, only these bring a Unicode font.
_WITH_OWN_FONT = frozenset({"acmart.cls"})
# What Latin Modern has beyond the characters of pdfLaTeX.
_IN_DEFAULT_FONT = re.compile(
    "[\\x00-\\u017fƎƠơƯưǗ-ǝǺ-ȁȄȅȈȉȌȍȐȑȔȕȷɘəʾʿ˘-˝Α-ΩḌ-ḏḤ-ḧḪḫḮḯḶ-ḹṂ-ṇṘ-ṝṢṣṬ-ṯẀ-ẅẒẓẗẠ-ỹ‿⁀⁅⁆⁔−∕∗√∞∢⌀⚭⚮⟦⟧]"
)
_DEFINITION = re.compile(
    r"""\\(?:[gex]?def|let|font|(?:math)?chardef|new(?:count|dimen|skip|box|toks|length|font)
          |(?:(?:re)?new|provide)(?:robustcmd|command)|(?:Declare|New|Provide)[A-Za-z]*(?:Command|Symbol|Accent
          |Operator|Alphabet)(?:Default)?)\*?\s*+\{?\s*+\\([A-Za-z]++|.)
      | \\def\\csname\s*+([A-Za-z]++) | \\newif\s*+\\(if[A-Za-z]++)
      | \#[1-9]\\(end[A-Za-z]++)  # what ends an argument is never run""",
    re.VERBOSE,
)
# What stands later may be in a formula or a box that an earlier command or sign has opened.
_FIRST_COMMAND_OR_SCRIPT = re.compile(r"[^\\$^_%]*+(?:\\([A-Za-z]++)|[_^])")
_CHARACTER = re.compile(r"\\DeclareUnicodeCharacter\s*\{([0-9A-Fa-f]{1,5})\}|\\newunicodechar\s*\{(.)\}")
_INPUT = re.compile(r"\\input\b\s*+\{?([\w./-]++)|\\(?:usepackage|RequirePackage)\s*+\{([\w-]++)\}")


def with_preamble(toolchain: Toolchain, preamble: str) -> Toolchain:
    """The toolchain with what a file's @preamble defines and loads."""
    if not preamble:
        return toolchain
    commands = ["".join(names) for names in _DEFINITION.findall(preamble)]
    characters = {itself or chr(int(code, 16)) for code, itself in _CHARACTER.findall(preamble)}
    files = {
        package or (file if "." in file else f"{file}.tex") for file, package in _INPUT.findall(preamble)
    }
    return replace(
        toolchain,
        commands=toolchain.commands.union(commands),
        shorthands=toolchain.shorthands | shorthands_in(preamble, [*commands, *toolchain.commands]),
        characters=toolchain.characters | characters,
        packages=toolchain.packages | files,
        chooses_fonts=toolchain.chooses_fonts or "font" in preamble,
    )


class Setup:
    """Without a paper, a BibTeX file is taken to meet pdfLaTeX, and any package may be loaded."""

    def __init__(self, toolchain: Toolchain, dialect: Dialect) -> None:
        self.toolchain = toolchain
        backend = toolchain.backend
        self.is_latex = backend not in ("pandoc", "typst")
        self.has_paper = toolchain.folder is not None
        self.is_biblatex = self.is_latex and (toolchain.dialect or dialect) == "biblatex"
        self.is_biber = self.is_biblatex and backend != "bibtex"
        self.may_be_biber = backend in (None, "biber")
        self.may_be_pdflatex = self.is_latex and toolchain.engine in (None, "pdflatex")
        self.is_pdflatex = self.may_be_pdflatex and bool(
            toolchain.engine or self.has_paper or not self.is_biber
        )
        self.style = f"{toolchain.style}.bst" if toolchain.style and not self.is_biblatex else None

    @cached_property
    def _named(self) -> list[str]:
        toolchain = self.toolchain
        named = [
            name if name.endswith((".sty", ".def", ".tex")) else f"{name}.sty" for name in toolchain.packages
        ]
        named += [f"{name.lower()}enc.def" for name in toolchain.font_encodings - {"OT1", "TS1", "TU"}]
        named += [f"{name}.cls" for name in (toolchain.document_class, toolchain.base_class) if name]
        named += [self.style] if self.style else []
        named += ["biblatex.sty"] if self.is_biblatex else []
        named += [] if self.may_be_pdflatex else [T1]  # Unicode fonts have all its letters
        return sorted(named + ([] if self.has_paper else ["url.sty"]))

    @cached_property
    def files(self) -> frozenset[str]:
        """All that is known to be loaded."""
        return frozenset({KERNEL}).union(*map(tables.with_loaded, self._named))

    @cached_property
    def unknown(self) -> list[str]:
        """What is loaded and may define anything, as the tables do not describe it."""
        folder = self.toolchain.folder
        unknown = [name for name in self._named if not tables.is_known(name)]
        # What the paper's own packages and classes define has been read from them.
        return [
            name
            for name in unknown
            if not (folder and name.endswith((".sty", ".cls")) and os.path.isfile(folder / name))
        ]

    def _all(self, kind: str) -> frozenset[str]:
        return frozenset().union(*(tables.words(file, kind) for file in self.files))

    @cached_property
    def commands(self) -> frozenset[str]:
        """The defined commands, without the backslash."""
        lacking = tables.words(f"{self.toolchain.base_class or self.toolchain.document_class}.cls", "lacks")
        return (self._all("commands") - lacking) | self.toolchain.commands | frozenset("\\{}()[] \t\r\n")

    @cached_property
    def characters(self) -> frozenset[str]:
        """The characters beyond ASCII that pdfLaTeX can set."""
        return self._all("characters") | self.toolchain.characters

    def can_set(self, character: str) -> bool:
        """Whether pdfLaTeX can. One that needs T1 counts unless T1 is surely off."""
        return character in self.characters or (
            not self.is_certain and character in tables.words(T1, "characters")
        )

    @cached_property
    def keeps_default_font(self) -> bool:
        """Whether XeLaTeX or LuaLaTeX surely sets the text in Latin Modern, and math in TeX's old fonts."""
        if self.may_be_pdflatex or not (self.is_latex and self.has_paper) or self.toolchain.chooses_fonts:
            return False
        packages = (name for name in self.unknown if not name.endswith(".bst"))
        return set(packages) <= {"fontspec.sty"} and self.files.isdisjoint(_WITH_OWN_FONT)

    def is_left_out(self, character: str) -> bool:
        """Whether the default font of those engines surely has no such letter or sign."""
        is_there = _IN_DEFAULT_FONT.match(unicodedata.normalize("NFC", character)) or self.can_set(character)
        return not is_there and unicodedata.category(character)[0] in "LNPS"

    def _only_in(self, mode: str) -> frozenset[str]:
        # Where more may be loaded, a command is blamed only if it fails with the usual packages too.
        usual = [] if self.is_certain else [file for each in USUAL for file in tables.with_loaded(each)]
        only = self._all(mode).union(*(tables.words(file, mode) for file in usual))
        anywhere = self._all("anywhere").union(*(tables.words(file, "anywhere") for file in usual))
        return only - anywhere - self.toolchain.commands

    @cached_property
    def math_only(self) -> frozenset[str]:
        """The commands that stop LaTeX outside math."""
        if _MATH_IN_TEXT in self.toolchain.packages:
            return frozenset()
        known, standard = self._only_in("math"), self._all("commands")
        return known.union(
            name
            for name, text in self.toolchain.shorthands
            if name not in standard  # which a paper may change for just a part of its text
            if (start := _FIRST_COMMAND_OR_SCRIPT.match(text)) and (start[1] is None or start[1] in known)
        )

    @cached_property
    def text_only(self) -> frozenset[str]:
        """The commands that stop LaTeX in math."""
        return self._only_in("text")

    @property
    def is_certain(self) -> bool:
        """Whether everything that could define a command or character is known."""
        return self.has_paper and not self.unknown

    @property
    def lacks_t1(self) -> bool:
        """Whether the text is surely set in LaTeX's old font encoding."""
        return self.is_certain and self.may_be_pdflatex and T1 not in self.files

    def severity_without(self, providers: tuple[str, ...]) -> Severity:
        """How bad it is to use what only these files are known to define."""
        if self.is_certain:
            return "error"
        return "hint" if any(file in USUAL for file in providers) else "warning"

    @property
    def proviso(self) -> str:
        """The end of a message about something undefined: what may define it after all."""
        if self.unknown:
            return f", unless {self.unknown[0]}{' or another file' * (len(self.unknown) > 1)} defines it"
        return "" if self.has_paper else ", unless the paper defines it"


@lru_cache(maxsize=16)
def setup_of(toolchain: Toolchain, dialect: Dialect) -> Setup:
    """The one Setup of this toolchain, so that its tables are put together once."""
    return Setup(toolchain, dialect)


def how_to_load(providers: tuple[str, ...]) -> str:
    """What a paper needs to get something from one of these files, or nothing if it is from none."""
    first = providers[0] if providers else ""
    if first.endswith("enc.def"):
        return f"\\usepackage[{first.removesuffix('enc.def').upper()}]{{fontenc}}"
    if first.endswith(".sty"):
        return f"\\usepackage{{{first.removesuffix('.sty')}}}"
    classes = [file.removesuffix(".cls") for file in providers if file.endswith(".cls")]
    return f"a class such as {' or '.join(classes[:2])}" if classes else first
