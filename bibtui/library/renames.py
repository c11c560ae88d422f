"""Key changes that the manuscript has yet to follow. They are written when the .bib file is."""

from collections.abc import Callable, Mapping


class PendingRenames:
    """What each key cited in the manuscript on disk should become."""

    def __init__(self) -> None:
        self.mapping: dict[str, str] = {}
        self._earlier: list[dict[str, str]] = []

    def push(self, renames: Mapping[str, str]) -> None:
        """Follow a step that renames keys."""
        self._earlier.append(self.mapping)
        self._compose(renames)

    def pop(self, renames: Mapping[str, str], exists: Callable[[str], bool]) -> None:
        """Follow the undoing of such a step."""
        if self._earlier:
            self.mapping = self._earlier.pop()
        else:
            # Already written. After a merge both keys exist again, and the citations still work.
            self._compose({new: old for old, new in renames.items() if not exists(new)})

    def written(self) -> None:
        """The manuscript is up to date."""
        self.mapping, self._earlier = {}, []

    def _compose(self, renames: Mapping[str, str]) -> None:
        composed = {**renames, **{old: renames.get(new, new) for old, new in self.mapping.items()}}
        self.mapping = {old: new for old, new in composed.items() if old != new}
