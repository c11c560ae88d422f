"""Math outside math, and formulas, accents and braces that TeX cannot read."""

import re

from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.tex import escape_text, symbols
from bibtui.core.tex.casing import group_end
from bibtui.core.text import Replacement
from bibtui.lint.latex import tables
from bibtui.lint.latex.letters import is_common_letter
from bibtui.lint.latex.scan import Fault, Use
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.markup import around
from bibtui.lint.rules.name_commands import cut_command
from bibtui.lint.styles import LABELS_WITH_RAW_YEAR, has_style
from bibtui.lint.value import PRINTED, Value, ValueProblem, command_names, mended

_TEXT_ACCENTS = {
    "acute": "'",
    "grave": "`",
    "hat": "^",
    "tilde": "~",
    "bar": "=",
    "breve": "u",
    "dot": ".",
    "ddot": '"',
    "check": "v",
    "mathring": "r",
}
_TEXT_FONTS = {f"math{font}": f"text{font}" for font in ("rm", "it", "bf", "sf", "tt")}
_TAKES_ARGUMENT = re.compile(
    r"math(?:rm|it|bf|sf|tt|cal|bb|frak|scr)|boldsymbol|sqrt|wide\w+|vec|overline|[dt]?frac"
)
_ARGUMENT = re.compile(r"\s*+(?:(\{)|\\[A-Za-z]++|[^\s\\{}$_^%#&])")
_FAULTS = {
    "double script": "is a second script of its kind on one symbol",
    "empty script": "has nothing to raise or lower",
    "open math": "starts math that does not end within its braces",
    "script in text": "stands in text, though inside a formula",
    "bare script": "needs braces around it to be raised or lowered",
    "open left": "has no \\right",
    "open brace": "is never closed, as TeX does not count \\}",
    "stray closer": "closes nothing",
}
# In Ren\{'e}, the brace and the backslash have changed places.
_SWAPPED_ACCENT = re.compile(r"""\\\{(?=(?:['"`^~=.]\\?[A-Za-z]|[cvuH] [A-Za-z]|ss|[oOlL]|a[ae]))""")
# Math, an escaped brace, a space, or a command that ends its group and is no logo.
_TAKES_NOTHING = r"(?:[&%_#ijlo]|ss|aa|ae|oe)\}"
_SUSPECT = re.compile(
    rf"\$|\\(?!{_TAKES_NOTHING})(?:[][(){{}}]|ensuremath|hspace|\s*+\Z|(?:[a-z]++|[^a-z\s])\s*+(?:\}}|\Z))"
)
_SORTED_YEAR = re.compile(r"\{(\\(?i:noop(?:sort)?|sortnoop))\{([^{}]*)\}\}([0-9]{4})")
# Reference managers escape the signs of a formula, as in \$\alpha\$.
_ESCAPED_MATH = re.compile(r"\\\$((?:\\[A-Za-z]++ ?|[A-Za-z0-9=+<>,.-]){1,30}+)\\\$")
_BARE_LENGTH = re.compile(r" ?(-?[0-9]*\.?[0-9]+(?:e[mx]|pt|[cm]m))")
_NO_ARGUMENT = re.compile(r"\s*+(?:\}|\$|\Z)")


def _argument_end(text: str, start: int) -> int | None:
    argument = _ARGUMENT.match(text, start)
    return argument and (group_end(text, argument.start(1)) if argument[1] else argument.end())


