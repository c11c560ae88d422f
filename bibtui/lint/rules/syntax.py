"""The problems that the parser recovers from, and entries that only look commented out."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Block, Command, Comment, Entry
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.syntax.spans import SyntaxProblem
from bibtui.lint.repairs import Repairs
from bibtui.lint.rule import BlockProblem, Fix, Place, Rule, excerpt, split_about

DAMAGE = frozenset({"unclosed-value", "unbalanced-brace", "unreadable-text", "conflict-marker", "over-limit"})
"""The problems after which it is uncertain what the fields are."""
_BIBTEX: tuple[Dialect, ...] = ("bibtex",)
_PERCENT_COMMENT = re.compile(r"%[^\r\n]*+")


def _error(
    name: str, about: str, example: str, dialects: tuple[Dialect, ...] = DIALECTS, instead: str = ""
) -> Rule:
    return Rule(name, "error", *split_about(about), example, dialects, instead=instead)


missing_comma = _error(
    "missing-comma",
    """A comma is missing between two fields
    BibTeX stops at the gap and skips the rest of the entry. The fix adds the comma, unless what follows
    looks like more of the value.""",
    "@misc{a, title = {Tides} year = 2001}",
)
extra_comma = _error(
    "extra-comma",
    """A comma too many
    One comma separates two fields, and one may end an entry. A second, or one at the end of a @string or
    @preamble, is an error.""",
    "@misc{a, title = {Tides},, year = 2001}",
)
missing_equals = _error(
    "missing-equals",
    """A field has no = after its name
    BibTeX skips this field and the rest of the entry.""",
    "@misc{a, title {Tides}}",
)
missing_value = _error(
    "missing-value",
    """Nothing follows an = or a #
    BibTeX skips the rest of the entry. The fix writes an empty value, or removes the #.""",
    "@misc{a, title = {Tides}, note = , year = 2001}",
)
unquoted_value = _error(
    "unquoted-value",
    """Text without braces or quotes around it
    Only a whole number or a macro's name may stand bare. The fix adds braces; it is unsafe where the text
    could also be a macro with a forgotten #.""",
    "@misc{a, title = {Tides}, pages = 3--7}",
)
quote_in_quotes = _error(
    "quote-in-quotes",
    """A quote inside a quoted value
    BibTeX ends the value at the second quote, even after a backslash. Between braces a value can hold
    quotes.""",
    '@misc{a, author = "M\\"uller, Pia"}',
)
unclosed_value = _error(
    "unclosed-value",
    """A brace or quote is never closed
    BibTeX reads on into the following entries and loses them. It counts every brace, also one after a
    backslash. The fix closes the value before the next field, which is a guess.""",
    "@misc{a, title = {Up 4{\\%}, year = 2001}",
)
unbalanced_brace = _error(
    "unbalanced-brace",
    """A brace in a quoted value has no partner
    Braces must pair up between quotes too.""",
    '@misc{a, title = "Moss} and peat", year = 2001}',
)
unclosed_entry = _error(
    "unclosed-entry",
    """An entry is never closed
    BibTeX reports an error and can lose the next entry. If the file was cut short, look for what else is
    missing.""",
    "@misc{a, title = {Tides}\n\n@misc{b, title = {Peat}}",
)
fields_after_end = _error(
    "fields-after-end",
    """A brace too many ends an entry before its last fields
    BibTeX takes the remaining fields for a comment and says nothing. The fix removes the brace; it is unsafe
    because an opening brace may be what is missing.""",
    "@misc{a,\n  title = {Tides}},\n  year = 2001\n}",
)
wrong_delimiter = _error(
    "wrong-delimiter",
    """An entry closes with another bracket than it opened with
    An entry stands between braces or between parentheses, not one of each.""",
    "@misc(a, year = 2001}",
)
missing_opener = _error(
    "missing-opener",
    """No brace follows the entry type or @preamble
    BibTeX skips everything up to the next @.""",
    '@preamble"\\relax"',
)
illegal_type = _error(
    "illegal-type",
    """An entry type is missing or is not one word
    Some web sites export types such as "journal article". BibTeX skips such an entry.""",
    "@tech report{a, title = {Tides}}",
)
illegal_field_name = _error(
    "illegal-field-name",
    """A field name holds a space or another character that BibTeX forbids
    BibTeX skips this field and the rest of the entry. The fix joins the words with hyphens.""",
    "@misc{a, Online First Date = {2021}, title = {Silt}}",
)
space_in_key = _error(
    "space-in-key",
    """A key holds white space or a comma
    BibTeX ends the key there and skips all the fields. The fix joins the words, and references follow.""",
    "@misc{van Aal2011, title = {Silt}}",
)
odd_space = _error(
    "odd-space",
    """A no-break or invisible space between the parts of an entry
    Text pasted from a web page often has these. BibTeX takes one for part of the field's name, and silently
    loses the field.""",
    "@misc{a,\u00a0title = {Tides}}",
)
unreadable_text = _error(
    "unreadable-text",
    """Text that is not a field, inside an entry
    BibTeX skips the rest of the entry. Make the text a field, or move it out of the entry.""",
    "@misc{a, title = {Tides}, check this, year = 2001}",
    instead="@misc{a, title = {Tides}, comment = {check this}, year = 2001}",
)
comment_in_entry = _error(
    "comment-in-entry",
    """A % comment inside an entry
    Biber accepts this, but BibTeX has no comments inside an entry and skips the rest of it. The fix moves the
    comment above the entry.""",
    "@misc{a,\n  % year = 1990,\n  title = {Tides}\n}",
    _BIBTEX,
)
several_definitions = _error(
    "several-definitions",
    """One @string defines several macros
    Biber accepts this, but BibTeX reads only the first.""",
    '@string{a = "Moss", b = "Peat"}',
    _BIBTEX,
)
stray_at = _error(
    "stray-at",
    """An @ in the text between entries
    BibTeX takes every @ for the start of an entry, even behind a %, and reports an error. Biber does so only
    outside comments.""",
    "% ask ilse@example.org\n@misc{a, title = {Tides}}",
)
lost_on_last_line = _error(
    "lost-on-last-line",
    """A second entry on the file's last line
    BibTeX silently stops once it has finished an entry on the last line.""",
    "@misc{a, title = {Moss}} @misc{b, title = {Peat}}",
    _BIBTEX,
)
conflict_marker = _error(
    "conflict-marker",
    """A Git conflict marker
    A merge was left unfinished. Keep the version you want, and remove the other and the markers. The app
    resolves them side by side.""",
    "@misc{a,\n<<<<<<< HEAD\n  year = 2001,\n=======\n  year = 2002,\n>>>>>>> theirs\n}",
    instead="@misc{a,\n  year = 2002,\n}",
)
over_limit = _error(
    "over-limit",
    """Braces nest or macros expand beyond the limits
    The limits are far above real use, so the file is probably damaged. The text is kept, but not all of it is
    read.""",
    "\n".join(
        ['@string{a = "0123456789"}']
        + [f"@string{{{new} = {' # '.join(old * 11)}}}" for old, new in zip("abcde", "bcdef", strict=True)]
    ),
    instead='@string{a = "0123456789"}',
)
commented_entry = Rule(
    "commented-entry",
    "warning",
    *split_about(
        """An entry is commented out, but BibTeX still reads it
        Neither % nor @comment hides an entry from BibTeX: only removing its @ does. It is an error if BibTeX
        stumbles over the entry, as it does when each line starts with %. Biber skips such entries. Fixing
        everything leaves one that is still cited, or is another's parent."""
    ),
    "% @misc{old, title = {Gone}}",
    _BIBTEX,
)


