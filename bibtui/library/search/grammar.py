"""Reading a query into a tree of terms. Any text is a query: what is half typed just filters less.

Parentheses, `*`, `<` and `>` are operators, but also stand in titles and DOIs: `(NLP)`, `A*`. Where the text
alone cannot tell, the reader asks whether some entry has it as typed, and if so takes it as text.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.model.datamodel import BIBLATEX_FIELDS, FIELD_ALIASES, VENUE_FIELDS
from bibtui.core.tex import fold_german, to_unicode
from bibtui.library.search.index import flatten

SYNONYMS: dict[str, tuple[str, ...]] = {
    **{name: pair for pair in FIELD_ALIASES.items() for name in pair},
    "keyword": ("keyword", "keywords"),
    "group": ("group", "groups"),
    "venue": ("venue", *VENUE_FIELDS),
}
BUILT_IN = ("key", "type", "year", "has", "is")
KNOWN_FIELDS = frozenset((*BUILT_IN, *SYNONYMS, *BIBLATEX_FIELDS))

# A quote after a backslash is an umlaut, not the edge of a phrase.
_TOKEN = re.compile(r'(-?)(?:([A-Za-z][\w-]*+):)?(?:["“]((?:\\.|[^"”])*+)["”]?|(\S*+))', re.DOTALL)
_COMPARISON = re.compile(r"([<>]=?)(-?(?:[0-9]{1,18}[-.]?){0,3})")
_COMPARISON_WITHOUT_COLON = re.compile(r"([A-Za-z]++)(?=[<>])")
_PARENTHESIS = re.compile(r"[()]")
_AFTER_GROUP = re.compile(r"\)*+(?:\Z|-?\()")
_DEEPEST = 30


class Term(NamedTuple):
    """One condition. `field` is "" for a word or phrase."""

    field: str
    text: str
    negated: bool
    span: tuple[int, int]
    """Where it stands in the query, after any minus."""
    operator: str = ""
    """`*` if stars are wildcards, or the comparison that `text` is the bound of."""

    @property
    def could_be_word(self) -> bool:
        """Whether the colon may just be part of a key or an address, as in `Knuth:1984` or `https://`."""
        return bool(self.field) and self.field not in KNOWN_FIELDS

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that it searches."""
        return SYNONYMS.get(self.field, (self.field,))


class Group(NamedTuple):
    """Clauses that must all match. In a clause, joined by OR, one part is enough."""

    clauses: list[list["Term | Group"]]
    negated: bool
    span: tuple[int, int]

    def terms(self, *, negated: bool = False) -> Iterator[Term]:
        """All terms at any depth, each negated if the groups around it make it so."""
        for part in (part for clause in self.clauses for part in clause):
            if isinstance(part, Group):
                yield from part.terms(negated=negated != part.negated)
            else:
                yield part._replace(negated=negated != part.negated)


Doubt = tuple[Term, ...]
"""Terms read with every sign as text. If one entry matches them all, that is what was meant."""


@lru_cache(maxsize=256)
def spellings(text: str) -> tuple[str, ...]:
    """The folded forms under which typed text is looked for."""
    shown = to_unicode(text)
    forms = (" ".join(form.split()) for form in map(flatten, (shown, fold_german(shown), text)))
    return tuple(dict.fromkeys(form for form in forms if form))


def read_query(text: str, is_text: Callable[[Doubt], bool]) -> Group:
    """The query as one group."""
    reader = _Reader(text, is_text)
    group = reader.read()
    while reader.find_text_among_parentheses(group):
        group = reader.read()
    return group


def _term(token: re.Match[str], end: int, default_field: str = "") -> Term | None:
    """The token up to `end`, with every sign as text. None if there is nothing to look for yet."""
    minus, field, phrase, word = token.groups("")
    text = phrase or word[: max(end - token.start(4), 0)]
    term = Term(field.lower() or default_field, text, bool(minus), (token.end(1), end))
    if spellings(text):
        return term
    return term._replace(field="", text=field) if field and term.could_be_word else None


