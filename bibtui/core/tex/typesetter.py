"""One pass over TeX's tokens that collects the text they print. It keeps its own stack and never recurses."""

import re
from collections.abc import Callable, Container, Iterable, Mapping

from bibtui.core.tex import commands, symbols
from bibtui.core.tex.commands import TYPEWRITER, Font, Macro
from bibtui.core.tex.macros import TexMacros, expand
from bibtui.core.tex.symbols import ACCENTS, SYMBOLS
from bibtui.core.tex.tokens import (
    TokenStream,
    TooComplexError,
    is_word,
    literal_dollars,
    tokenize,
    verbatim_text,
)
from bibtui.core.text import ordinal

MAX_DEPTH = 1000

_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "!`": "¡", "?`": "¿", "`": "‘", "~": " "}
# A bare address is matched so that its tildes and hyphens are left alone.
_LIGATURE = re.compile(r"://[^ `']*|---?|``?|''|'(?!\w)|[!?]`(?!`)|~")
_NUMBER = r"[-+ ]{0,4}(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
_LENGTH = rf"{_NUMBER}(?: ?(?:true ?)?(?:pt|em|ex|mm|cm|in|pc|bp|sp|dd|cc|mu|fil{{1,3}}))?"
_GLUE = re.compile(rf" ?=?{_LENGTH}(?: ?plus{_LENGTH})?(?: ?minus{_LENGTH})? ?")
_BOX_SIZE = re.compile(rf" ?(?:to|spread){_LENGTH} ?")
_BREAK_SIZE = re.compile(rf"\*?\[{_LENGTH}\]|\*")
_CODE = re.compile(r" ?(?:[0-9]{1,7}|'[0-7]{1,7}|\"[0-9A-F]{1,6}|x[0-9A-Fa-f]{1,6}|`.?) ?")
# Positions of the accents in TeX's text fonts, for \accent.
_ACCENT_SLOTS = dict(zip((18, 19, 20, 21, 22, 23, 24, 94, 95, 125, 126, 127), "`'vu=rc^.H~\"", strict=True))
_DRAWN_MARK = re.compile(rf"(?:{'|'.join(map(re.escape, symbols.DRAWN_MARKS))})(?=[}}\\])")
_SIGNS = frozenset("+-=<>")
_DOTTED = {"ı": "i", "ȷ": "j"}

_Finish = Callable[[str], str]


def has_ligatures(tex: str) -> bool:
    """Whether there are dashes, quotes or ties that print as something else."""
    return "--" in tex or "~" in tex or "`" in tex or "''" in tex