def _in_math(value: Value, use: Use) -> Replacement | None:
    """The command with its arguments and scripts as a formula, or the command for text that was meant."""
    text, name = value.text, use.name
    end: int | None = use.end
    if escaped := next(
        (each for each in _ESCAPED_MATH.finditer(text) if each.start() < use.start < each.end()), None
    ):
        return Replacement(*escaped.span(), f"{{${escaped[1]}$}}")
    if re.search(r"(?<!\\)[_^]\{?\Z", text[max(use.start - 3, 0) : use.start]):
        return None  # the formula starts at the script's sign, which has its own rule
    if name in _TEXT_ACCENTS or _TAKES_ARGUMENT.fullmatch(name):
        end = _argument_end(text, use.end)
        end = end and (_argument_end(text, end) if name.endswith("frac") else end)
    elif not (
        symbols.SYMBOLS.get("\\" + name, "").strip()
        or "\\" + name in symbols.FUNCTIONS
        or (name in dict(value.toolchain.shorthands) and not text.startswith("{", end))
    ):
        return None
    if end is None:
        return None
    argument = text[use.end : end].strip("{ }")
    in_word = text[use.start - 1 : use.start].isalpha() or text[end : end + 1].isalpha()
    if name in _TEXT_ACCENTS and in_word and re.fullmatch("[A-Za-z]", argument):
        return Replacement(use.start, end, f"{{\\{_TEXT_ACCENTS[name]}{{{argument}}}}}")
    if name in _TEXT_FONTS and re.fullmatch(r"[\w .,-]* [\w .,-]*", argument) and "_" not in argument:
        return Replacement(use.start, use.end, "\\" + _TEXT_FONTS[name])  # math would drop the spaces
    while text.startswith(("_", "^"), end) and (script := _argument_end(text, end + 1)):
        end = script
    formula = f"${text[use.start : end]}$"
    if formula.count("$") > 2:
        return None
    # Braces keep a style's change of case away, and a neighbouring $ from making $$.
    braced = formula != formula.lower() or "$" in text[max(use.start - 1, 0) : end + 1]
    is_prefix = name == "mu" and re.match(r" (?:[mgsLlMAVW]|mol)\b", text[end : end + 5])
    return Replacement(use.start, end + bool(is_prefix), f"{{{formula}}}" if braced else formula)


@value_rule(
    "math-outside-math",
    "error",
    """A command that works only in math stands in text
    LaTeX stops with "Missing $ inserted". The fix puts the command in $...$, with its arguments and
    scripts.""",
    r"@misc{a, title = {The \alpha phase}}",
    fields=PRINTED,
    trigger=r"\\",
)
def math_outside_math(value: Value) -> ValueProblem | None:
    setup = value.setup
    if not setup.is_latex or setup.math_only.isdisjoint(command_names(value.text)) or value.odd_dollars:
        return None
    uses = [use for use in value.scan.uses if use.mode == "text" and use.name in setup.math_only]
    if not uses or value.is_program:
        return None
    message = f"\\{uses[0].name} outside math stops LaTeX"
    replacements: list[Replacement] = []
    for use in uses:
        if replacements and use.start < replacements[-1].end:
            continue
        if (replacement := _in_math(value, use)) is None:
            return ValueProblem(use.start, use.end, f"\\{use.name} outside math stops LaTeX", harm="printed")
        if replacements and replacements[-1].end == use.start and replacement.text[0] == "$":
            replacement = replacement._replace(text=f"{{{replacement.text}}}")
        replacements.append(replacement)
    problem = mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=True)
    return problem._replace(harm="printed")


