"""Finding text in TeX as it reads, so that `Müller` is found in `M{\\"u}ller`, and replacing it there."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import accumulate

from bibtui.core.runs import changed_runs
from bibtui.core.tex.render import to_unicode
from bibtui.core.tex.tokens import ENDS_IN_COMMAND
from bibtui.core.text import Replacement, unpaired_braces

_LETTER = r"(?:\\[ij](?![a-zA-Z]) ?|[^\W\d_])"
_ACCENTED = (
    rf"""\\[`'^"~=.] ?(?:\{{{_LETTER}\}}|{_LETTER})|\\[bcdHkruv](?: {_LETTER}| ?\{{{_LETTER}\}})"""
    r"|\\(?:aa|AA|ae|AE|oe|OE|ss|dh|DH|th|TH|dj|DJ|ng|NG|[oOlLij])(?![a-zA-Z])(?:\{\}| )?|\\[&%#_$]"
)
_ADDRESS = (
    r"\\(?:url|nolinkurl|href|path|doi|label|(?:eq|page|auto|c)?ref|[a-zA-Z]*cite[a-zA-Z]*)\*?"
    r"(?:\[[^\[\]]*+\])*+\{[^{}]*+\}"
)
_VERBATIM = r"\\(?:verb\*?|url|path)(?P<bar>[!+=|]).*?(?P=bar)"
_BARE_ADDRESS = r"(?<![a-z])(?:(?:https?|ftp)://|www\.)[^\s{}]*[^\s{}.,;:)]"
_MAY_MEAN_ADDRESS = re.compile(r"/|http|www|[a-z]\\?\.[a-z]")
_ESCAPED_SIGN = re.compile(r"\\([&%#_$])")
_SPACE = r"(?P<space>[ \t\r\n]++)"
_NOT_PLAIN = re.compile(r"[\\{}~\t\r\n\u0300-\u036f]|--|  ")


@cache
def _glyph_pattern(*, as_written: bool, spares_addresses: bool) -> re.Pattern[str]:
    """What is matched whole or not at all: one letter however it is spelt, a dash, a space, or a command."""
    addresses = rf"(?P<address>{_ADDRESS})|(?:{_VERBATIM})" + f"|{_BARE_ADDRESS}" * spares_addresses
    if as_written:
        return re.compile(rf"{_SPACE}|{addresses}|.", re.DOTALL)
    return re.compile(
        rf"(?P<letter>\{{(?:{_ACCENTED})\}}|{_ACCENTED}|---?|.[\u0300-\u036f]++)|(?P<space>[ \t\r\n]++|~)"
        rf"|{addresses}|\\[a-zA-Z]++|\\?.",
        re.DOTALL,
    )


_GLYPH = _glyph_pattern(as_written=False, spares_addresses=False)
_SPACE_OR_CHARACTER = re.compile(rf"{_SPACE}|.", re.DOTALL)


@lru_cache(maxsize=1024)
def _letter(tex: str) -> str:
    return unicodedata.normalize("NFC", to_unicode(tex))


def _glyphs(tex: str, pattern: re.Pattern[str], *, braces: bool) -> tuple[list[str], list[tuple[int, int]]]:
    """How each glyph reads, and its span in `tex`. Without `braces`, those that only group are left out."""
    read: list[str] = []
    spans: list[tuple[int, int]] = []
    for glyph in pattern.finditer(tex):
        kind, text, (start, end) = glyph.lastgroup, glyph[0], glyph.span()
        if kind == "address":  # the command can be replaced, and its argument only as a whole
            name = text.partition("{")[0].partition("[")[0]
            read += name, text[len(name) :]
            spans += (start, start + len(name)), (start + len(name), end)
        elif braces or text not in ("{", "}"):
            read.append(_letter(text) if kind == "letter" else " " if kind == "space" else text)
            spans.append((start, end))
    return read, spans


class Replacer:
    """Replaces `old` by `new`, which is TeX.

    Plain text is found whatever its accents' spelling, its line breaks or the braces in it. A regular
    expression sees the TeX as written, with each run of white space as one space. Neither looks inside
    `\\url{…}` or `\\cite{…}`, nor into a bare address unless `old` looks like a part of one.
    Raises `re.error` for a bad expression.
    """

    def __init__(self, old: str, new: str, *, regex: bool = False) -> None:
        self._old, self._new = old, new
        self._pattern = re.compile(old) if regex else None
        if self._pattern:
            self._pattern.sub(new, "")  # finds a bad escape or group now
        self._braces_count = not {"{", "}"}.isdisjoint(_glyphs(old, _GLYPH, braces=True)[0])
        self._wanted = "".join(_glyphs(old, _GLYPH, braces=self._braces_count)[0])
        self._glyph = _glyph_pattern(as_written=regex, spares_addresses=not _MAY_MEAN_ADDRESS.search(old))

    def in_tex(self, tex: str, *, protect: bool = False) -> list[Replacement]:
        """With `protect`, new text with a capital gets braces if the old text had some inside it."""
        if self._pattern:
            return list(self._by_pattern(tex, self._glyph))
        if self._wanted not in tex and not _NOT_PLAIN.search(tex):
            return []
        read, spans = _glyphs(tex, self._glyph, braces=self._braces_count)
        found = _found(re.compile(re.escape(self._wanted)), read, spans, lambda _: self._new)
        return list(self._with_braces_kept(tex, found, protect=protect))

    def in_verbatim(self, text: str) -> list[Replacement]:
        """For an address or a key, in which nothing is TeX."""
        if self._pattern:
            return list(self._by_pattern(text, _SPACE_OR_CHARACTER))
        return [Replacement(*each.span(), self._new) for each in re.finditer(re.escape(self._old), text)]

    def _by_pattern(self, tex: str, glyph: re.Pattern[str]) -> Iterator[Replacement]:
        assert self._pattern is not None
        if "\\" in tex or self._pattern.search(" ".join(tex.split())) or self._pattern.search(tex):
            read, spans = _glyphs(tex, glyph, braces=True)
            yield from _found(self._pattern, read, spans, lambda match: match.expand(self._new))

    def _with_braces_kept(
        self, tex: str, found: Iterator[Replacement], *, protect: bool
    ) -> Iterator[Replacement]:
        done = 0
        for match in found:
            if not self._braces_count:
                match = _rebraced(tex, max(match.start, done), match.end, match.text, done, protect=protect)
            for start, end, new in self._differing_words(tex, match) or [match]:
                yield Replacement(
                    start, end, _kept_apart(tex, start, end, self._escaped(new, tex[start:end]))
                )
            done = match.end

    def _escaped(self, new: str, replaced: str) -> str:
        """Whoever finds `\\&` by typing `&` means the same by it in the new text."""
        signs = set(_ESCAPED_SIGN.findall(replaced)).difference(_ESCAPED_SIGN.findall(self._old))
        return re.sub(rf"(?<!\\)[{''.join(signs)}]", r"\\\g<0>", new) if signs else new

    def _differing_words(self, tex: str, match: Replacement) -> list[Replacement]:
        """For a match across the edge of a group, so that the words that stay keep their side of it."""
        start, end, _ = match
        new = re.split("( )", self._new)
        if not unpaired_braces(tex[start:end]) or any(map(unpaired_braces, new)):
            return []
        read, spans = _glyphs(tex[start:end], _GLYPH, braces=False)
        old = re.split("( )", "".join(read))
        runs = changed_runs(old, ["".join(_glyphs(word, _GLYPH, braces=False)[0]) for word in new])
        index_at = {position: index for index, position in enumerate(accumulate(map(len, read), initial=0))}
        edges = [index_at[position] for position in accumulate(map(len, old), initial=0)]
        parts: list[Replacement] = []
        for a, b, c, d in runs:
            first = start + spans[edges[a]][0] if edges[a] < len(spans) else end
            last = start + spans[edges[b] - 1][1] if edges[b] > edges[a] else first
            earliest = parts[-1].end if parts else start
            parts.append(_rebraced(tex, first, last, "".join(new[c:d]), earliest, protect=False))
        return parts


def _kept_apart(tex: str, start: int, end: int, new: str) -> str:
    """`new` with what keeps a command before it, or at its end, from taking in what follows."""
    following = (new + tex[end : end + 1])[:1]
    if ENDS_IN_COMMAND.search(tex[max(start - 30, 0) : start]):
        if new[:1].isalpha():
            new = f" {new}"
        elif following.isalpha() or (following == " " and tex[start : start + 1] != " "):
            new = "{}" + new
    return new + "{}" * bool(tex[end : end + 1].isalpha() and ENDS_IN_COMMAND.search(new))


def _found(
    pattern: re.Pattern[str],
    read: list[str],
    spans: list[tuple[int, int]],
    new: Callable[[re.Match[str]], str],
) -> Iterator[Replacement]:
    """The matches that begin and end between glyphs, by their place in the TeX."""
    text = "".join(read)
    index_at = {position: index for index, position in enumerate(accumulate(map(len, read), initial=0))}
    previous_end = -1
    for match in pattern.finditer(text):
        if match.end() == previous_end:  # Python finds `.*` once more, empty, at the end
            continue
        previous_end = match.end()
        first, last = index_at.get(match.start()), index_at.get(match.end())
        if first is None or last is None:
            continue
        end = spans[last - 1][1] if last else 0
        yield Replacement(spans[first][0] if last > first else end, end, new(match))


def _rebraced(tex: str, start: int, end: int, new: str, earliest: int, *, protect: bool) -> Replacement:
    """Braces in the old text go with it. One whose partner is outside stays, as in `{New York} Times`."""
    closing = opening = 0
    braces = [glyph for glyph in _glyphs(tex[start:end], _GLYPH, braces=True)[0] if glyph in ("{", "}")]
    for brace in braces:
        if brace == "{":
            opening += 1
        elif opening:
            opening -= 1
        else:
            closing += 1

    def opens_a_bare_group() -> bool:
        return (
            start > earliest
            and tex[start - 1] == "{"
            and not re.search(r"\\[a-zA-Z]++ ?\Z|[\\^_]\Z", tex[max(start - 30, 0) : start - 1])
        )

    while closing and opens_a_bare_group():
        start, closing = start - 1, closing - 1
    while opening and tex[end : end + 1] == "}":
        end, opening = end + 1, opening - 1
    if "{" in new and opens_a_bare_group() and tex[end : end + 1] == "}" and new == f"{{{new[1:-1]}}}":
        start, end = start - 1, end + 1
    elif protect and braces and not closing and "{" not in new and new != new.lower():
        new = f"{{{new}}}"
    return Replacement(start, end, new + "}" * closing + "{" * opening)
