"""Reading values, and the gaps between an entry's parts, even if broken. `reader` builds on this."""

import re
from collections.abc import Iterable
from functools import lru_cache

from bibtui.core.syntax.grammar import NAME, SPACE, Delimiters, first_line_end, is_name, is_value
from bibtui.core.syntax.spans import COMMENT_IN_ENTRY, Piece, PieceKind, Repair, SyntaxProblem
from bibtui.core.text import Replacement, unpaired_braces

# What web pages and word processors leave where a space belongs. U+DCA0 stands for the byte A0, a
# Latin-1 no-break space in a UTF-8 file.
ODD_SPACE = r"\x00-\x08\x0b\x0c\x0e-\x1f\x85\xa0\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff\udca0"
GAP = rf"[ \t\r\n{ODD_SPACE}]*+"
WORD = rf"""[^\x20\t\r\n"#%'(),={{}}{ODD_SPACE}]++"""
CONFLICT_MARKER = r"(?<![^\r\n])(?:[<>|]{7}(?: [^\r\n]*)?|={7})(?![^\r\n])"
CONFLICT_MESSAGE = "Git conflict marker: a merge was left unfinished here"

_NOISE = re.compile(rf"[ \t\r\n]++|([{ODD_SPACE}]++)|(%[^\r\n]*+)|({CONFLICT_MARKER})")
_WORD = re.compile(rf"([0-9]++)|{WORD}")
_NEXT_NAME = rf"(?:{NAME}|{GAP}{WORD}{GAP}){GAP}="
_AFTER_VALUE = re.compile(rf"{GAP}(?:[,;}})#%@]|\Z|{CONFLICT_MARKER}|{_NEXT_NAME})")
_AFTER_BACKSLASH_QUOTE = re.compile(rf"{GAP}(?:[}})#]|,{GAP}(?:[}})%]|\Z|{_NEXT_NAME}))")
_NEXT_FIELD = re.compile(r"""(?:,[ \t\r\n]{0,200}+|[\r\n][ \t]*+)[A-Za-z][\w-]*+[ \t]*+=[ \t]*+[{"\w]""")
_ENCODED_ADDRESS = re.compile(r"[a-z]{3,5}://[^\s%,]*+%[0-9A-Fa-f]{2}")
_ACCENT = r"""\\(?:["'`^~=.]|[bcdHkruv](?![A-Za-z]) ?)"""
_OPEN_ACCENT = re.compile(rf"(?:\{{{_ACCENT}|{_ACCENT}\{{)(?:[A-Za-z]|\\[ij]\b|\{{\\?[A-Za-z]\}})(?![{{}}])")
_LINE_END = re.compile(r"[\r\n]|\Z")
_INVISIBLE = re.compile(r"[\u200b-\u200f\u2060\ufeff]")


