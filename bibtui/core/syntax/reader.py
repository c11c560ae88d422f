"""The forgiving reader: the parts of one entry, @string or @preamble, and what is wrong with it."""

import re

from bibtui.core.syntax.grammar import CLOSER, KEY, SPACE, WHITE_SPACE, WS, is_name, skip
from bibtui.core.syntax.spans import Field, Piece, Repair, Syntax
from bibtui.core.syntax.value_reader import GAP, ODD_SPACE, WORD, ValueReader, mend
from bibtui.core.text import Replacement, unpaired_braces

_TYPE = re.compile(WORD)
_TYPE_AROUND_ODD_SPACE = re.compile(rf"({WORD}(?:[{ODD_SPACE}]++{WORD})+){GAP}[{{(]")
_TYPE_WITH_SPACES = re.compile(r"\w[\w -]{0,40}?(?=[ \t]*[{(])")
_COMMA = re.compile(f"{WS},")
_FIELD_NAME = re.compile(rf"({WORD}){GAP}=")
_LOOSE_FIELD_NAME = re.compile(r"""([^\s={}",%][^={}",%\r\n]{0,100}?)[ \t]*+=""")
_NAME_WITHOUT_EQUALS = re.compile(r"""([A-Za-z][\w-]*+)([ \t]*+:?)[ \t]*+(?=[{"0-9])""")
_KEY_WITH_SPACES = re.compile(r"[^,={}%\r\n]{1,1024}+(?=,)")
# Some exporters make a key of a name, as in `Lind, U.2011`. `year 2011` is a field without its `=` instead.
_KEY_WITH_COMMAS = {
    closer: re.compile(
        rf"{part}(?!,[ \t]*+(?i:year|volume|number|pages|month|edition|chapter)\b)"
        rf"""(?:,(?=[^,\r\n]{{0,200}}?[A-Z0-9]){part}(?=,|[\r\n]{WS}[^={{"]))++"""
    )
    for closer in "})"
    for part in [rf'[^,={{}}"%@\r\n\{closer}]{{1,200}}+']
}
_AFTER_KEY = {closer: re.compile(rf"{WS}[,\{closer}]") for closer in "})"}


def read_syntax(text: str, *, commented: bool = False) -> Syntax:
    """Read the command that `text` starts with. `commented` says that its first line starts with `%`."""
    reader = _Reader(text, commented=commented)
    syntax = reader.read()
    last = syntax.fields[-1] if syntax.fields else None
    if syntax.closer is None and last and last.pieces and reader.swallows_fields(last.pieces[-1]):
        # The last value lacks a brace and has taken the entry's own. Read it again as unclosed.
        return _Reader(text, commented=commented, distrusted=last.pieces[-1].start).read()
    return syntax