def _fault_problem(value: Value, faults: list[Fault]) -> ValueProblem:
    text, (kind, start, end) = value.text, faults[0]
    message = f'the {text[start:end]} in "{around(text, start)}" {_FAULTS[kind]}'
    if kind == "double script":
        places = [fault.start for fault in faults if fault.kind == kind]
        # With no symbol to stand on, the scripts can only be meant side by side.
        safe = all(
            re.search(r"\$(?:\{\})?(?:[_^](?:\w|\{[^{}]*\}))+\Z", text[max(at - 80, 0) : at]) for at in places
        )
        return mended(
            message, "Set them side by side", [Replacement(at, at, "{}") for at in places], safe=safe
        )
    if kind == "bare script" and (last := _argument_end(text, end)) and text[end] != "[":
        braced = Replacement(start, last, f"{{{text[start:last]}}}")
        return mended(message, f"Write {excerpt(braced.text)}", [braced], safe=True)
    if kind == "stray closer" and text[start] == "}" and (swapped := list(_SWAPPED_ACCENT.finditer(text))):
        message = f'the brace in "{around(text, swapped[0].start())}" belongs before the backslash'
        replacements = [Replacement(*each.span(), "{\\") for each in swapped]
        safe = all(re.match(r".{1,3}\}", text[each.end() : each.end() + 4]) for each in swapped)
        if safe:
            return mended(message, "Swap them", replacements, safe=True)
        # The brace that closes it for BibTeX stands further on, and goes to the end of the letter.
        letter = re.compile(r"""['"`^~=.]\\?[A-Za-z]""").match(text, swapped[0].end())
        if letter and letter.end() < start and len(swapped) == 1:
            moved = [
                Replacement(swapped[0].start(), letter.end(), f"{{\\{letter[0]}}}"),
                Replacement(start, end, ""),
            ]
            return mended(message, f"Write {moved[0].text}", moved, safe=False)
    return ValueProblem(start, end, message)


def _argument_problem(value: Value) -> ValueProblem | None:
    """The first command that lacks its argument."""
    text, counts = value.text, tables.pairs(tables.KERNEL, "arguments")
    for use in value.scan.uses:
        if not use.name:
            return ValueProblem(
                use.start, use.end, "a backslash at the end swallows what the style writes next"
            )
        if use.name.isspace() and not text[use.end :].strip() and value.setup.is_biber:
            message = "Biber drops the space at the end, and its backslash then stops LaTeX"
            return mended(message, "Remove it", [Replacement(use.start, len(text), "")], safe=True)
        if use.name == "frac" and (end := _argument_end(text, use.end)) and _NO_ARGUMENT.match(text, end):
            return ValueProblem(
                use.start, use.end, f'the \\frac in "{around(text, use.start)}" has only one argument'
            )
        if use.name == "hspace" and (length := _BARE_LENGTH.match(text, use.end)):
            braced = Replacement(*length.span(), f"{{{length[1]}}}")
            return mended(
                "the length of \\hspace has lost its braces", f"Write {braced.text}", [braced], safe=True
            )
        is_accent = "\\" + use.name in symbols.ACCENTS
        if (
            not (is_accent or use.name in counts)
            or use.mode == "unknown"
            or not _NO_ARGUMENT.match(text, use.end)
        ):
            continue
        if use.name in value.toolchain.commands or use.name not in value.setup.commands:
            continue
        message = f'the \\{use.name} in "{around(text, use.start)}" has no argument'
        letter = re.match(r"\}([A-Za-z])", text[use.end : use.end + 2])
        if is_accent and letter and text[use.start - 1 : use.start] == "{":
            spelt = (
                f"{{\\{use.name}{{{letter[1]}}}}}" if use.name.isalpha() else f"{{\\{use.name}{letter[1]}}}"
            )
            # After a letter, as in Jose{\'} or Sigur{\d}ur, it may belong to that one or be a letter itself.
            mark, before = symbols.ACCENTS["\\" + use.name], text[max(use.start - 2, 0) : use.start - 1]
            safe = is_common_letter(letter[1] + mark) and not is_common_letter(before + mark)
            if use.name == "d":
                return mended(
                    message, "Write ð", [Replacement(use.start - 1, use.end + 1, "{\\dh}")], safe=False
                )
            return mended(
                message, f"Write {spelt}", [Replacement(use.start - 1, use.end + 2, spelt)], safe=safe
            )
        return ValueProblem(use.start, use.end, message)
    return None


def _text_in_math(value: Value) -> ValueProblem | None:
    uses = [use for use in value.scan.uses if use.mode == "math" and use.name in value.setup.text_only]
    if not uses:
        return None
    message = f"\\{uses[0].name} in math stops LaTeX"
    replacements: list[Replacement] = []
    for use in uses:
        command = "\\" + use.name
        end = _argument_end(value.text, use.end) if command in symbols.ACCENTS else use.end
        if end is None or not (command in symbols.ACCENTS or symbols.SYMBOLS.get(command, "").strip()):
            return ValueProblem(use.start, use.end, message)
        if not replacements or use.start >= replacements[-1].end:
            replacements.append(Replacement(use.start, end, f"{{\\mbox{{{value.text[use.start : end]}}}}}"))
    return mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=True)


