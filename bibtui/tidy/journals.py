"""`--merge-journal-names`: one macro for all the spellings of a journal."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from bibtui.core.tex import fold, to_unicode
from bibtui.tidy.cleaned_entry import CleanedEntry
from bibtui.tidy.macros import Macros
from bibtui.tidy.values import JOURNAL_FIELDS

_WORD = re.compile(r"[^\W_]++")
_SMALL_WORD = re.compile("the|an?|and|for|of|on|in")


def merge_journals(records: Iterable[CleanedEntry], macros: Macros, least: int) -> Iterator[str]:
    """Give journals that are named `least` times their commonest spelling. Yields what was respelt."""
    uses: dict[str, list[tuple[dict[str, str], dict[str, str], str]]] = {}
    for record in records:
        for name in JOURNAL_FIELDS:
            # A style's own macro, such as cacm, abbreviates as that style sees fit.
            source = (record.sources or {}).get(name, "")
            if record.sources and (source.startswith("{") or source in macros.texts):
                uses.setdefault(record.texts[name], []).append((record.sources, record.texts, name))
    journals: dict[tuple[str, ...], Counter[str]] = {}
    for spelling, users in uses.items():
        if words := _words(spelling):
            journals.setdefault(words, Counter())[spelling] = len(users)
    for words, spellings in journals.items():
        if spellings.total() >= least:
            [(best, _)] = spellings.most_common(1)
            macro = macros.define(_abbreviation(words), best)
            for spelling in spellings:
                for sources, texts, name in uses[spelling]:
                    sources[name], texts[name] = macro, best
                if spelling != best:
                    yield f'replaced the journal "{spelling}" by "{best}"'


def _words(journal: str) -> tuple[str, ...]:
    words = _WORD.findall(fold(to_unicode(journal)))
    # A last "A" names a series, as in Physical Review A.
    kept = [word for word in words[:-1] if not _SMALL_WORD.fullmatch(word)] + words[-1:]
    return tuple("j" if word == "journal" else word for word in kept)


def _abbreviation(words: tuple[str, ...]) -> str:
    letters = words[0] if len(words) == 1 else "".join(word[0] for word in words)
    return re.sub(r"[^a-z]", "", letters) or "journal"