class ValueReader:
    """Reads text that BibTeX accepts as BibTeX does, and other text as it was meant."""

    def __init__(self, text: str, *, commented: bool = False, distrusted: int | None = None) -> None:
        """`commented`: a `%` that starts a line is passed over, as the whole entry is commented out.

        `distrusted`: the position of an opening brace to treat as unclosed, though a later brace matches it.
        """
        self.text = text
        self.position = 0
        self.closer = "}"
        self.problems: list[SyntaxProblem] = []
        self._commented = commented
        self._distrusted = distrusted
        self._delimiters = Delimiters(text)
        self._next_field = -1

    def peek(self) -> str:
        """The next character, or "" at the end."""
        return self.text[self.position : self.position + 1]

    def report(self, code: str, start: int, end: int, message: str, repair: Repair | None = None) -> None:
        """Record a problem."""
        self.problems.append(SyntaxProblem(code, start, end, message, repair))

    def newline(self) -> str:
        """The line end this text uses."""
        return first_line_end(self.text) or "\n"

    def skip_gap(self) -> None:
        """Pass white space. Also pass, and report, odd spaces, `%` comments and git conflict markers."""
        while noise := _NOISE.match(self.text, self.position):
            start, end = noise.span()
            if noise[1]:
                spaces = " " * len(_INVISIBLE.sub("", noise[1]))
                code = ord(noise[1][0]) & 0xFF if noise[1][0] == "\udca0" else ord(noise[1][0])
                message = f"U+{code:04X} looks like white space, but BibTeX takes it for part of a name"
                self.report("odd-space", start, end, message, mend("Use a plain space", start, end, spaces))
            elif noise[2] and self._commented and self._starts_line(start):
                end = start + len(noise[2]) - len(noise[2].lstrip("%"))
            elif noise[2]:
                message = "% starts no comment inside an entry: BibTeX loses the rest of it"
                self.report(COMMENT_IN_ENTRY, start, end, message, self._lift_comment(start, end))
            elif noise[3]:
                self.report("conflict-marker", start, end, CONFLICT_MESSAGE)
            self.position = end

    def _starts_line(self, position: int) -> bool:
        return self.text[max(0, position - 200) : position].rstrip(" \t").endswith(("\r", "\n"))

    def _lift_comment(self, start: int, end: int) -> Repair | None:
        comment = self.text[start:end]
        if "@" in comment or end == len(self.text):
            return None
        newline = self.newline()
        while self.text[start - 1] in " \t":
            start -= 1
        if self.text[start - 1] in "\r\n":
            end += 2 if self.text.startswith("\r\n", end) else 1
        moves = (Replacement(0, 0, comment + newline), Replacement(start, end, ""))
        return Repair("Move the comment above the entry", moves, safe=True)

    def read_value(self) -> tuple[Piece, ...]:
        """Read pieces joined by `#`, and stop right after the last."""
        pieces: list[Piece] = []
        while piece := self._read_piece():
            pieces.append(piece)
            self.position, reported = piece.end, len(self.problems)
            self.skip_gap()
            if self.peek() != "#":
                self.position = piece.end
                del self.problems[reported:]
                return tuple(pieces)
            sign = self.position
            self.position += 1
            self.skip_gap()
        if pieces:
            repair = mend("Remove the #", sign, sign + 1, "")
            self.report("missing-value", sign, sign + 1, "nothing follows this #", repair)
        return tuple(pieces)

    def _read_piece(self) -> Piece | None:
        text, start, first = self.text, self.position, self.peek()
        if first == "{":
            close = self._delimiters.closing_brace(start)
            if close >= 0 and start != self._distrusted:
                return Piece("braced", start, close + 1, text[start + 1 : close])
            return self._unclosed(start)
        if first == '"':
            return self._read_quoted(start)
        word = _WORD.match(text, start)
        if word and self._starts_line_field(start):
            return None
        if word and _AFTER_VALUE.match(text, word.end()) and not _ENCODED_ADDRESS.match(text, start):
            return Piece("number" if word[1] else "macro", start, word.end(), word[0])
        return None if first in ("", ",", "}", self.closer) else self._read_bare(start)

    def _starts_line_field(self, position: int) -> bool:
        """Whether `name = ` opens the line at `position`, so that it cannot be a value."""
        return self._starts_line(position) and bool(
            _NEXT_FIELD.match("\n" + self.text[position : position + 200])
        )

    def _read_quoted(self, start: int) -> Piece:
        text = self.text
        close = self._delimiters.closing_quote(start)
        follows = _AFTER_BACKSLASH_QUOTE if close > 0 and text[close - 1] == "\\" else _AFTER_VALUE
        end = close + 1 if close > 0 and follows.match(text, close + 1) else self.likely_end(start)
        if end - start < 2 or text[end - 1] != '"':
            if not start < close < end:
                return self._unclosed(start)
            end = close + 1
        inside = text[start + 1 : end - 1]
        if end != close + 1:
            if stray := unpaired_braces(inside):
                at = start + 1 + stray[0]
                repair = None
                if len(stray) == 1:
                    repair = self._mend_brace(start, at) or mend("Remove the brace", at, at + 1, "", False)
                self.report("unbalanced-brace", at, at + 1, f"this {text[at]} has no partner", repair)
            else:
                # With `\"` the intent is plain; bare inner quotes could also be a missing `#`.
                escaped = text[close - 1] == "\\"
                repair = mend("Use braces around the value", start, end, f"{{{inside}}}", safe=escaped)
                self.report(
                    "quote-in-quotes", close, close + 1, "BibTeX ends the value at this quote", repair
                )
        return Piece("quoted", start, end, inside)

    def _unclosed(self, start: int) -> Piece:
        end = max(self.likely_end(start), start + 1)
        inside = self.text[start + 1 : end]
        unpaired = "".join(inside[at] for at in unpaired_braces(inside))
        braced = self.text[start] == "{"
        closing = "}" * len(unpaired) + ("}" if braced else '"')
        repair = (
            None if "}" in unpaired else mend(f"Close the value with {closing}", end, end, closing, False)
        )
        if braced and not unpaired and inside.endswith("}"):
            # The last brace was meant for the value, so one inside it has no partner.
            repair = self._mend_brace(start, start + 1 + unpaired_braces(inside[:-1])[-1]) or repair
        what = "brace" if braced else "quote"
        self.report("unclosed-value", start, start + 1, f"this {what} is never closed", repair)
        return Piece("braced" if braced else "quoted", start, end, inside)

    def _mend_brace(self, start: int, at: int) -> Repair | None:
        """Mend a lone brace of the value at `start`, if it is escaped or belongs to an accent."""
        text = self.text
        if text[at - 1] == "\\":
            if text[at] == "{" and text[at + 1] in "\"'`^~":
                return mend(f"Write \\{text[at + 1]}", at, at + 1, "", safe=False)
            in_math = (text.count("$", start, at) - text.count("\\$", start, at)) % 2
            name = {"{": ("textbraceleft", "lbrace"), "}": ("textbraceright", "rbrace")}[text[at]][in_math]
            return mend(f"Write \\{name}", at - 1, at + 1, f"{{\\{name}}}", safe=False)
        if accent := _OPEN_ACCENT.match(text, at) or _OPEN_ACCENT.match(text, at - 2):
            return mend(f"Write {accent[0]}}}", accent.end(), accent.end(), "}", safe=False)
        return None

    def _read_bare(self, start: int) -> Piece:
        end = max(self.likely_end(start), start + 1)
        line_end = _LINE_END.search(self.text, start, end)
        assert line_end is not None
        bare = self.text[start : line_end.start()].rstrip(SPACE + ",") or self.text[start]
        end = start + len(bare)
        inside = bare[1:-1] if len(bare) > 1 and bare[0] in "“”'`" and bare[-1] in "“”'" else bare
        # In `jan 2001` or `jm {B}`, a macro and a forgotten `#` are as likely as plain text.
        certain = inside == bare and not re.search(r'[\s{}"]', bare)
        repair = None if unpaired_braces(bare) else mend("Add braces", start, end, f"{{{inside}}}", certain)
        before, delimited = re.split(r'(?=[{"])|\Z', bare, maxsplit=1)
        if is_value(delimited) and re.fullmatch(r"[=#:]\s*+", before):
            repair = mend(f"Remove the {before[0]}", start, start + len(before), "", safe=False)
        elif is_value(delimited) and is_name(before.rstrip(" ")) and not before.istitle():
            repair = mend(
                "Join them with #", start + len(before.rstrip(" ")), start + len(before), " # ", False
            )
        elif re.match(r"[A-Za-z]{3,}+ ?=", bare):
            repair = None  # this is the next field, and the value is missing
        self.report("unquoted-value", start, end, "this value needs braces or quotes around it", repair)
        return Piece("bare", start, end, bare)

    def likely_end(self, start: int) -> int:
        """Where a damaged stretch probably ends: before the next field, else before the entry's end."""
        if self._next_field < start:
            following = _NEXT_FIELD.search(self.text, start)
            self._next_field = following.start() if following else len(self.text)
        end = self._next_field
        if end == len(self.text) and (close := self.text.rfind(self.closer, start)) > 0:
            end = close
        while end > start and self.text[end - 1] in SPACE + ",":
            end -= 1
        return end

    def swallows_fields(self, piece: Piece) -> bool:
        """Whether a braced value seems to have run on to the entry's own closing brace."""
        return piece.kind == "braced" and (
            _NEXT_FIELD.search(piece.text) is not None or piece.text.rstrip(" \t").endswith(("\n", "\r"))
        )


def mend(description: str, start: int, end: int, text: str, safe: bool = True) -> Repair:
    """A repair made of one replacement."""
    return Repair(description, (Replacement(start, end, text),), safe)


@lru_cache(maxsize=4096)
def read_pieces(raw: str) -> tuple[Piece, ...]:
    """The pieces of a value in source form, by position in it."""
    return ValueReader(raw).read_value()


def literal_text(raw: str) -> str | None:
    """A well-formed value without its braces or quotes; None if it is bare or may have several pieces."""
    return raw[1:-1] if raw[0] in '{"' and "#" not in raw else None


def literal_texts(raws: Iterable[str]) -> dict[str, str]:
    """The `literal_text` of each that has one. For many, it is much quicker."""
    return {raw: raw[1:-1] for raw in raws if raw[0] in '{"' and "#" not in raw}


def literal_kind(raw: str) -> PieceKind:
    """How a value that has a `literal_text` is delimited."""
    return "braced" if raw[0] == "{" else "quoted"