def _verbatim_in_field(value: Value) -> ValueProblem | None:
    found = re.finditer(r"\\verb([^A-Za-z*\s{])(.*?)\1", value.text)
    typed = [Replacement(*each.span(), f"\\texttt{{{escape_text(each[2])}}}") for each in found]
    if not typed:
        return None
    problem = mended("with biblatex, \\verb stops LaTeX", f"Write {excerpt(typed[0].text)}", typed, safe=True)
    return problem._replace(harm="printed")


def _year_problem(value: Value) -> ValueProblem | None:
    """natbib takes the first four things in a label's year for single characters."""
    setup, text = value.setup, value.text.strip()
    if not setup.is_latex or setup.is_biblatex or (setup.is_certain and "natbib.sty" not in setup.files):
        return None
    is_sure = not setup.style or has_style(setup.toolchain, LABELS_WITH_RAW_YEAR)
    if not is_sure and tables.is_known(setup.style or ""):
        return None
    inner = text[1:-1] if text.startswith("{") and group_end(text, 0) == len(text) else text
    if not (start := re.match(r"[^A-Za-z\\{]{0,3}\{?\\([A-Za-z]{2,})", inner)):
        return None
    if not start[0].count("{") and "sort" in start[1].lower():
        return None  # without braces around it, the sorting aid leaves no trace in the label
    # A file that defines such a command, as BibTeX's own example does, is written for a style that takes it.
    if not setup.style and start[1] in setup.toolchain.commands:
        return None
    message = "natbib stops at a year that starts with a command"
    problem = value.problem(message)
    if sorted_as := _SORTED_YEAR.fullmatch(text):
        command, key, year = sorted_as.groups()
        # Styles sort by all the letters and digits, and label by the last four. If the aid starts with the
        # year, those stay as they are.
        moved = f"{year}{{{command}{{{key.removeprefix(year)}{year}}}}}"
        changes = "" if key.startswith(year) else f", which sorts under {year}"
        problem = value.problem(message, moved, f"Write {moved}{changes}", safe=not changes)
    return problem if is_sure else problem._replace(severity="warning")


@value_rule(
    "malformed-tex",
    "error",
    """A formula, accent or brace is incomplete
    LaTeX stops at two subscripts on one symbol, an accent with no letter, a command for text inside math, and
    a brace that BibTeX pairs with \\{ or \\}. A command that a space ends, as in Bj\\o rn, cuts a name in
    two. natbib also stops at a year that starts with a command,
    which is reported unless the paper is known to do without it, or there is no paper and the file
    defines that command.""",
    "@misc{a, title = {Decay of $^1^4$C}}",
    fields=PRINTED,
    trigger=r"[\\$]",
    whole=True,
)
def malformed_tex(value: Value) -> ValueProblem | None:
    if value.field == "year" and (problem := _year_problem(value)):
        return problem
    if value.field in NAME_FIELDS and (problem := cut_command(value)):
        return problem
    if value.setup.is_biblatex and "\\verb" in value.text and (problem := _verbatim_in_field(value)):
        return problem
    if not _SUSPECT.search(value.text) or not value.setup.is_latex or value.odd_dollars or value.is_program:
        return None
    faults = sorted(value.scan.faults, key=lambda fault: fault.start)
    problem = _fault_problem(value, faults) if faults else _argument_problem(value) or _text_in_math(value)
    if problem is None:
        return None
    # An unpaired brace spoils Biber's file whether the field is printed or not.
    is_brace = faults and value.text[faults[0].start] in "{}" and value.setup.is_biber
    return problem if is_brace else problem._replace(harm="printed")
