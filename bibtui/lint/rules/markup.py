"""Characters that mean something to TeX, and HTML where TeX belongs."""

import re
from collections.abc import Sequence
from typing import Literal

from bibtui.core.model.datamodel import DATE_FIELDS, NAME_FIELDS
from bibtui.core.tex import escape_text, to_tex
from bibtui.core.text import Replacement, unpaired_braces
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.value import HIDDEN, PRINTED, Value, ValueProblem, hide, is_money, mended

ADDRESS = r"(?:\b(?:https?|ftp)://|\bwww\.)[^\s{}\"<>\ue000]*[^\s{}\"<>.,;)\ue000]"
_ENTITY = (
    r"(?:\{\\&\}|\\?&)(?:(?:\{\\#\}|\\?#)([0-9]{1,7}|[xX][0-9a-fA-F]{1,6})|([A-Za-z][A-Za-z0-9]{1,30}));"
)
_LESS, _GREATER = (
    rf"(?:{sign}|\\?&{entity};|\{{\\text{word}\}}|\\text{word}(?:\{{\}}| )?|\{{\${sign}\$\}}|\${sign}\$)"
    for sign, entity, word in (("<", "lt", "less"), (">", "gt", "greater"))
)
_TAG = rf"(?i){_LESS}(/?)((?:jats:|mml:)?[a-z]{{1,12}}+)(?:\s[^<>{{}}&]{{0,200}}?)?(/?){_GREATER}"
_TAG_COMMANDS = {
    **dict.fromkeys(("i", "em", "italic"), "\\emph{"),
    **dict.fromkeys(("b", "strong", "bold"), "\\textbf{"),
    **dict.fromkeys(("sub", "inf"), "\\textsubscript{"),
    **dict.fromkeys(("sc", "scp"), "\\textsc{"),
    **dict.fromkeys(("tt", "code"), "\\texttt{"),
    "sup": "\\textsuperscript{",
}
_PLAIN_TAGS = {"span", "p", "div", "a", "u", "font", "title", "br"}
_ENTITY_SPELLINGS = {"<": r"{\textless}", ">": r"{\textgreater}", '"': '{"}', "\xa0": "~"}
# Biber copies these to the .bbl, where a % or # stops LaTeX even if they are never printed.
_COPIED_BY_BIBER = frozenset({"abstract", "annotation", "annote", "keywords", "library", "indextitle"})
_SCRIPT = (
    r"[_^](?:\{[\\A-Za-z0-9+*,. -]{1,20}\}|\\(?:circ|prime|ast|dagger|pm)\b"
    r"|(?<=\^)[1-9][+-](?![\w+-])|-?[0-9]{1,3}(?![0-9])|[A-Za-z+*](?![a-z]))"
)
_WORD_BREAK = r"[^\w^{}()]"
_FORMULA = (
    r"[({]*[A-Za-z][A-Za-z(){}]{0,7}(?:[_^](?:[0-9]{1,2}|[A-Za-z]|\{\w+\})(?:[A-Z(][A-Za-z()]{0,5})?)+[)}]*"
)
_ELEMENTS = r"(?:\b|[0-9])(?:[HCNOS]|Cl|Fe|Al|Si|Ti|Cu|Ca|Na|Mg|Mn|Mo|Zn|Ba|Bi|Se|Te){1,3}\}?\Z"
# A command of the author's own may take its argument verbatim.
_IN_OWN_COMMAND = re.compile(r"\\(?!emph|text|mkbib|enquote|mbox)[a-zA-Z]{2,}\{[^{}]*\Z")
_BEFORE_PERCENT = re.compile(r"(?i)(?:[0-9$(][\s~}]*|\\,|\b(?:in|as|of|the|en|wt|vol|mol|at)\.?\s*)\Z")
_HARM = {
    "&": "stops LaTeX",
    "#": "stops LaTeX",
    "_": "outside math stops LaTeX",
    "^": "outside math stops LaTeX",
    "%": "makes LaTeX drop the rest of the line",
}


def _entities(text: str) -> list[tuple[re.Match[str], str]]:
    """Each HTML entity with the characters it stands for."""
    candidates = list(re.finditer(_ENTITY, text)) if ";" in text else []
    if not candidates:
        return []
    from html import unescape
    from html.entities import html5

    meant = [unescape(f"&#{each[1]};") if each[1] else html5.get(f"{each[2]};", "") for each in candidates]
    return [(found, text) for found, text in zip(candidates, meant, strict=True) if text]


