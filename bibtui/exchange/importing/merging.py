"""An import as a merge: each work is new, already there, adds fields, or conflicts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from bibtui.core.errors import BibError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.key_index import split_keys
from bibtui.exchange.attachments import with_attachment, written_text
from bibtui.exchange.conversion.draft import DraftField
from bibtui.exchange.importing.adding import PARENT_FIELDS, Addition, Planner
from bibtui.exchange.importing.filling import Filling
from bibtui.exchange.importing.offers import TYPE, Offer, offers_to, without_echoes
from bibtui.exchange.work import Work
from bibtui.library.duplicates.profiles import profile_of
from bibtui.library.library import Library
from bibtui.likeness.differences import may_differ
from bibtui.likeness.matching import rests_on_main_title
from bibtui.likeness.profile import Profiler

Status = Literal["conflict", "adds", "new", "twice", "there"]
_BY_KEY = "same key"
_COUNTED: dict[Status, str] = {
    "new": "new",
    "adds": "adding fields",
    "conflict": "conflicting",
    "there": "already there",
    "twice": "given twice",
}


@dataclass(eq=False)
class Incoming:
    """One work, how it stands to the library, and what is to become of it."""

    work: Work
    entry: Entry | None = None
    reason: str = ""
    """Why `entry` is taken for the same work."""
    first: Work | None = None
    """The earlier work of this import that it repeats."""
    offers: list[Offer] = field(default_factory=list)
    attachment: Path | None = None
    """A file that `entry` does not link to yet."""
    refusal: str = ""
    """Why its file cannot be attached, or why `entry` cannot be changed."""
    settled: bool = False
    """Whether the user has chosen among the offers."""
    separate: bool = False
    """Whether it is added, although it seems to be there."""
    left_out: bool = False

    @property
    def conflicts(self) -> list[Offer]:
        """The offers that someone has yet to decide."""
        return [] if self.settled else [offer for offer in self.offers if offer.kind == "conflict"]

    @property
    def gains(self) -> list[Offer]:
        """What the entry gets. While anything conflicts it may be another work, so it gets nothing."""
        return [] if self.conflicts else [offer for offer in self.offers if offer.taken]

    @property
    def status(self) -> Status:
        """How it stands, after the user's choices."""
        if self.separate or not (self.entry or self.first):
            return "new"
        if self.entry is None:
            return "twice"
        return "conflict" if self.conflicts else "adds" if self.gains or self.attachment else "there"

    @property
    def has_effect(self) -> bool:
        """Whether there is anything to take or leave out."""
        return self.status in ("new", "adds") or self.attachment is not None

    @property
    def their_key(self) -> str:
        """The key that the work's authors cite it by, if that does not lead to our entry."""
        work, entry = self.work, self.entry
        if entry is None or work.entry is None or work.key == entry.key:
            return ""
        is_alias = entry.document.dialect == "biblatex" and entry.document.database.find(work.key) is entry
        return "" if is_alias and work.key.lower() != entry.key.lower() else work.key

    @property
    def alias(self) -> str:
        """Their key, if biblatex's `ids` can make it lead to our entry."""
        key, entry = self.their_key, self.entry
        if not key or entry is None or entry.document.dialect != "biblatex":
            return ""
        is_free = entry.document.database.find(key) in (None, entry)
        return key if is_free and self.status in ("adds", "there") and not self.refusal else ""


def tally(incoming: Iterable[Incoming]) -> dict[Status, str]:
    """How many works have each status, in words."""
    counts = Counter(each.status for each in incoming)
    return {status: f"{counts[status]:,} {words}" for status, words in _COUNTED.items() if counts[status]}