def _unmatched_closer(word: str) -> int | None:
    """Where a word closes a group: at a `)` that it has not opened, with no more of the word behind."""
    depth = 0
    for sign in _PARENTHESIS.finditer(word):
        depth += 1 if sign[0] == "(" else -1
        if depth < 0:
            return sign.start() if _AFTER_GROUP.match(word, sign.start()) else None
    return None


def _opens_group(word: str) -> bool:
    """Whether a word starts with a `(` that is not closed in its middle, as that of `(re)use` is."""
    depth = 0
    for sign in _PARENTHESIS.finditer(word) if word.startswith("(") else ():
        depth += 1 if sign[0] == "(" else -1
        if depth == 0:
            return _AFTER_GROUP.match(word, sign.start()) is not None
    return depth > 0


class _Reader:
    def __init__(self, text: str, is_text: Callable[[Doubt], bool]) -> None:
        self._text, self._is_text = text, is_text
        self._at = 0
        self._plain_starts: set[int] = set()
        """Where a token starts whose parenthesis is text."""
        self._closed: set[int] = set()

    def read(self) -> Group:
        self._at, self._closed = 0, set()
        return self._group(0, "", depth=0, negated=False)

    def _group(self, start: int, field: str, *, depth: int, negated: bool) -> Group:
        clauses: list[list[Term | Group]] = []
        joins = False
        while token := _TOKEN.search(self._text, self._at):
            if not token[0]:
                if self._at >= len(self._text):
                    break
                self._at += 1
                continue
            word, part = token[4] or "", None
            closer = _unmatched_closer(word) if depth else None
            if _opens_group(word) and depth < _DEEPEST and token.end(1) not in self._plain_starts:
                self._at, closer = token.start(4) + 1, None
                inner_field = (token[2] or field).lower()
                inner = self._group(token.end(1), inner_field, depth=depth + 1, negated=bool(token[1]))
                lone_sign = not depth and not inner.clauses and self._as_typed(inner)
                part = self._plain(token, field) if lone_sign else inner
            else:
                self._at = token.end() if closer is None else token.start(4) + closer
                if self._text[token.start() : self._at] == "OR":
                    joins = bool(clauses)
                elif term := _term(token, self._at, field):
                    part = term if token[3] is not None else self._with_operator(term)
            if part and (isinstance(part, Term) or part.clauses):
                if not joins:
                    clauses.append([])
                clauses[-1].append(part)
                joins = False
            if closer is not None:
                self._at += 1
                self._closed.add(start)
                break
        return Group(clauses, negated, (start, self._at))

    def _plain(self, token: re.Match[str], field: str) -> Term | None:
        self._at = token.end()
        return _term(token, token.end(), field)

    def _with_operator(self, term: Term) -> Term | None:
        field, text = term.field, term.text
        if not field and (name := _COMPARISON_WITHOUT_COLON.match(text)) and name[0].lower() in KNOWN_FIELDS:
            field, text = name[0].lower(), text[name.end() :]
        if field not in ("", "key", "type", "has", "is") and (comparison := _COMPARISON.fullmatch(text)):
            read = term._replace(field=field, operator=comparison[1], text=comparison[2])
        elif "*" in text and field not in ("has", "is"):
            read = term._replace(operator="*")
        else:
            return term
        if self._is_text((term._replace(negated=False),)):
            return term
        return read if read.text.strip("*-") else None

    def find_text_among_parentheses(self, group: Group) -> bool:
        """Note the groups that are really text. Says whether there were any."""
        found = False
        for clause in group.clauses:
            for part in (part for part in clause if isinstance(part, Group)):
                needed = any(len(inner) > 1 for inner in part.clauses) or (
                    len(part.clauses) > 1 and (part.negated or len(clause) > 1)
                )
                if not (needed and part.span[0] in self._closed) and self._as_typed(part):
                    self._plain_starts.add(part.span[0])
                    found = True
                else:
                    found |= self.find_text_among_parentheses(part)
        return found

    def _as_typed(self, group: Group) -> bool:
        """Whether one entry has the words that hold the group's parentheses."""
        tokens = [token for token in _TOKEN.finditer(self._text, *group.span) if token[0]]
        ends = (tokens[0], tokens[-1]) if group.span[0] in self._closed and tokens[1:] else tokens[:1]
        return self._is_text(tuple(term for token in ends if (term := _term(token, token.end()))))
