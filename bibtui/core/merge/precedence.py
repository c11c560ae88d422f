"""Keeping an order that BibTeX needs: a macro before its uses, and an entry before its `crossref` parent."""

from collections.abc import Callable, Iterator, Sequence

from bibtui.core.merge.units import Unit

_MOST_LEVELS = 10


def working_order(texts: Sequence[str], excused: Callable[[int, int], bool]) -> list[int]:
    """The indexes of the units, with macros lifted and parents lowered as far as they have to be.

    `excused` gets the indexes of a user and of what it uses, and says if they may stay the wrong way round.
    """
    order = list(range(len(texts)))
    for _ in range(_MOST_LEVELS):  # what is moved may need something else moved
        places: dict[int, float] = {}
        for user, used in _wrong_way_round([texts[at] for at in order]):
            if not excused(order[user], order[used]):
                place = places.get(used, used)
                places[used] = min(place, user - 0.5) if used > user else max(place, user + 0.5)
        if not places:
            break
        order = [at for _, at in sorted((places.get(place, place), at) for place, at in enumerate(order))]
    return order


def _wrong_way_round(texts: Sequence[str]) -> Iterator[tuple[int, int]]:
    children = {at for at, text in enumerate(texts) if "crossref" in text.lower()}
    first: dict[str, int] = {}
    for at, text in enumerate(texts):
        if children or "string" in text.lower():  # reading every unit of a large file takes a second
            first.setdefault(Unit(text).name, at)
    last_macro = max((at for name, at in first.items() if name.startswith("@string ")), default=0)
    for at, text in enumerate(texts):
        if at < last_macro and (command := Unit(text).command):
            defined = (first.get(f"@string {macro}", 0) for macro in command.macros_used())
            yield from ((at, place) for place in defined if place > at)
        if at in children:
            parent = Unit(text).fields.get("crossref", "").partition("\n")[0].strip("{}").lower()
            if parent and first.get(parent, at) < at:
                yield at, first[parent]