class Merger:
    """Compares the planner's works with the library, and plans what is taken of them."""

    def __init__(self, library: Library, planner: Planner) -> None:
        self._library, self._planner = library, planner
        self._profiler = Profiler(library.database.tex_macros)
        self._promised: dict[Entry, dict[str, str]] = {}
        self._links: set[tuple[Entry, Path]] = set()
        self._planned: tuple[object, Addition] | None = None
        self.incoming: list[Incoming] = []
        self.keeps_their_keys = False

    def comparing(self) -> Job[list[Incoming]]:
        """Fill `incoming`."""
        yield from map_job(self._match_by_key, self._planner.works)
        self.incoming = yield from map_job(self._compare, self._planner.works)
        return self.incoming

    def plan(self) -> Addition:
        """The change for the choices as they stand."""
        return self._plan([each for each in self.incoming if not each.left_out])

    def plan_all(self) -> Addition:
        """The change if no work were left out."""
        return self._plan(self.incoming)

    def _plan(self, taken: Sequence[Incoming]) -> Addition:
        works = [each.work for each in taken if each.status == "new"]
        fillings = [filling for each in taken if (filling := self._filling(each))]
        choices = works, [vars(filling) for filling in fillings]
        if self._planned is None or self._planned[0] != choices:
            self._planned = choices, self._planner.plan(works, fillings)
        return self._planned[1]

    def _filling(self, incoming: Incoming) -> Filling | None:
        gains, alias = incoming.gains, incoming.alias if self.keeps_their_keys else ""
        if incoming.entry is None or incoming.separate or not (gains or alias or incoming.attachment):
            return None
        return Filling(
            incoming.entry,
            incoming.work,
            [offer.theirs for offer in gains if offer.theirs.name != TYPE],
            [name for offer in gains for name in offer.replaces],
            next((offer.theirs.text for offer in gains if offer.theirs.name == TYPE), ""),
            incoming.attachment,
            alias,
        )

    def _match_by_key(self, work: Work) -> None:
        """A correction or a conversion may make a copy of our entry seem another work, but for its key."""
        duplicates = self._planner.duplicates[work]
        namesakes = self._library.database.with_key(work.key) if work.entry else ()
        if any(entry in namesakes for entry, _ in duplicates):
            duplicates.sort(key=lambda match: (match[0].key != work.key, match[0] not in namesakes))
        elif namesakes and not duplicates and not namesakes[0].commented:
            ours, theirs = self._library.database.resolved(namesakes[0]), work.resolved()
            disputed = {each.name for each in self._offers(work, namesakes[0]) if each.kind == "conflict"}
            agreed = (ours.keys() & theirs.keys()) - disputed
            is_untitled = "title" not in ours and "title" not in theirs and not disputed
            if "title" in agreed or is_untitled or (disputed == {"title"} and "pages" in agreed):
                duplicates.append((namesakes[0], _BY_KEY))

    def _compare(self, work: Work) -> Incoming:
        if not self._planner.duplicates[work]:
            return Incoming(work, first=self._planner.repeats.get(work))
        entry, reason = self._planner.duplicates[work][0]
        incoming = Incoming(work, entry, reason, offers=self._offers(work, entry))
        added = {offer.name: offer for offer in incoming.offers if offer.kind == "added"}
        is_doubtful = reason == _BY_KEY or (work.key != entry.key and reason != "same DOI")
        if is_doubtful and (name := may_differ(entry.type, added)):
            added[name].kind, added[name].taken = "conflict", False
        elif is_doubtful and incoming.gains:
            self._dispute_subtitle(incoming, entry)
        if work.attachment and (link := (entry, work.attachment.resolve())) not in self._links:
            self._links.add(link)
            try:
                linked = written_text(entry, "file")
                with_attachment(linked, work.attachment, entry.document, self._library.settings, entry.key)
                incoming.attachment = work.attachment
            except BibError as error:
                incoming.refusal = str(error)
        if entry.syntax.is_broken and (incoming.offers or incoming.attachment or incoming.alias):
            return Incoming(work, entry, reason, refusal=f"{entry.key} has a syntax problem: mend that first")
        promised = self._promised.setdefault(entry, {})
        promised.update((offer.name, offer.theirs.text) for offer in incoming.gains)
        return incoming

    def _dispute_subtitle(self, incoming: Incoming, entry: Entry) -> None:
        """One author may write two papers in a year that differ only in a subtitle."""
        work, ours = incoming.work, self._library.database.resolved(entry)
        profiles = (
            profile_of(self._profiler, *side) for side in ((entry.type, ours), (work.type, work.resolved()))
        )
        if rests_on_main_title(*profiles):
            offer = next((each for each in incoming.offers if each.name == "title"), None)
            if offer is None:  # ours has the subtitle, in a field of its own
                whole = ": ".join(filter(None, map(ours.get, ("title", "subtitle"))))
                offer = Offer("conflict", whole, DraftField("title", work.resolved()["title"]))
                offer.replaces = ("subtitle",)
                incoming.offers.insert(0, offer)
            offer.kind, offer.taken = "conflict", False

    def _offers(self, work: Work, entry: Entry) -> list[Offer]:
        planner = self._planner
        # What a parent that both have adds or disputes is offered to the parent.
        database, own = self._library.database, entry.fields
        ours = [database.find(key) for name in PARENT_FIELDS for key in split_keys(own.get(name, ""))]
        shares_parents = all(parent and parent in ours for parent in planner.parents(work, {}))
        if shares_parents and work.entry and (work.type, work.fields) == (entry.type, own):
            return []
        written = planner.values(work, standing_alone=not shares_parents)
        their_type, values = planner.adapter_for(entry.document).adapt(work, written)
        skipped = (*PARENT_FIELDS, "file") if work.attachment else PARENT_FIELDS
        theirs: dict[str, DraftField] = {}
        for value in values:
            if value.name not in skipped:
                theirs.setdefault(value.name, self._as_read_here(work, value))
        # A value that names other entries is the same if it leads to the same works.
        for name in theirs.keys() & own.keys():
            if planner.relinked(work, theirs[name], {}).text == own[name]:
                theirs[name] = DraftField(name, own[name])
        offers = offers_to(entry, their_type, theirs, self._promised.get(entry, {}))
        if offers and work.entry and entry.document.dialect == "biblatex":
            return without_echoes(offers, entry, work.type)
        return offers

    def _as_read_here(self, work: Work, value: DraftField) -> DraftField:
        """With our meaning for a macro that their file does not define, or else its name."""
        if work.entry is None:
            return value
        scopes = work.entry.scope, self._library.database.scope
        if any(part.is_macro and scopes[0].get(part.text.lower()) is None for part in value.parts):
            return value._replace(
                text="".join(
                    next((text for scope in scopes if (text := scope.get(part.text.lower()))), part.text)
                    if part.is_macro
                    else part.text
                    for part in value.parts
                )
            )
        return value