def report_commented(block: Block) -> BlockProblem:
    """What `commented-entry` says of a block that is commented out."""
    assert isinstance(block, Command)
    what = excerpt(block.key) if isinstance(block, Entry) and block.key else "this"
    # A multi-line entry may have been read with the % of its later lines passed over.
    broken = bool(block.syntax.problems or re.search(r"[\r\n][ \t]*+%", block.source))
    message = f"{what} is commented out, but BibTeX still reads it" + (" and fails on it" if broken else "")
    fix = Fix("Remove the @", False, [Edit(block, 0, 1, "")])
    return BlockProblem(Place(0, block.syntax.type_end), message, fix, severity="error" if broken else None)


def report_problems(
    block: Block, problems: Sequence[SyntaxProblem], dialect: Dialect
) -> Iterator[tuple[str, BlockProblem]]:
    """The parser's problems that matter in the dialect, each with its rule's name."""
    if dialect == "biblatex" and not isinstance(block, Command):
        problems = [each for each in problems if each.code != "stray-at"] + _strays_for_biber(block, problems)
    fields = block.syntax.fields if isinstance(block, Command) else []
    starts = [field.start for field in fields]
    repairs = Repairs(block)
    for problem in problems:
        code, start, end, message, _ = problem
        place = Place(start, end)
        index = bisect_right(starts, start) - 1
        if index >= 0 and start <= fields[index].end:
            place = Place(start, end, readable(fields[index].name) or None)
        elif code in ("space-in-key", "illegal-type"):
            place = Place(start, end, part="key" if code == "space-in-key" else "type")
        found = BlockProblem(place, readable(message), repairs.fix(problem))
        # Biber takes either bracket for the end of an entry.
        is_read = code == "wrong-delimiter" and dialect == "biblatex"
        yield code, found._replace(severity="warning") if is_read else found


def _strays_for_biber(block: Block, problems: Sequence[SyntaxProblem]) -> list[SyntaxProblem]:
    if isinstance(block, Comment):
        return []
    text = _PERCENT_COMMENT.sub(lambda comment: " " * len(comment[0]), block.text)
    message = "Biber takes an @ outside comments for the start of an entry"
    return [
        problem._replace(message=message)
        for problem in problems
        if problem.code == "stray-at" and text[problem.start] == "@"
    ]