class Typesetter:
    """Turns one value, whose white space is folded, into pieces of text and the styles they are in."""

    def __init__(self, tex: str, macros: TexMacros | None) -> None:
        if "'" in tex:
            tex = _DRAWN_MARK.sub(lambda found: symbols.DRAWN_MARKS[found[0]], tex)
        tokens = tokenize(tex)
        self._stream = TokenStream(tokens, budget=5000 + 30 * len(tex))
        self._macros: Mapping[str, Macro] = macros.definitions if macros else {}
        self._literal_dollars = "$" in tex and literal_dollars(tokens)
        self._ligatures = has_ligatures(tex)
        self._pieces: list[str] = []
        self.styles: list[tuple[int, int]] = []  # (index of the first piece, style)
        self._style = 0
        # For each open group: the style outside it, and for an argument what else to do at its end.
        self._groups: list[tuple[int, tuple[bool, int, _Finish | None] | None]] = []
        self._accents: list[str] = []
        self._math = self._display = self._in_single_quote = False
        self._quote_depth = self._open_conditions = 0

    def run(self) -> list[str]:
        """The printed pieces; raises TooComplexError."""
        stack, groups, macros, accents = self._stream.stack, self._groups, self._macros, self._accents
        emit = self._pieces.append
        while stack or groups:
            token = stack.pop() if stack else "}"
            if token == "{":
                groups.append((self._style, None))
                if len(groups) > MAX_DEPTH:
                    raise TooComplexError
            elif token == "}":
                self._close_group()
            elif token[0] != "\\":
                if token in "$^_":
                    self._math_sign(token)
                    continue
                if self._ligatures or self._math:
                    token = self._join_ligatures(token)
                if accents:
                    self._print(token)
                else:
                    emit(token)
            elif token in macros:
                self._expand(token, macros[token])
            else:
                _HANDLERS.get(token, Typesetter._unknown)(self, token)
        if accents:
            self._print_lone_accents()
        return self._pieces

    def _print(self, text: str) -> None:
        if self._accents and text:
            if text[0] == " ":
                self._print_lone_accents()
            else:
                text = _DOTTED.get(text[0], text[0]) + "".join(reversed(self._accents)) + text[1:]
                self._accents.clear()
        self._pieces.append(text)

    def _print_lone_accents(self) -> None:
        self._pieces.append("".join(symbols.LONE_ACCENTS.get(mark, "") for mark in self._accents))
        self._accents.clear()

    def _last_character(self) -> str:
        return self._pieces[-1][-1:] if self._pieces else ""

    def _join_ligatures(self, text: str) -> str:
        if self._math:
            return text.replace("~", " ").replace("''", "″").replace("'", "′")
        if self._style & TYPEWRITER:
            return text if "://" in text or "~/" in text or "/~" in text else text.replace("~", " ")
        return _LIGATURE.sub(self._ligature, text)

    def _ligature(self, match: re.Match[str]) -> str:
        # An apostrophe stays ASCII unless it closes a quotation.
        if match[0] == "'" and self._in_single_quote:
            self._in_single_quote = False
            return "’"
        self._in_single_quote |= match[0] == "`"
        return _LIGATURES.get(match[0], match[0])

    def _set_style(self, style: int) -> None:
        if style != self._style:
            self._style = style
            self.styles.append((len(self._pieces), style))

    def _open_argument(self, *, math: bool, finish: _Finish | None = None) -> None:
        """Start a group for the next argument; `finish` rewrites its text at the end."""
        stream = self._stream
        stream.skip(" ")
        if stream.peek() == "{":
            stream.stack.pop()
        else:
            argument = stream.argument()
            if argument and is_word(argument[0]) and stream.peek() == "{":
                argument += ["{", *stream.argument(), "}"]
            stream.push([*argument, "}"])
        self._groups.append((self._style, (self._math, len(self._pieces), finish)))
        self._math = math
        if len(self._groups) > MAX_DEPTH:
            raise TooComplexError

    def _close_group(self) -> None:
        if self._accents:
            self._print_lone_accents()
        if not self._groups:
            self._pieces.append("}")
            return
        style, argument = self._groups.pop()
        if argument:
            self._math, start, finish = argument
            if finish:
                text = "".join(self._pieces[start:])
                self._stream.spend(len(text))
                self._pieces[start:] = [finish(text)]
                while self.styles and self.styles[-1][0] > start:
                    self.styles.pop()
                self._style = self.styles[-1][1] if self.styles else 0
        if style != self._style:
            self._set_style(style)

    def _math_sign(self, sign: str) -> None:
        if sign != "$" and self._math:
            self._open_argument(math=True, finish=_superscript if sign == "^" else _subscript)
        elif sign != "$" or self._literal_dollars:
            self._print(sign)
        else:
            doubled = self._stream.peek() == "$" and (self._display or not self._math)
            if doubled:
                self._stream.stack.pop()
            self._math = not self._math
            self._display = doubled and self._math

    def _math_bracket(self, command: str) -> None:
        self._math = command in ("\\(", "\\[")

    def _expand(self, command: str, macro: Macro | None = None) -> None:
        if is_word(command):
            self._stream.skip(" ")
        if macro is None:
            macro = commands.MACROS[command]
            if macro.arguments:
                self._stream.skip("*")
        expand(macro, self._stream)
        self._ligatures = True

    def _unknown(self, command: str) -> None:
        """Print a verbatim command's text; any other's argument, or its name if it has none."""
        stack = self._stream.stack
        if (text := verbatim_text(command)) is not None:
            if command.startswith(r"\href"):
                self._link(text)
            else:
                self._print(text)
        elif not (is_word(command) and stack[-1:] == ["{"] and stack[-2:-1] != ["}"]):
            self._print(command[1:] or command)

    def _link(self, address: str) -> None:
        label = self._stream.argument() if self._stream.peek() == "{" else []
        verbatim = f"\\url{{{address}}}"
        if "".join(label) in ("", address, verbatim):
            self._print(address)
        else:
            self._stream.push(["{", *label, "}", " (", verbatim, ")"])

    def _citation(self, command: str) -> None:
        stream = self._stream
        notes = [note for note in (stream.optional_argument(), stream.optional_argument()) if note]
        stream.push(["[", *stream.argument(), *(token for note in notes for token in (", ", *note)), "]"])

    def _line_break(self, command: str) -> None:
        self._stream.match(_BREAK_SIZE)
        self._print(" ")

    def _symbol(self, command: str) -> None:
        text, stream = SYMBOLS[command], self._stream
        if stream.peek()[:1] == " " and command[1].isalpha() and command != "\\xspace":
            following = stream.peek()[1:2]
            # TeX spaces math itself, so keep operators as evenly spaced as they were typed.
            is_operator = text != "" and not text.isalpha()
            spaced = self._math and (self._last_character() == " " if is_operator else following in _SIGNS)
            if not spaced:
                stream.advance(1)
        self._print(text)

    def _box(self, command: str) -> None:
        self._stream.match(_BOX_SIZE)
        self._stream.skip(" ")
        if self._stream.peek() == "{":
            self._open_argument(math=False)

    def _function(self, command: str) -> None:
        self._print(" " * self._last_character().isalnum() + command[1:])

    def _accent(self, command: str) -> None:
        if command == r"\~" and self._last_character() == "/":
            self._print("~")  # a home folder in an address
            return
        self._stream.skip(" ")
        self._accents.append(ACCENTS[command])

    def _tabbing_accent(self, command: str) -> None:
        stack = self._stream.stack
        if stack[-1:] == ["{"] and stack[-3:-2] == ["}"] and "\\" + stack[-2] in ACCENTS:
            self._accent("\\" + "".join(self._stream.argument()))
        elif (accent := "\\" + self._stream.peek()[:1]) in ("\\'", "\\`", "\\="):
            self._stream.advance(1)
            self._accent(accent)
        else:
            self._unknown(command)

    def _change_font(self, font: Font) -> None:
        self._set_style((self._style & ~font.clear) ^ font.flip)

    def _font_switch(self, command: str) -> None:
        self._stream.skip(" ")
        self._change_font(commands.FONT_SWITCHES[command])

    def _font_command(self, command: str) -> None:
        self._open_argument(math=command in commands.MATH_FONTS)
        self._change_font(commands.MATH_FONTS.get(command) or commands.TEXT_FONTS[command])

    def _quote(self, command: str) -> None:
        stream = self._stream
        inner = stream.skip("*") or self._quote_depth % 2
        opening, closing = "‘’" if inner else "“”"
        self._quote_depth += 1
        stream.push(["{", opening, *stream.argument(), "}", closing, _END_QUOTE])

    def _end_quote(self, command: str) -> None:
        self._quote_depth -= 1

    def _rewrite(self, command: str) -> None:
        self._open_argument(math=self._math, finish=_REWRITERS[command])

    def _fraction(self, command: str) -> None:
        stream = self._stream
        above, below = stream.argument(), stream.argument()
        stream.push([_OPERAND, "{", *above, "}", "/", _OPERAND, "{", *below, "}"])

    def _root(self, command: str) -> None:
        degree = self._stream.optional_argument() or []
        self._stream.push([r"\sp", "{", *degree, "}", "√", _OPERAND])

    def _kern(self, command: str) -> None:
        stream = self._stream
        size = stream.match(_GLUE).strip(" =")
        following = stream.peek()
        is_register = is_word(following) and following not in commands.KNOWN
        if is_register and not size[-1:].isalpha():
            stream.stack.pop()
        if command.endswith("skip") and not size.startswith("-"):
            self._print(" ")

    def _character_code(self, command: str) -> None:
        stream = self._stream
        if command in (r"\symbol", r"\unicode"):  # dblp and arXiv write the second
            stream.push(stream.argument())
        digits = stream.match(_CODE).strip(" ")
        if digits == "`" and len(stream.peek()) == 2 and stream.peek()[0] == "\\":
            digits += stream.stack.pop()[1]
        if digits in ("", "`"):
            self._print(command[1:])
            return
        base = {"'": 8, '"': 16, "x": 16}.get(digits[0], 10)
        code = ord(digits[1]) if digits[0] == "`" else int(digits.lstrip("'\"x"), base)
        if command == r"\accent":
            if code in _ACCENT_SLOTS:
                self._accent("\\" + _ACCENT_SLOTS[code])
        elif code < 0x110000 and chr(code).isprintable():
            self._print(chr(code))

    def _condition(self, command: str) -> None:
        holds = self._math if command == r"\ifmmode" else commands.CONDITIONS[command]
        ending = r"\else" if holds else self._skip_branch((r"\else", r"\fi"))
        if ending is None:
            self._unknown(command)
        else:
            self._open_conditions += ending == r"\else"
            self._stream.skip(" ")

    def _end_of_branch(self, command: str) -> None:
        if self._open_conditions and (command == r"\fi" or self._skip_branch((r"\fi",))):
            self._open_conditions -= 1
            self._stream.skip(" ")
        else:
            self._unknown(command)

    def _skip_branch(self, endings: Container[str]) -> str | None:
        """Drop the tokens through the next of `endings`, and give that one. With none, drop nothing."""
        stack, depth = self._stream.stack, 0
        for place in range(len(stack) - 1, -1, -1):
            token = stack[place]
            if not depth and token in endings:
                del stack[place:]
                return token
            depth += (token in commands.CONDITIONS or token in commands.OTHER_CONDITIONS) - (token == r"\fi")
        self._stream.spend(len(stack))
        return None

    def _delimiter_size(self, command: str) -> None:
        self._stream.skip(" ")
        self._stream.skip(".")