def _tags(value: Value) -> list[re.Match[str]]:
    """The HTML tags, if one of them closes: a lone <p> is more likely the subject than markup."""
    if "/" not in value.text:
        return []
    tags = [
        tag
        for tag in re.finditer(_TAG, value.typeset)
        if ":" in tag[2] or tag[2].lower() in _TAG_COMMANDS or tag[2].lower() in _PLAIN_TAGS
    ]
    return tags if any(tag[1] or tag[3] for tag in tags) else []


def _tag_command(tag: re.Match[str]) -> str | None:
    """What opens the same in TeX. Zotero marks small capitals, and text that keeps its case, with a span."""
    name = tag[2].lower().removeprefix("jats:")
    if name == "span":
        return "\\textsc{" if "small-caps" in tag[0] else "{" if "nocase" in tag[0] else None
    return _TAG_COMMANDS.get(name)


def outside_html(value: Value) -> str:
    """The prose with the HTML tags hidden too."""
    return hide(value.prose, [tag.span() for tag in _tags(value)])


def has_html(value: Value) -> bool:
    """Whether the value has entities or tags, which other fixes must not cut apart."""
    return bool(_entities(value.typeset) or _tags(value))


@value_rule(
    "unescaped-special",
    "error",
    """One of & % # _ ^ stands in text without a backslash
    LaTeX stops at & # _ and ^, and drops the rest of the line after %. Math, \\url{...} and fields such as
    url and doi are exempt. The fix adds the backslash, or puts a web address in \\url{...} where that is
    defined. It is unsafe where a subscript may or may not be meant. In a field that the style does not print
    for the entry's type, it is no error, except for % and # with Biber, which reads even an abstract.""",
    "@misc{a, title = {Moss & peat}}",
    fields=(PRINTED - DATE_FIELDS) | _COPIED_BY_BIBER,
    trigger="[&%#_^]",
)
def unescaped_special(value: Value) -> ValueProblem | None:
    setup = value.setup
    signs = "&%#" if value.odd_dollars else "&%#_^"
    if value.field in _COPIED_BY_BIBER:
        signs = "%#" * setup.is_biber
    elif not setup.is_latex:
        signs = "%" * (value.toolchain.backend == "pandoc")
    if not signs or value.is_program:
        return None
    text = _with_signs_in_math(value)
    text = hide(text, [found.span() for found, _ in _entities(value.prose)])
    text = hide(text, [tag.span() for tag in _tags(value)])
    replacements: list[Replacement] = []
    first, safe = -1, True
    addresses = "(?!)" if value.field in _COPIED_BY_BIBER else ADDRESS
    for found in re.finditer(rf"(?s)\\(?:string|char ?`)\\?.|\\.|({addresses})|([{signs}])", text):
        start, end = found.span()
        if replacements and start < replacements[-1].end:
            continue
        if found[2] and (script := _script_at(text, start)):
            formula = f"${script[0]}{{{script[1:].strip('{}')}}}$"
            replacements.append(Replacement(start, start + len(script), formula))
            safe = safe and _is_plainly_script(value, start, script)
        elif found[2] in ("&", "#", "_") and re.search(r"(?<!\\)\\\\\Z", text[max(start - 3, 0) : start]):
            replacements.append(Replacement(start - 1, end, found[2]))  # escaped twice, not a line break
        elif found[2] == "%" and _is_comment(value.text, start):
            replacements.append(Replacement(start, end, ""))
        elif found[2]:
            replacements.append(Replacement(start, end, "\\" + found[2] + "{}" * (found[2] == "^")))
            safe = safe and _is_plainly_text(value.text, start)
        elif found[1] and (bare := re.search(rf"(?<!\\)[{signs}]", found[1])):
            replacements.append(Replacement(start, end, _printable_address(found[1], value)))
            start += bare.start()
        else:
            continue
        first = start if first < 0 else first
    if not replacements:
        return _sign_in_address(value)
    sign = text[first]
    message = f'the {sign} in "{around(value.text, first)}" {_HARM[sign]}'
    if not setup.is_latex:
        message = message.replace("LaTeX", "Pandoc")
    problem = mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=safe)
    # Biber copies every field to its file, where these two do harm before anything is printed.
    always = not setup.is_latex or (
        setup.is_biber and any(re.search("[%#]", each.text) for each in replacements)
    )
    return problem._replace(start=first, end=first + 1, harm=None if always else "printed")


