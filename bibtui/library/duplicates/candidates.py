"""Telling from an entry's text that it shares no clue with a few works, which spares reading its profile."""

import re
from collections.abc import Callable, Iterator, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.skimming import bare_text, unliteral_fields
from bibtui.core.tex import TexMacros
from bibtui.likeness.profile import Profile
from bibtui.likeness.words import printed, words_of

TITLE_END = 12
"""So many letters at either end of a title are a clue."""
_NO_LETTERS = bytes(code for code in range(128) if not chr(code).isalnum())
_RUN = re.compile("[a-z0-9]+")


def candidate_test(works: Sequence[Profile], macros: TexMacros | None) -> Callable[[Entry], bool]:
    """A test that each entry passes that shares a clue with one of the works."""
    wanted = [
        [re.compile(pattern.encode()).search for pattern in patterns]
        for work in works
        for patterns in _traces(work)
    ]

    def is_candidate(entry: Entry) -> bool:
        hidden = [name + "".join(words_of(printed(value, macros))) for name, value in unliteral_fields(entry)]
        text = "".join([bare_text(entry), *hidden]).encode(errors="replace").translate(None, _NO_LETTERS)
        for searches in wanted:
            for search in searches:
                if not search(text):
                    break
            else:
                return True
        return False

    return is_candidate


def _traces(work: Profile) -> Iterator[list[str]]:
    """For each kind of clue, patterns that an entry's letters and digits must all have if it shares that."""
    for identifier in filter(None, (work.doi, work.arxiv_id, work.pmid)):
        yield sorted(_RUN.findall(identifier.lower()), key=len, reverse=True)
    if words := work.title.words:
        yield _at_start(words)
        yield [word[::-1] for word in _at_start([word[::-1] for word in reversed(words)])]
        if work.pages.first:
            page = rf"(?:pages|eid|articleno).{{0,40}}{work.pages.first}"
            yield from [["volume", page]] * bool(work.volume)
            yield from ([*_RUN.findall(person.family[-1]), page] for person in work.people[:1])


def _at_start(words: Sequence[str]) -> list[str]:
    """The words within the first letters, but not numbers, which a title may spell in other ways."""
    found, room = [], TITLE_END
    for word in words:
        if room > 0 and word.isalpha():
            found.append(word[:room])
        room -= len(word)
    return sorted(found, key=len, reverse=True)
