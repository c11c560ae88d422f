"""Reading a paper in TeX's order, and expanding those of its macros that lead to a citation or a file.

After `\\newcommand{\\see}[2]{\\cite[#1]{#2}}`, the text `\\see{p. 3}{moss}` is read as
`\\cite[p. 3]{moss}`. That passage knows where `moss` stands in the file, so a rename can replace it.
"""

import re
from collections.abc import Generator, Iterator
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.tex.citations import (
    COMMAND,
    LIST_ITEM,
    OPTIONS,
    KeyArguments,
    braced_arguments,
    key_arguments,
    key_lists,
    listed_keys,
    may_cite,
)
from bibtui.manuscript.facts import FileFacts, Include, Package, Reader, Style, after
from bibtui.manuscript.generated import bibtex_files
from bibtui.manuscript.latex.acronyms import Acronyms
from bibtui.manuscript.latex.definitions import Definitions
from bibtui.manuscript.latex.macros import (
    DEFINER,
    NAME,
    Macro,
    Parameter,
    following_arguments,
    is_unclosed,
    read_argument,
    read_arguments,
    read_definition,
)
from bibtui.manuscript.latex.passage import Passage, Piece, joined
from bibtui.manuscript.latex.skipping import Nesting, Skipper, written_files

_INPUTS = {"input", "include", "subfile", "subfileinclude", "includestandalone", "cbinput"}
_OPTIONAL_INPUTS = {"InputIfFileExists", "@input", "@input@"}
_IMPORTS = {"import", "subimport", "inputfrom", "subinputfrom", "includefrom", "subincludefrom"}
_PACKAGES = {"usepackage", "RequirePackage", "RequirePackageWithOptions"}
_CLASSES = {"documentclass", "LoadClass", "LoadClassWithOptions"}
_FILE_COMMANDS = _INPUTS | _OPTIONAL_INPUTS | _IMPORTS | _PACKAGES | _CLASSES
_BIBER_RESOURCES = {"addbibresource", "addglobalbib", "addsectionbib"}
_BIBER_SECTIONS = {"refsection", "newrefsection"}
_BIBTEX_RESOURCES = {"bibliography", "nobibliography", "defaultbibliography", "footbibliography", "btSect"}
_STYLES = {"bibliographystyle", "defaultbibliographystyle", "footbibliographystyle"}
_OWN_ENTRIES = {"bibitem": 0, "harvarditem": 2, "bib": 0}
"""Commands that make an entry in the paper itself, with the index of the argument that is its key."""
_BIBLIOGRAPHY_COMMANDS = {*_BIBER_RESOURCES, *_BIBER_SECTIONS, *_BIBTEX_RESOURCES, *_STYLES, *_OWN_ENTRIES}
_BIBLIOGRAPHY_COMMANDS |= {"putbib", "newcites", "printbibliography"}
_DECLARES_CITING_COMMAND = {"DeclareCiteCommand": "cite", "DeclareMultiCiteCommand": "cites"}
_MULTIBIB_COMMANDS = {"cite", "citep", "citet", "citealp", "citealt", "nocite"}
_MULTIBIB_COMMANDS |= {"bibliography", "bibliographystyle"}
_CHOICES = {"@ifstar": 0, "IfBooleanTF": 1, "IfValueTF": 1, "IfNoValueTF": 1, "ifthenelse": 1}
"""Commands that choose between two arguments, with the number of arguments before these."""
_CHOICES |= {"@ifnextchar": 0, "ifblank": 1, "ifstrempty": 1, "iftoggle": 1, "ifbool": 1}
_KEYS_IN_PACKAGE = {
    "abntex2cite": {"citetext": KeyArguments()},
    "biblatex": {
        **dict.fromkeys(("shortcites", "parenauths"), KeyArguments(1, None)),
        **dict.fromkeys(("footshort", "indexonly", "reponly", "parenauth"), KeyArguments()),
    },
    "jurabib": {"citefield": KeyArguments(2, 2)},
    "multibbl": {"cite": KeyArguments(2, 2), "nocite": KeyArguments(2, 2)},
}
_MAKES_SETS = re.compile(r"[mM](?:auto|paren|text|foot|super)?cite(?:text)?")
_LINK_TO_ENTRY = re.compile(r"\{cite\.(?:[0-9]++@)?([^\s{}\\#]++)\}")
_BARE_FILE = re.compile(r'[ \t]++("[^"\r\n]++"|[^\s{}\\]++)')
_NEXT_CHARACTER = re.compile(r"\s*+\S")
_NOT_OF_A_NAME = re.compile(r'"|\\subfix\b|\\string\s*+|\\detokenize|\\currfiledir\s*+|[{}]')
_GLOB = re.compile(r"\bglob\b(?!\s*+=\s*+false)")
_MAY_HIDE_A_CITATION = re.compile(r"@|\\csname|[cC]ite")
_BRACKETS = Parameter("[", "]", optional=True)
_DEEPEST_EXPANSION = 24
_MOST_RECURSIONS = 3
# Expansion may produce this many characters, and so many more for each one in the files.
_BUDGET, _BUDGET_PER_CHARACTER, _COST_PER_EXPANSION = 1_000_000, 50, 200