def _with_signs_in_math(value: Value) -> str:
    """The prose, with the signs that have no meaning in math either. An & may separate a matrix's columns."""
    if value.prose == value.typeset:
        return value.prose
    signs = "%#" if re.search(r"matrix|\\cases|\\cr\b|\\\\", value.text) else "&%#"
    shown = list(value.prose)
    for found in re.finditer(rf"(?s)\\(?:string|char ?`)\\?.|\\.|([{signs}])", value.typeset):
        if found[1]:
            shown[found.start()] = found[1]
    return "".join(shown)


def _printable_address(address: str, value: Value) -> str:
    setup = value.setup
    has_url = "url.sty" in setup.files and (setup.has_paper or setup.is_biblatex)
    if has_url and "%" not in address and "#" not in address and "\\" not in re.sub(r"\\[&_]", "", address):
        return "\\url{" + re.sub(r"\\([&_])", r"\1", address) + "}"
    return re.sub(r"(?<!\\)[&%#_^~]", lambda sign: escape_text(sign[0]), address)


def _sign_in_address(value: Value) -> ValueProblem | None:
    """Biber's file is read as a whole before \\url can take a % or # as it is."""
    found = re.finditer(r"(?<!\\)[%#]", value.text) if value.setup.is_biber else ()
    signs = [
        Replacement(*each.span(), "\\" + each[0]) for each in found if value.typeset[each.start()] == HIDDEN
    ]
    if not signs:
        return None
    start, _, escaped = signs[0]
    if wrap := re.compile(r"%[\r\n]\s*").match(value.text, start):  # copied from a .bbl, whose lines end so
        message = "with Biber, the % that joins the lines of an address stops LaTeX"
        return mended(message, "Join the lines", [Replacement(*wrap.span(), "")], safe=True)
    message = f'with Biber, the {escaped[1]} in "{around(value.text, start)}" stops LaTeX even in an address'
    # Without hyperref, \url prints the backslash.
    safe = "hyperref.sty" in value.setup.files or value.field in _COPIED_BY_BIBER
    return mended(message, f"Write {escaped}", signs, safe=safe)


def _script_at(text: str, at: int) -> str:
    """The subscript or superscript that lacks its `$` here, as in CO_2 or 10^{3}, if it looks like one."""
    script = re.match(_SCRIPT, text[at : at + 30]) if text[at] in "_^" else None
    if script is None or script[0][0] == "^" or script[0][1] in "{\\":
        return script[0] if script else ""
    # An underscore is as likely part of a name, unless the whole word reads as a formula.
    if re.match(r"[\w.]*@", text[at : at + 40]):
        return ""
    start = at - len(re.split(_WORD_BREAK, text[max(at - 40, 0) : at])[-1])
    word = re.split(_WORD_BREAK, text[start : at + 40])[0]
    return (
        script[0]
        if re.fullmatch(_FORMULA, word) and not re.search(r"[a-z]{3}|[A-Z]{4}|_\w+?(?<![A-Z)])_", word)
        else ""
    )


def _is_plainly_script(value: Value, at: int, script: str) -> bool:
    """Whether nothing else can be meant: it has braces, is a power, a number of atoms, or on one letter."""
    text = value.text
    before, after = text[max(at - 40, 0) : at], text[at + len(script) : at + len(script) + 1]
    if _IN_OWN_COMMAND.search(before) or re.search(r"\\[A-Za-z]+\Z|\$\Z", before) or after in ("$", "_", "^"):
        return False
    if script[1] in "{\\":
        return True
    # In a note, a_1 is as likely an identifier.
    is_on_letter = re.search(r"(?:\A|[\s(])[A-Za-z]\Z", before) and not re.match(
        r"\.?\w", text[at + 2 : at + 4]
    )
    if is_on_letter and "title" in value.field:
        return True
    if script[0] == "^":
        return script.rstrip("+-")[-1].isdigit()
    return bool(re.search(_ELEMENTS, before) and re.fullmatch("_[2-9]", script))


