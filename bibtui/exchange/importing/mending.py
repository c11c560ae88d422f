"""Making new entries build: the linter's own fixes, on their text as it would be written."""

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bibtui.core.edit import editing
from bibtui.core.jobs import finish
from bibtui.core.model.blocks import Block, Command, Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.text import some_of
from bibtui.exchange.formats.characters import settable, unsettable, with_signs_replaced
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import T1, Setup, how_to_load, setup_of, with_preamble
from bibtui.lint.rule import Finding
from bibtui.lint.selection import named_rules
from bibtui.lint.value import PRINTED

# As written, these cannot be built at all, so the likeliest repair is better than none.
_BROKEN_TEX = (
    *("unescaped-special", "odd-dollar", "html-entity", "misspelt-command", "lowercased-command"),
    *("math-outside-math", "malformed-tex", "invisible-character", "biber-accent", "empty-name"),
)
_MENDED_IF_SAFE = (*_BROKEN_TEX, "unsupported-character", "invalid-date")
_ONLY_SAID = ("undefined-command", "repeated-field", "extended-name")
# Biber hands these to LaTeX even if no style prints them.
_COPIED_BY_BIBER = ("abstract", "keywords", "annote", "annotation")
_MOST_NAMED = 5


class Mended(NamedTuple):
    """The texts in the order given, and what to say of them."""

    sources: list[str]
    notes: list[str]


def mend(sources: Sequence[str], library: Library, dialect: Dialect) -> Mended:
    """Mend new preambles, macros and entries, one to a text, for the library's toolchain."""
    toolchain = with_preamble(library.toolchain, " ".join(each.tex for each in library.database.preambles))
    # What pdfLaTeX builds, the other engines build too.
    toolchain = replace(toolchain, engine=toolchain.engine or "pdflatex")
    rules = named_rules([*_MENDED_IF_SAFE, *_ONLY_SAID])
    scratch = Document("".join(f"{source}\n" for source in sources))
    database = Database([scratch], dialect)
    changed: dict[str, dict[str, None]] = {}

    def note(block: Block, finding: Finding, _: Change) -> None:
        changed.setdefault(finding.rule.name, {})[_name(block)] = None

    findings = Linter(database, rules, toolchain).all_findings()
    if faulty := {finding.block for finding in findings}:
        database.apply(finish(plan_fixes(database, rules, _is_wanted, "", toolchain, faulty, note)).change)
    notes = [f"mended {rule} in {some_of(list(names))}" for rule, names in changed.items()]
    setup = setup_of(toolchain, dialect)
    if setup.is_pdflatex:
        said = "wrote stand-ins for signs that LaTeX lacks"
        notes += _rewrite(scratch, PRINTED, partial(_with_stand_ins, setup), said)
        notes += _needing_t1(scratch.entries, setup)
    if setup.is_biber:
        notes += _rewrite(scratch, _COPIED_BY_BIBER, _escaped, "escaped % and # in abstracts and keywords")
    findings = Linter(database, rules, toolchain, faulty).all_findings() if faulty else []
    notes += _what_remains(findings)
    return Mended([block.source for block in scratch.blocks if isinstance(block, Command)], notes)


def _is_wanted(finding: Finding) -> bool:
    if finding.rule.name == "malformed-tex" and finding.field == "year":
        return False  # a sorting command: only natbib minds it, and moving it may reorder the references
    if finding.fix and finding.fix.safe:
        return finding.rule.name in _MENDED_IF_SAFE
    return finding.rule.name in _BROKEN_TEX and finding.severity == "error"


def _rewrite(
    scratch: Document, fields: Container[str], rewrite: Callable[[str], str], said: str
) -> list[str]:
    """Rewrite these fields, and say in which entries that changed anything."""
    edits = [
        edit
        for entry in scratch.entries
        if any(name in fields and rewrite(value) != value for name, value in entry.fields.items())
        for field in entry.syntax.fields
        if field.name.lower() in fields
        for edit in editing.rewrite_text(entry, field, rewrite)
    ]
    names = list(dict.fromkeys(_name(edit.block) for edit in edits))
    scratch.database.apply(Change("", edits))
    return [f"{said} in {some_of(names)}"] if names else []


def _with_stand_ins(setup: Setup, tex: str) -> str:
    """For the signs at which pdfLaTeX stops, and for which the linter has no spelling."""
    if setup.characters.issuperset(unsettable(tex)):
        return tex
    return with_signs_replaced(settable(tex), setup.characters)


def _escaped(tex: str) -> str:
    return re.sub(r"(?<!\\)[%#]", r"\\\g<0>", tex)


def _name(block: Block) -> str:
    return block.key if isinstance(block, Entry) else "a macro"


def _needing_t1(entries: Sequence[Entry], setup: Setup) -> list[str]:
    """Letters such as ą and þ have no spelling without it. The linter says so only if it knows the paper."""
    letters = tables.words(T1, "characters") - setup.characters
    if setup.is_certain or not letters:
        return []
    users = [
        entry
        for entry in entries
        if not letters.isdisjoint(entry.text)
        and any(not letters.isdisjoint(value) for name, value in entry.fields.items() if name in PRINTED)
    ]
    names = some_of([entry.key for entry in users])
    return [f"pdfLaTeX needs {how_to_load((T1,))} for letters in {names}"] if users else []


def _what_remains(findings: Sequence[Finding]) -> list[str]:
    serious = [each for each in findings if each.severity == "error" or each.rule.name == "undefined-command"]
    lines = [f"{_name(each.block)}: {each.message}" for each in serious if each.severity != "hint"]
    more = len(lines) - _MOST_NAMED
    return lines[:_MOST_NAMED] + [f"{more:,} more such problems are left, which a check lists"] * (more > 0)
