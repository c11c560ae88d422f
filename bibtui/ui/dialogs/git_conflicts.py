"""The chooser for a file's git conflicts, in which an entry can also be kept in both versions."""

from collections.abc import Iterator, Sequence

from bibtui.core.encoding import readable
from bibtui.core.merge.resolving import Choice, Dispute, Resolution
from bibtui.ui.dialogs.chooser import Chooser, Row

_NOTE = "● stays. If two entries stay with one key, theirs gets a new one."
_LONGEST_LINE = 80
_MOST_LINES = 12


class ConflictChooser(Chooser):
    """When it is accepted, the choices are in the resolution's disputes."""

    def __init__(self, title: str, resolution: Resolution) -> None:
        self._disputes = resolution.disputes
        self._shown: list[Row] = []
        self._links: list[tuple[Row, Dispute, Choice]] = []
        self._lay_out()
        ours, theirs = (
            side if label.lower() in ("", side.lower()) else f"{side}: {label}"
            for side, label in zip(("Ours", "Theirs"), resolution.labels, strict=True)
        )
        super().__init__(title, _NOTE, (ours, theirs), self._shown, {"enter": "resolve"}, "(none)")

    def _lay_out(self) -> None:
        self._links.clear()
        self._shown[:] = [row for dispute in self._disputes for row in self._rows_of(dispute)]

    def _rows_of(self, dispute: Dispute) -> Iterator[Row]:
        if dispute.ours and dispute.theirs and dispute.choices[0].part:
            yield Row("entry", dispute.ours.subject, dispute.theirs.subject, same=True)
        for choice in dispute.choices:
            name = f"  {choice.part.lstrip('@')}" if choice.part else dispute.kind
            show = _outline if dispute.apart else readable
            ours, theirs = (text and show(text) for text in (choice.ours, choice.theirs))
            row = Row(name, ours, theirs, choice.takes_theirs)
            self._links.append((row, dispute, choice))
            yield row

    def hints(self) -> Sequence[tuple[str, str]]:
        words = {"left": "ours", "right": "theirs", "<": "all ours", ">": "all theirs"}
        hints = [(key, words.get(key, word)) for key, word in super().hints()]
        return [*hints[:2], ("b", "both"), *hints[2:]]

    def press(self, key: str) -> bool:
        self.refuse("")
        for row, _, choice in self._links:
            choice.takes_theirs = row.right_chosen
        if key != "b":
            return super().press(key)
        dispute = next((dispute for row, dispute, _ in self._links if row is self.columns.current), None)
        if dispute and dispute.may_keep_both:
            self._keep_both(dispute)
        elif dispute:
            reason = "can have only one value" if dispute.ours and dispute.theirs else "is on one side only"
            self.refuse(f"{dispute.subject} {reason}.")
        return True

    def _keep_both(self, dispute: Dispute) -> None:
        """Keep both versions or, if they are kept already, go back to making one of them."""
        both_kept = dispute.apart and all(dispute.outcome())
        while any(
            row is self.columns.current and choice is not dispute.choices[0] for row, _, choice in self._links
        ):
            self.columns.navigate("up")
        dispute.lay_out(apart=not both_kept)
        self._lay_out()
        self.columns.rebuild()


def _outline(source: str) -> str:
    """Enough of a unit to know it by, so that an abstract does not push the next choice out of sight."""
    lines = [" ".join(line.split()) for line in readable(source).splitlines() if line.strip("} \t")]
    longest = _LONGEST_LINE * max(_MOST_LINES // 2 // max(len(lines), 1), 1)
    shown = [line if len(line) <= longest else f"{line[:longest]}…" for line in lines[:_MOST_LINES]]
    return "\n".join(shown + ["…"] * (len(lines) > _MOST_LINES)) or source