def _is_comment(text: str, at: int) -> bool:
    """Whether a % ends its line, and follows neither a number nor a word that takes a percent sign."""
    before = text[max(at - 20, 0) : at]
    ends_line = re.match(r"%[ \t]*+[\r\n]", text[at : at + 40])
    return bool(ends_line and not before[-1:].isalnum() and not _BEFORE_PERCENT.search(before))


def _is_plainly_text(text: str, at: int) -> bool:
    """Whether the sign cannot be a subscript that lacks its $, or a TeX comment that joins two lines."""
    before, after = text[max(at - 40, 0) : at], text[at + 1 : at + 40]
    if _IN_OWN_COMMAND.search(before):
        return False
    if text[at] == "_" and re.match(r"[A-Za-z0-9]++_\w", after):
        return True  # one symbol has no two subscripts
    if text[at] in "_^":
        is_script = after.startswith(("{", "\\", "$")) or re.search(
            r"(?:\\[A-Za-z]+|\$|(?<![\w/.-])[^\W\d_])\Z", before
        )
        return text[at] == "_" and not is_script
    return text[at] != "%" or before.rstrip()[-1:].isdigit() or not after.lstrip(" ").startswith(("\n", "\r"))


def around(text: str, at: int) -> str:
    """The words on both sides of a position."""
    before = re.search(r"\S*\s*\Z", text[max(at - 15, 0) : at])
    after = re.match(r".\s*\S{0,15}", text[at : at + 60], re.DOTALL)
    return excerpt((before[0] if before else "") + (after[0] if after else ""))


@value_rule(
    "odd-dollar",
    "error",
    """A $ has no partner
    It starts math that never ends, and LaTeX stops. Write \\$ for the currency, or close the formula. Two
    prices build, and are a warning: the signs vanish, and the words between them print as one formula.""",
    "@misc{a, title = {A $9 Lens}}",
    fields=PRINTED,
    trigger=r"\$",
    whole=True,
)
def odd_dollar(value: Value) -> ValueProblem | None:
    dollars = value.odd_dollars
    if not dollars:
        return None
    prices = [
        at for at in dollars if re.match(r"\$ ?[0-9][0-9.,]*[kKMB]?(?![\w$^\\{])", value.text[at : at + 30])
    ]
    pairs = [pair for pair in zip(dollars[::2], dollars[1::2], strict=False) if is_money(value.text, *pair)]
    if pairs and len(dollars) % 2 == 0:
        return _two_prices(value, pairs) if value.setup.is_latex else None
    closes_math = re.search(r"(?:\\[A-Za-z]+|[_^]\{?\w+\}?)\Z", value.text[: dollars[0]][-40:])
    if len(dollars) == 1 and not closes_math and not re.search(r"[\\^_]", value.text[dollars[0] :]):
        prices = dollars
    mendable = prices and (len(dollars) - len(prices)) % 2 == 0
    at = prices[0] if mendable else dollars[-1]
    message = f'the $ in "{around(value.text, at)}" starts math that never ends'
    harm: Literal["printed"] | None = "printed" if value.setup.is_latex else None
    if not mendable:
        return ValueProblem(at, at + 1, message, harm=harm)
    # One sign beside a number, in text that shows no other trace of math, is a price.
    is_before = re.match(r"\$ ?[0-9][^\\^_=<>+]*\Z", value.text[at:])
    is_behind = re.fullmatch(r"(?:[^\\^_=<>+$]*[\s~(])?[0-9][0-9.,]*+\$[^\\^_=<>+]*", value.text)
    safe = len(dollars) == 1 and bool(is_before or is_behind)
    escaped = [Replacement(at, at + 1, "\\$") for at in prices]
    return mended(message, "Write \\$", escaped, safe=safe)._replace(harm=harm)


def _two_prices(value: Value, pairs: Sequence[tuple[int, int]]) -> ValueProblem:
    start, end = pairs[0]
    message = f'"{excerpt(value.text[start : end + 1])}" prints as a formula, without the $ signs'
    escaped = [Replacement(at, at + 1, "\\$") for pair in pairs for at in pair]
    # Without a word between them, $1-$2 may be math that ends early.
    safe = all(re.search(" [a-z]{2}", value.text[first:last]) for first, last in pairs)
    return mended(message, "Write \\$", escaped, safe=safe)._replace(severity="warning")


