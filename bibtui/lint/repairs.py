"""Turning the parser's repairs into fixes. The parser sees only the text; here it is known what it means."""

import re

from bibtui.core.edit import references
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Block, Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import BIBLATEX_FIELDS
from bibtui.core.model.macros import MONTHS
from bibtui.core.syntax.grammar import SPACE, is_name
from bibtui.core.syntax.spans import Field, SyntaxProblem
from bibtui.core.text import Replacement
from bibtui.lint.rule import Fix

# The repairs that settle where one field ends and the next begins.
_DIVIDING = frozenset({"missing-comma", "missing-equals", "illegal-field-name", "comment-in-entry"})
_UNDELIMITED = ("number", "macro", "bare")
_COMMENT_WITH_TEXT = re.compile(r"%[% \t]*+[^\r\n]")


class Repairs:
    """The fixes for one block's syntax problems."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._unfit: set[str] = set()
        if isinstance(block, Entry) and (_first_stray(block) or _has_percent_sign(block)):
            self._unfit |= _DIVIDING
        if isinstance(block, Command):
            # A value that cannot be mended would take in the closing brace too.
            unmended = {each.code for each in block.syntax.problems if not each.repair}
            self._unfit |= {"unclosed-entry"} if unmended & {"unquoted-value", "unclosed-value"} else set()

    def fix(self, problem: SyntaxProblem) -> Fix | None:
        """The fix, unless it would bury the fault."""
        block, code, repair = self._block, problem.code, problem.repair
        if code == "fields-after-end":
            return _reopen(block)
        if repair is None or code in self._unfit:
            return None
        if code == "space-in-key" and isinstance(block, Entry):
            joined_key = repair.replacements[0]
            # Nothing can cite such a key. After a comma or amid other faults, its end is a guess.
            is_plain = "," not in block.text[problem.start : problem.end] and len(block.syntax.problems) == 1
            safe = is_plain and not block.document.database.with_key(readable(joined_key.text))
            return Fix(readable(repair.description), safe, _join_key, block, joined_key)
        if code == "unquoted-value" and (joined := _join_macro(block, problem)):
            return joined
        edits = [Edit(block, *replacement) for replacement in repair.replacements]
        return Fix(readable(repair.description), repair.safe and not _is_risky(code, block), edits)


def _first_stray(entry: Entry) -> Field | None:
    """The first words that were read as a field but belong to a value, as in `{Oru} and {Lind}`."""
    syntax, text = entry.syntax, entry.text
    no_equals = {each.start for each in syntax.problems if each.code == "missing-equals"}
    previous_end, comma = syntax.key_end, syntax.key_comma
    for field in syntax.fields:
        separated = comma is not None and text[comma] == ","
        starts_line = re.search(r"[\r\n]", text[previous_end : field.start]) is not None
        delimited = bool(field.pieces) and field.pieces[0].kind not in _UNDELIMITED
        known = field.name in BIBLATEX_FIELDS
        if field.start in no_equals:
            reads_as_prose = text[field.start : field.name_end].istitle() and not (delimited or starts_line)
            meant = (known and not reads_as_prose) or (separated and starts_line and delimited)
        else:
            has_name = delimited and is_name(field.name) and len(field.name) > 1
            meant = separated or known or starts_line or has_name or previous_end == syntax.key_end
        if not meant:
            return field
        previous_end, comma = field.end, field.comma
    return None


def _has_percent_sign(entry: Entry) -> bool:
    """Whether what looks like a comment may be the rest of a bare value, as in `note = 50% done`."""
    bare = (each for each in entry.syntax.fields if each.pieces and each.pieces[-1].kind in _UNDELIMITED)
    return any(_COMMENT_WITH_TEXT.match(entry.text, field.end) for field in bare)


def _is_risky(code: str, block: Block) -> bool:
    """Whether a repair that is plain by itself could bring new trouble to this entry, or hide some."""
    if code == "unclosed-entry":
        return block.text == block.source  # the file may have been cut short here
    if not isinstance(block, Entry):
        return False
    if code == "lost-on-last-line":
        namesakes = block.document.database.with_key(block.key)
        return len(namesakes) > 1 or "crossref" in block.fields or bool(block.syntax.problems)
    # What BibTeX has taken for the key would become a field's name.
    return code == "missing-comma" and not block.key


def _join_key(entry: Entry, joined: Replacement) -> Change:
    database, key = entry.document.database, readable(joined.text)
    new_keys = {} if database.with_key(key) else {entry: key}  # else references would reach the other entry
    return references.following(database, new_keys).with_edits([Edit(entry, *joined)])


def _join_macro(block: Block, problem: SyntaxProblem) -> Fix | None:
    """In `month = jan 5`, braces around all of it would print the macro's name."""
    words = re.fullmatch(r'([a-z]{3})( [^{}"]+)', block.text[problem.start : problem.end])
    if words is None or words[1] not in MONTHS:
        return None
    joined = f"{words[1]} # {{{words[2]}}}"
    return Fix(f"Write {readable(joined)}", False, [Edit(block, problem.start, problem.end, joined)])


def _reopen(orphans: Block) -> Fix | None:
    """Remove the brace too many in the entry before these fields."""
    entry = orphans.document.before(orphans)
    assert isinstance(entry, Entry)
    syntax, text, closer = entry.syntax, entry.text, entry.syntax.closer
    if closer is None:
        return None
    stray = _first_stray(entry)
    last = next((each for each in reversed(syntax.fields) if not stray or each.start < stray.start), None)
    if last and last.pieces and last.pieces[-1].kind == "braced" and text[closer] == "}":
        end = last.end
        if text[end - 2] == "\\":
            edit = Edit(entry, end - 2, end, "{\\textbraceright}")
            return Fix("Write \\textbraceright for the \\} that ends the value", False, [edit])
        if "%" not in text[end:closer] and text[end:closer].strip(SPACE + ","):
            return Fix("Remove the brace that ends the value early", False, [Edit(entry, end - 1, end, "")])
    return Fix("Remove the brace that ends the entry early", False, [Edit(entry, closer, closer + 1, "")])
