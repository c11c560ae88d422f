"""What verifying goes by, and what it comes to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

from bibtui.core.text import plural
from bibtui.exchange.catalogues.record import Record

Verdict = Literal["confirmed", "differs", "retracted", "not-found", "unchecked"]
Outcome = Literal["agrees", "differs", "unchecked"]
"""Of one field."""
PUBLISHED = "published"
"""The role of the difference that says that a preprint has been published."""


@dataclass
class Evidence:
    """What the sources have said about one entry."""

    records: list[Record] = field(default_factory=list)
    """Those found by title."""
    by_doi: dict[str, Sequence[Record]] = field(default_factory=dict)
    """What has each DOI that is known. Nothing has one that is not registered."""
    searched: list[str] = field(default_factory=list)
    """The sources that answered a search by title, and that hold such works."""
    troubles: list[str] = field(default_factory=list)


class Difference(NamedTuple):
    """One field, as it prints on both sides. `why` is there if the two values do not tell."""

    role: str
    field: str
    ours: str
    theirs: str
    why: str = ""

    @property
    def name(self) -> str:
        """What to call the field. A record has no `howpublished` or `note`."""
        return "venue" if self.field in ("howpublished", "note") and self.role == "venue" else self.field


@dataclass(frozen=True)
class Verification:
    """A verdict with its grounds."""

    verdict: Verdict
    record: Record | None = None
    differences: Sequence[Difference] = ()
    unchecked: Sequence[str] = ()
    """The entry's fields that nothing could be held against."""
    gaps: Sequence[str] = ()
    """The roles that only the record fills, if it is beyond doubt the right one."""
    remark: str = ""
    """Why there is no record, or the notice of retraction."""
    concern: str = ""
    is_other_work: bool = False
    """Whether the record is only what the entry's identifier leads to."""
    is_settled: bool = False
    """Whether searching further sources could not change it."""

    @property
    def is_alarm(self) -> bool:
        """Whether someone should look at the entry."""
        return self.verdict not in ("confirmed", "unchecked")

    @property
    def grounds(self) -> str:
        """The source, the remark and what is left open, in a few words."""
        if self.record is None or self.verdict in ("not-found", "unchecked"):
            return self.remark
        left_open = f"unchecked: {', '.join(self.unchecked)}" if self.unchecked else ""
        return "; ".join(filter(None, (self.record.source, self.remark, left_open)))


def tally(results: Sequence[Verification]) -> str:
    """As in "3 entries: 2 confirmed, 1 differs"."""
    counts = Counter(result.verdict for result in results)
    found = (f"{counts[name]:,} {name.replace('-', ' ')}" for name in get_args(Verdict) if counts[name])
    return f"{plural(len(results), 'entry')}: {', '.join(found) or 'nothing to verify'}"