@value_rule(
    "lone-hyphen",
    "warning",
    """A hyphen with spaces around it stands for a dash
    TeX prints --- as a dash, and -- as the shorter one between numbers. The fix is unsafe because a minus
    sign could be meant.""",
    "@misc{a, title = {Tides - a history}}",
    fields=PRINTED - DATE_FIELDS - NAME_FIELDS - {"pages", "isbn", "issn", "address", "location"},
    trigger=r"-\s",
)
def lone_hyphen(value: Value) -> ValueProblem | None:
    dashes = []
    text = value.prose
    for found in re.finditer(r"(?<=[ \t\r\n])-(?=[ \t\r\n])", text):
        start, end = found.span()
        if re.fullmatch(r"[0-9] - [0-9]", text[max(start - 2, 0) : end + 2]):
            dashes.append(Replacement(start - 1, end + 1, "--"))
        else:
            dashes.append(Replacement(start, end, "---"))
    if not dashes:
        return None
    message = f'the hyphen in "{around(value.text, text.index("-", dashes[0].start))}" should be a dash'
    return mended(message, f"Write {dashes[0].text}", dashes, safe=False)


@value_rule(
    "html-entity",
    "error",
    """An HTML entity such as &amp;
    Web exports leave these behind. LaTeX stops at the &; with a backslash before it, the entity prints as it
    is written, which is a warning.""",
    "@misc{a, title = {Moss &amp; peat}}",
    fields=PRINTED,
    trigger="&",
)
def html_entity(value: Value) -> ValueProblem | None:
    entities = _entities(outside_html(value))
    if not entities:
        return None
    replacements = []
    for found, meant in entities:
        spelt = " " if meant in "\t\r\n" else _ENTITY_SPELLINGS.get(meant) or escape_text(meant)
        replacements.append(Replacement(*found.span(), to_tex(spelt) if value.dialect == "bibtex" else spelt))
    message = f"{entities[0][0][0]} is HTML for {entities[0][1]}"
    safe = not any(meant == "\ufffd" for _, meant in entities)
    problem = mended(message, f"Write {replacements[0].text}", replacements, safe=safe)
    setup = value.setup
    if setup.is_latex and any(
        found[0][0] == "&" or re.search(r"(?<!\\)#", found[0]) for found, _ in entities
    ):
        return problem._replace(harm="printed")
    unspelt = (each for _, meant in entities for each in to_tex(meant) if not each.isascii())
    if setup.may_be_pdflatex and not all(map(setup.can_set, unspelt)):
        problem = problem._replace(repair=None)  # the character itself would stop a build that works
    return problem._replace(severity="warning")


@value_rule(
    "html-tag",
    "warning",
    """An HTML tag such as <i>
    LaTeX prints the tag, often as ¡i¿. The fix turns italics, bold, small capitals, subscripts and
    superscripts into TeX; it is unsafe if it drops other tags.""",
    "@misc{a, title = {Growth of <i>Bryum</i>}}",
    fields=PRINTED,
    trigger=r"[<&\\]",
)
def html_tag(value: Value) -> ValueProblem | None:
    tags = _tags(value)
    if not tags:
        return None
    written = {tag.start(): " " if tag[2].lower() == "br" else "" for tag in tags}
    opened: list[re.Match[str]] = []
    for tag in tags:
        if not tag[1] and not tag[3] and (_tag_command(tag) or tag[2].lower() == "span"):
            opened.append(tag)
        elif tag[1] and opened and opened[-1][2].lower() == tag[2].lower():
            opener = opened.pop()
            inside = value.text[opener.end() : tag.start()] if len(opened) < 10 else "{"
            if (command := _tag_command(opener)) and not unpaired_braces(inside) and inside[-1:] != "\\":
                written[opener.start()], written[tag.start()] = command, "}" + " " * tag[0].endswith(" ")
    replacements = [Replacement(*tag.span(), written[tag.start()]) for tag in tags]
    if any(HIDDEN in tag[0] for tag in tags):
        return ValueProblem(*tags[0].span(), f"<{tags[0][2]}> is HTML, which LaTeX prints as it is written")
    safe = all(each.text.strip() for each in replacements)
    description = f"Write {replacements[0].text}...}}" if safe else "Use TeX, or drop the tags"
    message = f"{excerpt(tags[0][0])} is HTML, which LaTeX prints as it is written"
    return mended(message, description, replacements, safe=safe)