def _operand(text: str) -> str:
    text = text.strip(" ")
    return text if len(text) < 2 or text.isalnum() else f"({text})"


def _script(sign: str, forms: Mapping[str, str]) -> _Finish:
    def finish(text: str) -> str:
        letters = text.replace(" ", "")
        if all(letter in forms for letter in letters):
            return "".join(forms[letter] for letter in letters)
        return sign + _operand(text)

    return finish


_superscript = _script("^", symbols.SUPERSCRIPTS)
_subscript = _script("_", symbols.SUBSCRIPTS)

# Commands for our own use: no source text is cut into these tokens.
_OPERAND, _END_QUOTE = "\\:operand", "\\:endquote"

_REWRITERS: dict[str, _Finish] = {
    _OPERAND: _operand,
    r"\nth": ordinal,
    **dict.fromkeys(commands.SUPERSCRIPT_COMMANDS, _superscript),
    **dict.fromkeys(commands.SUBSCRIPT_COMMANDS, _subscript),
    **dict.fromkeys(commands.UPPERCASE_COMMANDS, str.upper),
    **dict.fromkeys(commands.LOWERCASE_COMMANDS, str.lower),
    **dict.fromkeys(commands.BLACKBOARD_COMMANDS, lambda text: symbols.BLACKBOARD.get(text, text)),
}
_HANDLED: tuple[tuple[Iterable[str], Callable[[Typesetter, str], None]], ...] = (
    (SYMBOLS, Typesetter._symbol),
    (ACCENTS, Typesetter._accent),
    (symbols.FUNCTIONS, Typesetter._function),
    (commands.MACROS, Typesetter._expand),
    (commands.FONT_SWITCHES, Typesetter._font_switch),
    (commands.TEXT_FONTS | commands.MATH_FONTS, Typesetter._font_command),
    (commands.QUOTES, Typesetter._quote),
    (commands.FRACTIONS, Typesetter._fraction),
    (commands.KERNS, Typesetter._kern),
    (commands.CHARACTER_CODES, Typesetter._character_code),
    (commands.DELIMITER_SIZES, Typesetter._delimiter_size),
    (commands.CONDITIONS, Typesetter._condition),
    (symbols.commands("else fi"), Typesetter._end_of_branch),
    (_REWRITERS, Typesetter._rewrite),
    (symbols.commands("( ) [ ]"), Typesetter._math_bracket),
    (commands.BOXES, Typesetter._box),
    (commands.CITATIONS, Typesetter._citation),
    (["\\\\"], Typesetter._line_break),
    ([r"\sqrt"], Typesetter._root),
    ([r"\a"], Typesetter._tabbing_accent),
    ([_END_QUOTE], Typesetter._end_quote),
)
_HANDLERS = {command: handler for names, handler in _HANDLED for command in names}