_Reading = Generator[Include, None, int]
"""Yields the files to read, and returns the position at which to go on."""


class _Context(NamedTuple):
    facts: FileFacts
    """Of the file that is being read."""
    nesting: Nesting | None = None
    """None where a condition may have led here."""
    obeyed: bool = True
    """False in text that TeX drops: its keys follow a rename, and nothing else counts."""
    expanding: tuple[str, ...] = ()

    def is_certain(self, position: int) -> bool:
        return self.nesting is not None and self.nesting.is_outermost(position)


@lru_cache(maxsize=4096)
def _is_built_in(name: str) -> bool:
    groups = ({"detokenize"}, _FILE_COMMANDS, _BIBLIOGRAPHY_COMMANDS, *_KEYS_IN_PACKAGE.values())
    return any(name in group for group in groups) or key_arguments(name) is not None


class LatexReader(Reader):
    def __init__(self) -> None:
        super().__init__()
        self._skipper = Skipper()
        self._definitions = Definitions(_is_built_in)
        self._acronyms = Acronyms()
        self._special_keys: dict[str, KeyArguments] = {}
        self._packages: set[str] = set()
        self._used: set[str] = set()
        self._expanded: set[Macro] = set()
        self._too_early: list[tuple[Passage, str, int, _Context]] | None = []
        """Commands in the preamble that had no definition yet, as in `\\title`. None once it has ended."""
        self._next_file_is_certain = True
        self._budget = _BUDGET
        self._keys_found = 0

    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        facts.written_files.update(written_files(text))
        return self.read_obeyed(self._skipper.obeyed(text, facts.is_package), facts)

    def read_obeyed(self, text: str, facts: FileFacts) -> Iterator[Include]:
        """Like `read`, for text that has no comments or verbatim parts."""
        self._budget += _BUDGET_PER_CHARACTER * len(text)
        self._acronyms.note_uses(text)
        nesting = Nesting(text) if self._next_file_is_certain else None
        return self._run(Passage(text, (Piece(0, facts, 0),)), _Context(facts, nesting))

    def finish(self) -> None:
        """Find the keys in the bodies of macros that were never expanded."""
        for macro in list(self._definitions.all):
            if macro in self._expanded or not self._definitions.wraps(macro):
                continue
            # LaTeX itself may call a macro that the paper redefines, such as \abstractname.
            called = macro.name in self._used or "@" in macro.name or "renew" in macro.definer.lower()
            if not macro.in_package or (may_cite(macro.body.text) and "@" not in macro.body.text):
                context = _Context(macro.body.pieces[0].facts, obeyed=called and not macro.in_package)
                list(self._run(macro.body, context))
        self._acronyms.record_keys()

    def _run(self, passage: Passage, context: _Context) -> Iterator[Include]:
        position = 0
        definitions = self._definitions
        while command := COMMAND.search(passage.text, position):
            position = command.end()
            name = command[2] or command[1] or ""
            if context.obeyed:
                self._used.add(name)
            if command[2] in self._skipper.verbatim:  # which a file included since may have made so
                position = after(passage.text, f"\\end{{{name}}}", position)
            elif name in definitions.macros or name in definitions.originals or _is_built_in(name):
                position = yield from self._obey(passage, name, position, context)
            elif _is_definer(name):
                position = self._define(passage, name, position, context)
            elif name in _DECLARES_CITING_COMMAND and (declared := NAME.match(passage.text, position)):
                if not _is_built_in(own := declared[declared.lastindex or 0]):
                    definitions.add_name(own, _DECLARES_CITING_COMMAND[name])
                position = declared.end()
            elif name == "DeclareAcronym":
                self._acronyms.declare(passage, position)
            elif name == "hyperlink" and (target := _LINK_TO_ENTRY.match(passage.text, position)):
                passage.record_key(*target.span(1), cites=False)
            elif name in _CHOICES and context.expanding:
                position = yield from self._take_both_branches(passage, name, position, context)
            elif name == "document" and command[2]:
                too_early, self._too_early = self._too_early or [], None
                for use in too_early:
                    if definitions.is_wrapper(use[1]):
                        yield from self._obey(*use)
            elif self._too_early is not None and not context.facts.is_package:
                self._too_early.append((passage, name, position, context._replace(nesting=None)))

    def _define(self, passage: Passage, definer: str, position: int, context: _Context) -> int:
        if (found := read_definition(passage, definer, position)) is None:
            return position
        macro, end = found
        macro.certain = context.is_certain(position) and not context.facts.is_package
        if context.nesting:
            context.nesting.skip_to(end)
        if not context.obeyed:
            return position
        self._definitions.define(macro)
        return end

    def _obey(self, passage: Passage, name: str, position: int, context: _Context) -> _Reading:
        """Act on a command that ends at `position`, and return where to go on."""
        definitions = self._definitions
        macro = None if name in definitions.originals else definitions.macros.get(name)
        name = definitions.originals.get(name, name)
        if name == "detokenize":  # prints its argument as it is written
            position += len("\\expandafter") * passage.text.startswith("\\expandafter", position)
            return (read_argument(passage, position) or (None, position))[1]
        if name in _FILE_COMMANDS:
            if context.obeyed:
                yield from self._include(passage, name, position, context)
            return position
        if name in _BIBLIOGRAPHY_COMMANDS and not (macro and name == "bib"):
            return self._note_bibliography(passage, name, position, context) if context.obeyed else position
        keys = self._special_keys.get(name) or key_arguments(name)
        if macro and keys:
            keys = keys if definitions.wraps(macro) else _despite_definition(keys, macro)
        if macro and self._is_worth_expanding(macro, keys is not None, context.facts.is_package):
            found_before = self._keys_found
            end = yield from self._expand(macro, passage, position, context)
            if end and (keys is None or self._keys_found > found_before):
                return end
        if keys:
            self._note_keys(passage, name, position, keys, context)
        return position

    def _is_worth_expanding(self, macro: Macro, named_like_a_citation: bool, in_package: bool) -> bool:
        if in_package and not any(map(_is_built_in, macro.uses)):  # its inner workings are slow to follow
            return False
        if named_like_a_citation:  # a package's own \cite does what we expect, in ways we cannot follow
            required = sum(not parameter.optional for parameter in macro.parameters)
            return ("@" not in macro.body.text or required > 1) and self._definitions.wraps(macro)
        return self._definitions.is_wrapper(macro.name) or (macro.certain and bool(macro.unused_parameters))

    def _expand(self, macro: Macro, passage: Passage, position: int, context: _Context) -> _Reading:
        """Read the macro's body in place of its use, and return where that ends, or 0 if it cannot."""
        if context.expanding.count(macro.name) >= _MOST_RECURSIONS:
            return 0
        if (found := read_arguments(passage, position, macro.parameters)) is None:
            return 0
        arguments, end = found
        following = following_arguments(passage, end)
        inner = self._inside(macro.name, context, len(macro.body.text) + len(following.text))
        if inner is None or not self._can_afford(macro.body.text.count("#") * (end - position)):
            return 0
        if context.obeyed:
            self._expanded.add(macro)
        yield from self._run(joined([macro.expanded(arguments), following]), inner)
        for index in macro.unused_parameters:
            yield from self._run(arguments[index], inner._replace(obeyed=inner.obeyed and not macro.certain))
        return end + len(following.text)

    def _take_both_branches(self, passage: Passage, name: str, position: int, context: _Context) -> _Reading:
        """Read `\\@ifstar{\\citet}{\\citep}{moss}` as `\\citet{moss}` and as `\\citep{moss}`."""
        character = _NEXT_CHARACTER.match(passage.text, position) if name == "@ifnextchar" else None
        start = character.end() if character else position
        if (found := read_arguments(passage, start, [Parameter()] * (_CHOICES[name] + 2))) is None:
            return position
        following = following_arguments(passage, found[1])
        end = found[1] + len(following.text)
        if (inner := self._inside(name, context, 2 * (end - position))) is None:
            return position
        if name == "@ifstar" and following.text.startswith("*"):
            following = following.part(1, len(following.text))
        for branch in found[0][-2:]:
            yield from self._run(joined([branch, following]), inner)
        return end

    def _inside(self, name: str, context: _Context, length: int) -> _Context | None:
        if len(context.expanding) < _DEEPEST_EXPANSION and self._can_afford(length + _COST_PER_EXPANSION):
            return _Context(context.facts, None, context.obeyed, (*context.expanding, name))
        return None

    def _can_afford(self, length: int) -> bool:
        self._budget -= length
        if self._budget < 0 and not self.troubles:
            self.troubles.append("its macros expand to too much text, so some citations may not be seen")
        return self._budget >= 0

    def _note_keys(
        self, passage: Passage, name: str, position: int, arguments: KeyArguments, context: _Context
    ) -> None:
        cites = arguments.cites and context.obeyed
        if name == "defbibentryset":
            context.facts.labels.add(self._texts(passage, position, 1)[0])
        if cites and not (context.expanding or context.facts.is_package) and is_unclosed(passage, position):
            piece = passage.piece_at(position)
            piece.facts.unclosed_citations.append(piece.start + position - piece.offset)
        makes_sets = "biblatex" in self._packages and _MAKES_SETS.fullmatch(name)
        for start, text in key_lists(passage.text, position, arguments):
            keys = self._definitions.with_constants(passage.part(start, start + len(text)))
            previous = ""
            for key, first, last in listed_keys(keys.text, name):
                if key == "*":
                    context.facts.cites_all |= cites
                    continue
                keys.record_key(first, last, cites)
                self._keys_found += 1
                # \mcite{both,*moss,*peat} makes a set and names it `both`.
                is_member = keys.text[first - 1 : first] == "*"
                if makes_sets and is_member and previous:
                    context.facts.labels.add(previous)
                previous = "" if is_member else key

    def _texts(self, passage: Passage, position: int, count: int) -> list[str]:
        """The next braced arguments, as names. Those that are absent or unknown are empty."""
        found = zip(range(count), braced_arguments(passage.text, position), strict=False)
        names = [self._as_name(passage.part(start, start + len(text))) for _, (start, text) in found]
        return names + [""] * (count - len(names))

    def _as_name(self, passage: Passage) -> str:
        name = _NOT_OF_A_NAME.sub("", self._definitions.with_constants(passage).text).strip()
        return "" if "#" in name else name

    def _option(self, passage: Passage, position: int) -> str:
        found = read_argument(passage, position, _BRACKETS)
        return self._as_name(found[0]) if found else ""

    def _include(self, passage: Passage, name: str, position: int, context: _Context) -> Iterator[Include]:
        first, second = self._texts(passage, position, 2)
        if name in _PACKAGES or name in _CLASSES:
            options, certain = self._option(passage, position), context.is_certain(position)
            for package in LIST_ITEM.findall(first):
                if "\\" not in package:
                    self._load(Package(package, options, certain, name in _CLASSES), context.facts)
                    self._next_file_is_certain = certain
                    yield Include(package + (".cls" if name in _CLASSES else ".sty"), optional=True)
            return
        if name == "input" and (bare := _BARE_FILE.match(passage.text, position)):
            first = self._as_name(passage.part(*bare.span(1)))
        # Packages read all sorts of files that are generated, or not there.
        optional = name in _OPTIONAL_INPUTS or passage.piece_at(position - 1).facts.is_package
        file, folder = (second, first) if name in _IMPORTS else (first, None)
        if file and not (optional and file.endswith((".aux", ".bbl"))):
            path = self._definitions.macros.get("input@path")
            also_in = tuple(re.findall(r"\{([^{}]++)\}", path.body.text)) if path else ()
            self._next_file_is_certain = context.is_certain(position)
            yield Include(file, folder, optional, also_in)

    def _load(self, package: Package, facts: FileFacts) -> None:
        facts.packages.append(package)
        if package.certain or not facts.is_package:
            self._packages.add(package.name)
            self._special_keys |= _KEYS_IN_PACKAGE.get(package.name, {})
            facts.uses_biber |= package.name.startswith("biblatex")

    def _note_bibliography(self, passage: Passage, name: str, position: int, context: _Context) -> int:
        facts = context.facts
        texts = self._texts(passage, position, 3)
        argument = texts[1 if "multibbl" in self._packages else 0]
        if name in _OWN_ENTRIES:
            if name != "bib" or texts[1]:
                facts.labels.add(texts[_OWN_ENTRIES[name]])
            # The label in brackets has commands such as \citename, which cite nothing there.
            return label.end() if (label := OPTIONS.match(passage.text, position)) else position
        if name == "newcites":
            for suffix in LIST_ITEM.findall(texts[0]):
                for original in _MULTIBIB_COMMANDS:
                    self._definitions.add_name(original + suffix, original)
        elif passage.piece_at(position - 1).facts.is_package and "\\" in argument.replace("\\jobname", ""):
            pass  # one of the package's variables
        elif name in _STYLES:
            facts.styles += [Style(argument, context.is_certain(position))] if argument else []
        elif name == "printbibliography":  # the class has loaded biblatex, if nothing else has
            facts.uses_biber |= not facts.is_package
        elif name in _BIBER_RESOURCES:
            is_pattern = _GLOB.search(self._option(passage, position))
            files = [argument] if argument else []
            (facts.bibliography_patterns if is_pattern else facts.bibliographies).extend(files)
            facts.uses_biber |= not facts.is_package or context.is_certain(position)
        elif name in _BIBER_SECTIONS:
            # The other items are labels of resources.
            items = LIST_ITEM.findall(self._option(passage, position))
            facts.add_separate_list([item for item in items if "." in item])
        else:
            facts.add_separate_list(
                bibtex_files(self._option(passage, position) if name == "putbib" else argument)
            )
            facts.uses_bibtex = True
        return position


def _despite_definition(keys: KeyArguments, macro: Macro) -> KeyArguments | None:
    """What is left of a command that is named like a citing one, once the paper has defined it."""
    definer = macro.definer.lower()
    if macro.is_copy or definer.startswith("provide") or _MAY_HIDE_A_CITATION.search(macro.body.text):
        return keys
    if definer.startswith("new") and not macro.in_package:
        return None
    return keys._replace(cites=False) if macro.certain else keys


@lru_cache(maxsize=4096)
def _is_definer(name: str) -> bool:
    return DEFINER.fullmatch(name) is not None
