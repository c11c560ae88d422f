"""Records whose lines start with a tag, as in RIS and MEDLINE."""

from dataclasses import dataclass, field


@dataclass
class Record:
    """Its values in order. It knows which tags have been used, so that the others can be named."""

    line: int
    values: list[tuple[str, str]] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def peek(self, *tags: str) -> list[str]:
        """The values of these tags, tag by tag, without using them."""
        return [value for tag in tags for each, value in self.values if each == tag]

    def every(self, *tags: str) -> list[str]:
        """The values of these tags, in the record's order."""
        self.used.update(tags)
        return [value for tag, value in self.values if tag in tags]

    def first(self, *tags: str) -> str:
        """The first value of the first tag that has one. A tag that only repeats it is used too."""
        value = next(iter(self.peek(*tags)), "")
        self.take(value, *tags)
        return value

    def take(self, value: str, *tags: str) -> None:
        """Count those of the tags as used that hold this value."""
        self.used.update(tag for tag, each in self.values if each == value and tag in tags)

    def unused(self) -> list[str]:
        """The tags that nothing was made of."""
        return [tag for tag, _ in self.values if tag not in self.used]
