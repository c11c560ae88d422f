"""An entry that is being filled in, field by field."""

from dataclasses import dataclass, field

from bibtui.core.edit import editing
from bibtui.core.edit.style import document_style
from bibtui.core.errors import EditError
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.core.model.document import Document
from bibtui.core.model.macros import MONTHS
from bibtui.core.model.skimming import sample_of
from bibtui.library.bulk_edits import counterparts
from bibtui.library.library import Library
from bibtui.library.source_edits import check_key

_FOR_ANY_WORK = ("doi", "url", "keywords", "crossref")
_SAMPLE = 200


class FieldError(EditError):
    """The entry is refused because of what `name` holds. The key's name is ""."""

    def __init__(self, name: str, cause: object) -> None:
        super().__init__(f"{name}: {cause}" if name else str(cause))
        self.name = name


@dataclass
class NewEntry:
    """`values` are TeX text, but for those that are just the name of one of `macros`."""

    library: Library
    document: Document
    type: str
    key: str = ""
    values: dict[str, str] = field(default_factory=dict)
    macros: set[tuple[str, str]] = field(default_factory=set)
    """The field and the name of each macro that was chosen."""
    added: list[str] = field(default_factory=list)
    """Fields that were asked for, beside those of the type."""

    def fields(self) -> dict[str, bool]:
        """The fields to offer, in order, each with whether the type requires it."""
        dialect, entries = self.document.dialect, self.document.entries
        known = ENTRY_TYPES[dialect].get(self.type)
        groups, optional = (known.required, known.optional) if known else ((), ())
        # A biblatex file that writes `journal` and `year` goes on so.
        used = [name for each in sample_of(entries, _SAMPLE) for name in each.field_names()]
        required = [group[0] if "author" in group else max(group, key=used.count) for group in groups]
        names = [*required, *(each for group in groups if "author" in group for each in group), *optional]
        if self.type not in ("set", "xdata"):
            basic = ["author", "title", "year" if dialect == "bibtex" else "date"]
            names = [*(basic if len(required) < 2 else ()), *names, *_FOR_ANY_WORK]
        return {name: name in required for name in (*names, *self._filled(), *self.added)}

    def change_type(self, entry_type: str) -> None:
        """What is typed stays, under the name that the new type prints."""
        self.type = entry_type
        for old, new in counterparts(
            self.document.dialect, entry_type, self._filled(), self._filled()
        ).items():
            self.values[new] = self.values.pop(old)
            self.macros = {(new if name == old else name, macro) for name, macro in self.macros}

    def _filled(self) -> dict[str, str]:
        return {name: text.strip() for name, text in self.values.items() if text.strip()}

    def is_macro(self, name: str) -> bool:
        """Whether the field holds a macro's name."""
        text = self.values.get(name, "").strip()
        return (name, text) in self.macros or (name == "month" and text in MONTHS)

    def value(self, name: str) -> str:
        """The field's text, as BibTeX will read it."""
        text = self.values.get(name, "").strip()
        return self.document.scope.get(text) or "" if self.is_macro(name) else text

    def generated_key(self) -> str:
        """The key that the pattern gives for the fields as they are."""
        fields = {name: self.value(name) for name in self._filled()}
        parent = self.library.database.find(fields["crossref"]) if "crossref" in fields else None
        inherited = parent.fields if parent else {}
        return self.library.key_maker().fresh(inherited | fields, entry_type=self.type)

    def change(self) -> Change:
        """Add the entry, without the fields that are empty."""
        document, filled, style = self.document, self._filled(), document_style(self.document)
        if not filled:
            raise EditError("every field is empty: fill in at least one")
        for name, text in filled.items():
            try:
                editing.check_text(text)
            except EditError as error:
                raise FieldError(name, error) from None
        key = self.key.strip() or self.generated_key()
        try:
            check_key(key, document)
        except EditError as error:
            raise FieldError("", error) from None
        fields = [
            (name, filled[name] if self.is_macro(name) else style.delimit(filled[name]))
            for name in self.fields()
            if name in filled
        ]
        source = style.entry(self.type, key, fields)
        parent = self.library.database.find(filled["crossref"]) if "crossref" in filled else None
        # BibTeX finds a parent only after its child, and a macro only before its use.
        if (
            parent
            and (parent.document, document.dialect, parent.commented) == (document, "bibtex", False)
            and all(
                parent.scope.get(filled[name]) == self.value(name) for name in filter(self.is_macro, filled)
            )
        ):
            return Change(f"Add {key}", editing.insert_before(parent, [source]))
        return Change(f"Add {key}", editing.append_blocks(document, [source]))
