"""Commands that are undefined, misspelt, or destroyed on their way to LaTeX."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.edit.editing import insert_before
from bibtui.core.model.blocks import Entry, Preamble
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.tex import symbols, to_tex
from bibtui.core.tex.casing import change_case, group_end
from bibtui.core.tex.commands import KNOWN, TEXT_ARGUMENTS
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.latex import biblatex_commands, tables
from bibtui.lint.latex.harm import unprinted
from bibtui.lint.latex.scan import Use
from bibtui.lint.latex.setup import T1, USUAL, Setup, how_to_load, setup_of
from bibtui.lint.rule import BlockProblem, Fix, Place, block_rule, excerpt, value_rule
from bibtui.lint.spelling import nearest_spelling
from bibtui.lint.styles import SETS_DOI_AS_TEXT, SETS_URL_AS_TEXT, has_style
from bibtui.lint.table import Table
from bibtui.lint.value import PRINTED, Value, ValueProblem, command_names, mended

# Other packages define some of biblatex's names too, such as csquotes' \textelp.
_BIBLATEX_FORMS = {name: "\\" + command for name, command in biblatex_commands.FONTS.items()} | {
    name: f"{{{text}}}"
    for name, text in biblatex_commands.SIGNS.items()
    if name.startswith(("add", "bib", "psq"))
}
# What Crossref's exports and MathJax write for plain signs.
_WEB_SIGNS = {"less": "<", "lt": "<", "greater": ">", "gt": ">", "mathplus": "+", "mathsemicolon": ";"}
_WEB_CHARACTER = re.compile(r"(\$)?\\unicode\{(?:x(?P<hex>[0-9A-Fa-f]{2,5})|(?P<code>[0-9]{2,6}))\}(?(1)\$)")
# What word processors and wrong keys make of the accents' signs.
_ACCENT_LOOKALIKES = {"´": "'", "’": "'", "‘": "`", "¨": '"', "”": '"', "“": '"', "ˆ": "^", "˜": "~"}
_GLUED = re.compile(
    r"(?P<accent>[cvuHkr])(?P<letter>[A-Za-z])|(?P<symbol>ss|ae|oe|aa|AE|OE|AA|[oOlLi])(?=[a-z])"
)
_GLUED_SIGN = (
    "text(?:e[nm]dash|quote(?:dbl)?(?:left|right)|quotesingle|degree|underscore|less|greater|registered)"
)
# Undefined in LaTeX, but some package may well define them.
_FOREIGN = (*_BIBLATEX_FORMS, *_WEB_SIGNS, "unicode")
_MAY_BE_MISSPELT = re.compile(
    rf"""\\(?:(?:{_GLUED.pattern})[a-z]*+(?![A-Z])|{_GLUED_SIGN}|{"|".join(_FOREIGN)}|[IJ]\b"""
    r"""|[^A-Za-z\s'"`^~.=&%#_,/-])"""
)
_HAS_CAPITAL = re.compile(r"\\(?<!\{\\)[a-z]*+[A-Z]")
_COMMAND_OR_GROUP = re.compile(r"\{(?:[^{}]++|\{[^{}]*+\})*+\}|(\\[a-z]*+[A-Z])")
_OFTEN_MEANT = sorted(
    command[1:] for command in {*TEXT_ARGUMENTS, *symbols.PORTABLE_MATH, *symbols.PORTABLE_TEXT}
)
_LOGOS = {"tex": "TeX", "latex": "LaTeX"}
_COMMENT = re.compile(r"\\[%\\]|(?P<name>\\[A-Za-z]++)?(?P<sign>%)(?P<text>[^\r\n]*+)\s++(?=\S)")
_QUOTATION = "[1]{``#1''}"


def _undefined(value: Value) -> list[Use]:
    setup = value.setup
    if not setup.is_latex or setup.commands.issuperset(command_names(value.text)) or value.is_program:
        return []
    return [use for use in value.scan.uses if use.name and use.name not in setup.commands]


def _unglued(value: Value, use: Use) -> tuple[str, bool] | None:
    """The spelling of a letter whose command runs on into the word, and whether nothing else can be meant."""
    glued = _GLUED.match(use.name)
    if glued is None or use.mode == "math" or not re.fullmatch("[a-z]*", use.name[glued.end() :]):
        return None
    before, after, rest = (
        value.text[use.start - 1 : use.start],
        value.text[use.end : use.end + 1],
        use.name[glued.end() :],
    )
    is_name = value.field in NAME_FIELDS
    if glued["symbol"]:
        if len(glued[0]) == 1 and "title" in value.field:
            return None  # as likely a command of the paper's own, as in "On\lips"
        return (f"{{\\{glued[0]}}}{rest}", is_name) if before.isalpha() or is_name else None
    letter = unicodedata.normalize("NFC", glued["letter"] + symbols.ACCENTS["\\" + glued["accent"]])
    in_word = before.isalpha() or letter.isupper() or (before + rest + after == "{}")
    if len(letter) > 1 or letter > "ž" or not in_word:
        return None
    spelt = f"\\{glued['accent']}{{{glued['letter']}}}"
    return spelt if before + rest + after == "{}" else f"{{{spelt}}}{rest}", True


def _meant(value: Value, use: Use) -> tuple[Replacement, bool] | None:
    """What an undefined command was meant to be, and whether that is sure."""
    if use.name == "unicode":
        return _web_character(value, use)
    meant = _meant_name(value, use)
    return meant and (Replacement(use.start, use.end, meant[0]), meant[1])


def _web_character(value: Value, use: Use) -> tuple[Replacement, bool] | None:
    """The spelling of MathJax's \\unicode{x2013}, which is often a formula of its own."""
    found = _WEB_CHARACTER.match(value.text, use.start - (use.mode == "math"))
    character = found and chr(int(found["hex"], 16) if found["hex"] else int(found["code"]))
    spelt = character and not character.isascii() and to_tex(character)
    return (Replacement(*found.span(), spelt), True) if found and spelt and spelt.isascii() else None


def _meant_name(value: Value, use: Use) -> tuple[str, bool] | None:
    name = use.name
    if name in _WEB_SIGNS and use.mode == "math":
        return _WEB_SIGNS[name], True
    if name in _ACCENT_LOOKALIKES and re.match(r"\{?[A-Za-z\\]", value.text[use.end : use.end + 2]):
        return "\\" + _ACCENT_LOOKALIKES[name], True
    if name in ("I", "J") and re.search(
        r"""\\['"`^~=.]\{?\Z""", value.text[max(use.start - 3, 0) : use.start]
    ):
        return name, not value.text[use.end : use.end + 1].isspace()  # a capital has no dot to leave out
    if not name.isalpha() or not name.isascii():
        return name, False
    if name in _BIBLATEX_FORMS:
        # Should the paper use biblatex after all, only the fonts print just as they did.
        return _BIBLATEX_FORMS[name], name.startswith("mkbib") or value.toolchain.backend == "bibtex"
    if "\\" + name in KNOWN or "\\" + name in symbols.JOURNALS or tables.providers("commands", name):
        return None
    if sign := re.match(_GLUED_SIGN, name):
        return f"{{\\{sign[0]}}}{name[sign.end() :]}", True
    return _unglued(value, use)


@value_rule(
    "misspelt-command",
    "error",
    """A command runs into the next letters, or is plainly meant as another
    TeX reads \\ccois as one command, which is undefined. The same goes for a backslash before a character
    that needs none, for the $\\less$ and \\unicode{x2013} of web exports, and for biblatex's \\mkbibemph in a
    paper without biblatex.""",
    r"@misc{a, author = {Oru, Fran\ccois}}",
    fields=PRINTED,
    trigger=r"\\",
)
def misspelt_command(value: Value) -> ValueProblem | None:
    if not _MAY_BE_MISSPELT.search(value.text):
        return None
    found = [(use, meant) for use in _undefined(value) if (meant := _meant(value, use))]
    if not found:
        return None
    replacements = [replacement for _, (replacement, _) in found]
    name = found[0][0].name
    message = (
        f"\\{excerpt(name)} is {'defined by biblatex alone' if name in _BIBLATEX_FORMS else 'undefined'}"
    )
    safe = all(sure for _, (_, sure) in found)
    problem = mended(
        f"{message}, and stops LaTeX", f"Write {excerpt(replacements[0].text)}", replacements, safe=safe
    )
    is_doubtful = value.setup.unknown and (name in _FOREIGN or not safe)
    return problem._replace(severity="warning" if is_doubtful else None, harm="printed")


@lru_cache(maxsize=1024)
def _undefined_names(field: str, text: str, setup: Setup) -> list[str]:
    value = Value(field, text, None, "biblatex" if setup.is_biblatex else "bibtex", setup.toolchain)
    uses = [use for use in _undefined(value) if not _meant(value, use)]
    return list(dict.fromkeys(use.name for use in uses))


def _stand_in(name: str, setup: Setup) -> str | None:
    """The rest of a definition that prints the command as bibtui shows it, with LaTeX's own means."""
    if name in ("enquote", "mkbibquote"):
        return _QUOTATION
    text = symbols.SYMBOLS.get("\\" + name, "").strip()
    if not text or text[0] in "\\{}[]" or name in setup.math_only:
        return None
    spelt = to_tex(text.replace("&", "\\&"))
    # A symbol of math must work in a formula as well as in text.
    body = re.sub(r"\A\{\$(.*)\$\}\Z", r"\\ensuremath{\1}", spelt)
    return f"{{{body}}}" if body.isascii() and not set(text) & set('"<>|_^~#%$') else None


def _undefined_problem(checked: CheckedBlock, index: int, name: str, setup: Setup) -> BlockProblem:
    place = checked.value_place(index)
    written = re.compile(rf"\\{name}(?![A-Za-z])").search(checked.block.text, place.start, place.end)
    place = place._replace(start=written.start(), end=written.end()) if written else place
    providers = tables.providers("commands", name)
    if needed := how_to_load(providers):
        message = f"\\{name} needs {needed}{setup.proviso if setup.unknown else ''}"
    else:
        message = f"\\{excerpt(name)} is undefined{setup.proviso}"
    if (
        not providers
        and "\\" + name not in KNOWN
        and (slip := _LOGOS.get(name.lower()) or nearest_spelling(name, _OFTEN_MEANT))
    ):
        fix = written and Fix(f"Write \\{slip}", False, [Edit(checked.block, *written.span(), "\\" + slip)])
        message += f"; did you mean \\{slip}?"
    elif (body := _stand_in(name, setup)) and T1 not in providers[:1]:
        preamble = f'@preamble{{"\\providecommand{{\\{name}}}{body}"}}'
        fix = Fix("Define it in a @preamble", setup.is_certain, insert_before, checked.block, [preamble])
    else:
        fix = None
    return BlockProblem(place, message, fix, severity=setup.severity_without(providers))


_SIGN_IN_ADDRESS = re.compile(r"(?<!\\)[_#%&^]")


def _address_without_package(checked: CheckedBlock) -> Iterator[BlockProblem]:
    """In an address that is set as text, _ # % and & have their meanings."""
    setup = setup_of(checked.toolchain, checked.dialect)
    if not setup.has_paper or "url.sty" in setup.files or "url" in setup.toolchain.commands:
        return
    fields = ("url", "doi") if has_style(checked.toolchain, SETS_DOI_AS_TEXT) else ("url",)
    for index, (name, text, _, _) in enumerate(checked.readings):
        sign = name in fields and _SIGN_IN_ADDRESS.search(text)
        if sign and checked.relations.is_first_with(checked.entry, "address"):
            message = f"the {sign[0]} in this {name} needs \\usepackage{{url}}{setup.proviso}"
            yield BlockProblem(checked.value_place(index), message, severity=setup.severity_without(USUAL))
            return


def _with_other_commands(table: Table) -> Iterator[Entry]:
    toolchain = table.setting.toolchain
    known = setup_of(toolchain, table.setting.dialect).commands
    yield from table.where(PRINTED, lambda text: "\\" in text and not known.issuperset(command_names(text)))
    if has_style(toolchain, SETS_URL_AS_TEXT):
        yield from table.where(("url", "doi"), _SIGN_IN_ADDRESS.search)


@block_rule(
    "undefined-command",
    "warning",
    """A command needs a package or class, or is defined nowhere
    Each command is reported once, where it is first used. It is an error if the paper is known and nothing in
    it can define the command. Short of that, it is a hint if most papers load the package. The
    fix defines a journal or symbol for the case
    that the paper does not.""",
    r"@article{a, author = {Oru, Pia}, title = {Tides}, journal = {\apj}, year = 2001}",
    sieve=_with_other_commands,
)
def undefined_command(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if checked.toolchain.style and has_style(checked.toolchain, SETS_URL_AS_TEXT):
        yield from _address_without_package(checked)
    if "\\" not in checked.block.text and not any(use.own for use in checked.uses):
        return
    readings = [each for each in checked.readings if "\\" in each.value and each.name in PRINTED]
    setup, seen = setup_of(checked.toolchain, checked.dialect), set()
    for reading in readings:
        if setup.commands.issuperset(command_names(reading.value)):
            continue
        for name in _undefined_names(reading.name, reading.value, setup):
            if name in seen or unprinted(setup, checked.entry.type, reading.name):
                continue
            seen.add(name)
            if checked.relations.is_first_with(checked.entry, "\\" + name):
                yield _undefined_problem(checked, checked.readings.index(reading), name, setup)


def _has_lower_case(name: str) -> bool:
    """Whether what defines the command defines it in lower case too, as with \\TH and \\th."""
    return not set(tables.providers("commands", name)).isdisjoint(tables.providers("commands", name.lower()))


def _with_arguments(text: str, use: Use) -> int:
    """Where a command ends, with the groups or the accented letter that follow it."""
    end = use.end
    if "\\" + use.name in symbols.ACCENTS and (letter := re.match(r"\s*\\?[A-Za-z]", text[end : end + 20])):
        return end + letter.end()
    while text.startswith("{", end):
        end = group_end(text, end)
    return end


def lowered_commands(value: Value) -> list[Use]:
    """The commands that are undefined once BibTeX has put the title in lower case."""
    # Commands in braces keep their case, and most are.
    if not _HAS_CAPITAL.search(value.text) or not any(_COMMAND_OR_GROUP.findall(value.text)):
        return []
    setup, text = value.setup, value.text
    if not setup.is_latex or setup.is_biblatex or value.odd_dollars or value.is_program:
        return []
    lowered = change_case(text, "t")
    return [
        use
        for use in value.scan.uses
        if lowered[use.start : use.end] != text[use.start : use.end]
        and use.name.lower() not in setup.commands
        if use.name in setup.commands or not (_meant(value, use) or _has_lower_case(use.name))
    ]


@value_rule(
    "lowercased-command",
    "error",
    """A command with a capital stands in a title without braces
    A BibTeX style that puts the title in lower case turns \\LaTeX into \\latex and \\H{o} into \\h{o}, which
    are undefined.""",
    r"@misc{a, title = {Using \LaTeX}}",
    dialects=("bibtex",),
    fields={"title"},
    trigger=r"\\",
)
def lowercased_command(value: Value) -> ValueProblem | None:
    text, spoilt = value.text, lowered_commands(value)
    replacements: list[Replacement] = []
    for use in spoilt:
        span = value.formula_at(use.start) or (use.start, _with_arguments(text, use))
        if not replacements or span[0] >= replacements[-1].end:
            # BibTeX changes the case inside a group that starts with a command, so that takes two pairs.
            inner = text[slice(*span)]
            braced = (
                f"{{{inner}}}" if change_case(f"x{{{inner}}}", "t") == f"x{{{inner}}}" else f"{{{{{inner}}}}}"
            )
            replacements.append(Replacement(*span, braced))
    if not replacements:
        return None
    name = excerpt(spoilt[0].name)
    message = f"the style turns \\{name} into \\{name.lower()}, which stops LaTeX"
    # What follows an unknown command may be its argument, unless it is a logo.
    safe = all(
        "\\" + use.name in KNOWN
        or use.name.endswith("TeX")
        or not re.match(r"\s*[^\s{.,:;)]", text[use.end :][:20])
        for use in spoilt
    )
    problem = mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=safe)
    return problem._replace(harm="lowered")


@block_rule(
    "comment-in-preamble",
    "error",
    """A % in a @preamble hides the lines after it
    BibTeX and Biber join the lines, so the comment does not end where it was meant to. The fix removes it,
    and is safe if it has no text.""",
    '@preamble{"\\newcommand{\\moss}{%\n  Bryum}"}\n@misc{a, title = {On \\moss}}',
    target="command",
    reads=(),
)
def comment_in_preamble(checked: CheckedBlock) -> Iterator[BlockProblem]:
    block = checked.block
    if not isinstance(block, Preamble) or not setup_of(checked.toolchain, checked.dialect).is_latex:
        return
    pieces = (piece for field in block.syntax.fields for piece in field.pieces)
    comments = [
        (piece.text_start, found)
        for piece in pieces
        for found in _COMMENT.finditer(piece.text)
        if found["sign"]
    ]
    if comments:
        # After a command's name, the comment also kept the next line's letters away.
        edits = [
            Edit(block, shift + found.start("sign"), shift + found.end(), " " * bool(found["name"]))
            for shift, found in comments
        ]
        fix = Fix("Remove the comment", not any(found["text"].strip("% ") for _, found in comments), edits)
        message = "the lines of a @preamble are joined, so this % hides the next ones from LaTeX"
        yield BlockProblem(Place(edits[0].start, edits[0].start + 1), message, fix)
