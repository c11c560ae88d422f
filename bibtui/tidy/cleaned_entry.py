"""An entry on its way through `clean`."""

from dataclasses import dataclass, field

from bibtui.core.model.blocks import Entry


@dataclass(eq=False, slots=True)
class CleanedEntry:
    """The fields that an entry will be written with."""

    entry: Entry
    sources: dict[str, str] | None
    """Each field's value in source form; None for an entry that passes through as written."""
    texts: dict[str, str]
    """What each field says, whether through a macro or not."""
    unblessed: dict[str, str] = field(default_factory=dict)
    """The text of the dropped fields that describe the work, and so may tell it from another."""

    @property
    def place(self) -> str:
        """The entry, for a message."""
        return f"{self.entry.key or 'an entry without a key'} (line {self.entry.line})"

    def set_text(self, name: str, text: str) -> None:
        """Give a field new text, if the entry is rewritten at all."""
        if self.sources is not None:
            self.sources[name], self.texts[name] = f"{{{text}}}", text