class _Reader(ValueReader):
    def read(self) -> Syntax:
        self.syntax = syntax = Syntax(problems=self.problems)
        self.command = self._read_type()
        if self.peek() in CLOSER:
            syntax.opener, self.closer = self.position, CLOSER[self.peek()]
            self.position += 1
        elif self.command == "preamble":
            self._read_undelimited_preamble()
            return syntax
        else:
            repair = mend("Add {", syntax.type_end, self.position, "{")
            self.report("missing-opener", 0, syntax.type_end, "a { must follow the entry type", repair)
        if self.command == "preamble":
            self._read_preamble()
        elif self.command != "string":
            self._read_key()
        self._read_body()
        return syntax

    def _read_type(self) -> str:
        syntax = self.syntax
        self.position = 1
        self.skip_gap()
        start = self.position
        end = skip(_TYPE, self.text, start)
        if odd := _TYPE_AROUND_ODD_SPACE.match(self.text, start):
            end = odd.end(1)
        if not self.text.startswith(("{", "("), skip(WHITE_SPACE, self.text, end)):
            end = max(end, skip(_TYPE_WITH_SPACES, self.text, start))
        written = self.text[start:end]
        if not is_name(written):
            name = re.sub(r"^[\d -]+| ", "", written) or "misc"
            message = f"{written} is not a legal entry type" if written else "the entry has no type"
            self.report("illegal-type", 0, end, message, mend(f"Use @{name}", start, end, name, safe=False))
        syntax.type_start, syntax.type_end, self.position = start, end, end
        self.skip_gap()
        return written.lower()

    def _read_key(self) -> None:
        text = self.text
        start = skip(WHITE_SPACE, text, self.position)
        end = skip(KEY[self.closer], text, start)
        if commas := _KEY_WITH_COMMAS[self.closer].match(text, start):
            end = self._report_split_key(commas, "a comma")
        elif not _AFTER_KEY[self.closer].match(text, end):
            self.skip_gap()
            start = self.position
            end = self._damaged_key_end(start)
            start = min(start, end)
        self.syntax.key_start, self.syntax.key_end, self.position = start, end, end

    def _damaged_key_end(self, start: int) -> int:
        text = self.text
        end = skip(KEY[self.closer], text, start)
        if _AFTER_KEY[self.closer].match(text, end):
            return end
        if _FIELD_NAME.match(text, start):
            return self.syntax.opener + 1 if self.syntax.opener is not None else start
        if spaced := _KEY_WITH_SPACES.match(text, start):
            return self._report_split_key(spaced, "white space")
        if self.closer == ")" and text[start:end].endswith(")"):
            repair = mend("Add the comma", end - 1, end - 1, ",")
            self.report("missing-comma", end - 1, end, "BibTeX takes this ) for part of the key", repair)
            return end - 1
        return end

    def _report_split_key(self, key: re.Match[str], divider: str) -> int:
        start, end = key.start(), key.start() + len(key[0].rstrip(SPACE))
        joined = re.sub(r"[\s,&]", "", key[0])
        repair = mend(f"Rename to {joined}", start, end, joined, safe=False)
        self.report("space-in-key", start, end, f"a key cannot hold {divider}", repair)
        return end

    def _read_preamble(self) -> None:
        self.skip_gap()
        start = self.position
        self._add_field("", start, start, self.read_value())

    def _read_undelimited_preamble(self) -> None:
        start = self.position
        self._read_preamble()
        end = self.syntax.end = self.position
        repair = Repair("Add braces", (Replacement(start, start, "{"), Replacement(end, end, "}")), safe=True)
        self.report("missing-opener", 0, self.syntax.type_end, "@preamble needs { } around its value", repair)

    def _read_body(self) -> None:
        syntax = self.syntax
        separated = self.command == "string"
        # The position and the number of problems after the last part that could be read.
        settled, reported = self.position, len(self.problems)
        while True:
            self.skip_gap()
            start, character = self.position, self.peek()
            if character in ("}", ")"):
                self._close(start, trailing_comma=separated)
                return
            if character == "," or (character == ";" and not separated):
                self._read_comma(repeated=separated)
                separated = True
            elif self.command != "preamble" and (name := self._match_field_name()):
                self._check_separator(settled, separated)
                self._read_field(name)
                separated = False
            elif character in ("", "@"):
                break
            else:
                self._skip_unreadable()
                # This comma is not one too many: without it, the text would join the next field's name.
                if separated and (comma := _COMMA.match(self.text, self.position)):
                    self.position = comma.end()
                continue
            settled, reported = self.position, len(self.problems)
        # The entry is never closed. It ends after its last readable part; the rest becomes free text.
        certain = not any(problem.code == "unreadable-text" for problem in self.problems[reported:])
        del self.problems[reported:]
        syntax.end = settled
        closing = (self.newline() if re.search(r"[\r\n]", self.text[:settled]) else "") + self.closer
        # An unclosed value or unreadable text may mean that the entry was cut short. Closing would hide that.
        complete = certain and not any(problem.code == "unclosed-value" for problem in self.problems)
        repair = mend(f"Add {self.closer}", settled, settled, closing, safe=complete)
        self.report("unclosed-entry", 0, syntax.type_end, f"the closing {self.closer} is missing", repair)

    def _close(self, at: int, *, trailing_comma: bool) -> None:
        syntax = self.syntax
        syntax.closer, syntax.end = at, at + 1
        if self.text[at] != self.closer:
            repair = mend(f"Close with {self.closer}", at, at + 1, self.closer)
            self.report("wrong-delimiter", at, at + 1, f"this entry must close with {self.closer}", repair)
        if self.command == "string" and not syntax.fields:
            self.report("missing-value", 0, at + 1, "this @string defines nothing")
        elif self.command in ("string", "preamble") and trailing_comma:
            comma = syntax.fields[-1].comma
            if comma is not None:
                message = f"no comma may follow the value of a @{self.command}"
                self.report("extra-comma", comma, comma + 1, message, mend("Remove it", comma, comma + 1, ""))

    def _read_comma(self, *, repeated: bool) -> None:
        at = self.position
        self.position += 1
        if repeated:
            self.report("extra-comma", at, at + 1, "one comma too many", mend("Remove it", at, at + 1, ""))
            return
        if self.text[at] == ";":
            repair = mend("Use a comma", at, at + 1, ",")
            self.report("missing-comma", at, at + 1, "fields are separated by commas, not semicolons", repair)
        if self.syntax.fields:
            self.syntax.fields[-1].comma = at
        else:
            self.syntax.key_comma = at

    def _check_separator(self, previous_end: int, separated: bool) -> None:
        syntax, start = self.syntax, self.position
        if self.command == "string" and syntax.fields:
            between = self.text[previous_end:start]
            cut = syntax.fields[-1].end
            head = self.text[: (syntax.opener or 0) + 1]
            repair = mend("Give each its own @string", cut, start, self.closer + self.newline() + head)
            lossless = (
                syntax.opener is not None and not between.strip(SPACE) and "%" not in self.text[cut:start]
            )
            message = "BibTeX reads only the first definition of a @string"
            self.report("several-definitions", start, start + 1, message, repair if lossless else None)
        elif not separated and syntax.fields and not syntax.fields[-1].pieces:
            # Both the value and the comma after it are missing. Two repairs at one place would clash,
            # so the repair of the missing value adds the comma too.
            repair = mend("Add an empty value", previous_end, previous_end, "{},")
            at = next(
                at
                for at in range(-1, -len(self.problems) - 1, -1)
                if self.problems[at].code == "missing-value"
            )
            self.problems[at] = self.problems[at]._replace(repair=repair)
        elif not separated:
            after = syntax.fields[-1].name if syntax.fields else "the key"
            repair = mend("Add the comma", previous_end, previous_end, ",")
            message = f"a comma is missing after {after}"
            self.report("missing-comma", max(previous_end - 1, 0), previous_end, message, repair)

    def _match_field_name(self) -> re.Match[str] | None:
        text, start = self.text, self.position
        return (
            _FIELD_NAME.match(text, start)
            or _NAME_WITHOUT_EQUALS.match(text, start)
            or (None if self.peek() == "@" else _LOOSE_FIELD_NAME.match(text, start))
        )

    def _read_field(self, name: re.Match[str]) -> None:
        start, name_end = name.span(1)
        if name.re is _NAME_WITHOUT_EQUALS and (loose := _LOOSE_FIELD_NAME.match(self.text, start)):
            name, name_end = loose, loose.end(1)
        if not is_name(name[1]):
            legal = re.sub(r"[^\w]+", "-", name[1]).strip("-")
            legal = legal if is_name(legal) else f"field-{legal}".rstrip("-")
            repair = mend(f"Rename to {legal}", start, name_end, legal, safe=False)
            self.report("illegal-field-name", start, name_end, f"{name[1]} is not a legal name", repair)
        if name.re is _NAME_WITHOUT_EQUALS:
            repair = mend("Add =", name_end, name.end(), " = ")
            self.report("missing-equals", start, name_end, f"an = must follow {name[1]}", repair)
            self.position = name.end()
        else:
            self.position = name_end
            self.skip_gap()
            self.position = name.end()
        after_equals, reported = self.position, len(self.problems)
        self.skip_gap()
        pieces = self.read_value()
        if not pieces:
            self.position = after_equals
            del self.problems[reported:]
        self._add_field(name[1].lower(), start, name_end, pieces)

    def _add_field(self, name: str, start: int, name_end: int, pieces: tuple[Piece, ...]) -> None:
        end = self.position
        if not pieces:
            repair = mend("Add an empty value", end, end, "{}")
            self.report("missing-value", start, end, f"{name or 'the preamble'} has no value", repair)
        self.syntax.fields.append(
            Field(name, start, name_end, pieces[0].start if pieces else end, end, pieces)
        )

    def _skip_unreadable(self) -> None:
        start = self.position
        end = self.likely_end(start + 1)
        stray = [at for at in unpaired_braces(self.text[start:end]) if self.text[start + at] == "}"]
        self.position = end = start + stray[0] if stray else end
        self.report("unreadable-text", start, end, "expected a field here, as in name = {value}")
