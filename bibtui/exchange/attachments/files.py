"""What an entry can open, opening it, and attaching a file."""

import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from bibtui.core.edit import editing
from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.dialect import jabref_meta
from bibtui.core.model.document import Document
from bibtui.core.text import unpaired_braces
from bibtui.exchange.attachments import file_field
from bibtui.exchange.links import SCHEME, links_of, quoted
from bibtui.exchange.paths import typed_path
from bibtui.settings import Settings

DOCUMENT_SUFFIXES = frozenset(
    {
        *(".pdf", ".djvu", ".djv", ".epub", ".mobi", ".dvi", ".txt", ".md", ".rtf", ".docx", ".odt"),
        *(".pptx", ".odp", ".xlsx", ".ods", ".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".webp"),
    }
)
_FILE_FIELDS = ("file", "pdf")
_WEB = re.compile(r"https?://[^/\s]", re.IGNORECASE)
_REMOTE = re.compile(r"(?:https?|ftp)://", re.IGNORECASE)
# Some desktops go by content, not by name.
_PROGRAM_STARTS = (b"#!", b"\x7fELF", b"MZ", b"[Desktop Entry]", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_MOST_STEPS_UP = 2


class Target(NamedTuple):
    """A link, or a file's real path. Ask before opening one that is not `safe`."""

    location: str
    label: str
    safe: bool


def targets(entry: Entry, settings: Settings) -> list[Target]:
    """What can be opened, best first: attached PDFs, other documents, the DOI, arXiv and the URL."""
    attached = [found for _, found in _attached(entry, settings) if found]
    attached.sort(key=lambda target: not target.location.lower().endswith(".pdf"))
    for label, link in links_of(entry):
        is_file = link.lower().startswith("file:")
        found = _locate([link], _folders(entry.document, settings)) if is_file else _link(link, label)
        attached += [found] if found else []
    unique: dict[str, Target] = {}
    for target in attached:
        unique.setdefault(target.location, target)
    return sorted(unique.values(), key=lambda target: not target.safe)


def missing_files(entry: Entry, settings: Settings) -> list[str]:
    """The attached files that are nowhere to be found."""
    return [name for name, found in _attached(entry, settings) if found is None]


def written_text(entry: Entry, name: str) -> str:
    """A field's text with its spaces as written: BibTeX folds them, but a file's name may hold two."""
    field = entry.syntax.field(name)
    if field and field.is_literal and not re.search(r"[\r\n]", field.pieces[0].text):
        return readable(field.pieces[0].text).strip()
    return entry.fields.get(name, "")


def _attached(entry: Entry, settings: Settings) -> Iterator[tuple[str, Target | None]]:
    fields = entry.document.database.resolved(entry)
    for name in _FILE_FIELDS:
        if value := written_text(entry, name) or fields.get(name):
            yield from _locate_all(value, _folders(entry.document, settings))


def _locate_all(value: str, folders: Sequence[Path]) -> Iterator[tuple[str, Target | None]]:
    # Better BibTeX escapes nothing in a lone path, not even a semicolon.
    if not _REMOTE.match(value) and (whole := _locate([value], folders)):
        yield value, whole
        return
    for part in file_field.split_files(value):
        readings = file_field.readings(part)
        yield readings[0], _locate(readings, folders)


def _locate(readings: Sequence[str], folders: Sequence[Path]) -> Target | None:
    for reading in readings:
        if _REMOTE.match(reading):
            return _link(reading, "Attached link")
        for spelling in dict.fromkeys((reading, normalize("NFC", reading), normalize("NFD", reading))):
            path = typed_path(spelling) if spelling.startswith(("file:", "~")) else Path(spelling)
            for folder in folders:
                if os.path.exists(folder / path):  # noqa: PTH110 (never raises)
                    real = (folder / path).resolve()
                    return Target(str(real), real.name, _is_document(real))
    return None


def _link(link: str, label: str) -> Target:
    return Target(quoted(link), label, bool(_WEB.match(link)))


def _is_document(path: Path) -> bool:
    if path.suffix.lower() not in DOCUMENT_SUFFIXES or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return not file.read(64).lstrip().startswith(_PROGRAM_STARTS)
    except OSError:
        return False


def _folders(document: Document, settings: Settings) -> list[Path]:
    """Where relative paths start: JabRef's folders, the configured one, then the file's own."""
    own = document.path.absolute().parent if document.path else Path.cwd()
    declared = [value for name, value in jabref_meta(document).items() if name.startswith("fileDirectory")]
    folders = [own / typed_path(re.sub(r"\\(.)", r"\1", value)) for value in declared]
    folders += [settings.pdf_folder.absolute()] if settings.pdf_folder else []
    # A linked .bib file may have its papers beside the link, or beside the file itself.
    return [*folders, own, document.path.resolve().parent if document.path else own]


def open_target(target: Target) -> None:
    """Hand the target to the system's opener, and return at once."""
    location = target.location
    if not (Path(location).is_absolute() or SCHEME.match(location)):  # so it cannot pass for an option
        raise BibError(f"cannot open {location}: it is neither a link nor a full path")
    try:
        if sys.platform == "win32":
            os.startfile(location)
            return
        names = ("open",) if sys.platform == "darwin" else ("xdg-open", "wslview")
        opener = next(filter(None, map(shutil.which, names)), None)
        if opener is None:
            raise BibError(f"cannot open {location}: {names[0]} is not installed")
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            [opener, location], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )
    except (OSError, ValueError) as error:
        raise BibError(f"cannot open {location}: {error}") from error
    threading.Thread(target=process.wait, daemon=True).start()  # leaves no zombie


def attach_change(entry: Entry, path: Path | str, settings: Settings) -> Change:
    """Add a file to the `file` field, in the form the .bib file uses. Text is taken as a user types it."""
    path = Path(os.path.abspath(typed_path(str(path))))
    if not os.path.isfile(path):
        cause = "it is a folder" if os.path.isdir(path) else "no such file"
        raise BibError(f"cannot attach {path}: {cause}")
    text = with_attachment(written_text(entry, "file"), path, entry.document, settings, entry.key)
    return Change(f"Attach {path.name}", editing.set_first(entry, "file", text))


def with_attachment(value: str, path: Path, document: Document, settings: Settings, key: str = "") -> str:
    """The `file` field of entry `key` with one more file, whose path is absolute."""
    folders, real = _folders(document, settings), str(path.resolve())
    before = [found.location for _, found in _locate_all(value, folders) if found] if value else []
    if real in before:
        raise BibError(f"{path.name} is already attached to {key}")
    if len(before) == 1 and ";" in value and _locate([value], folders):
        value = value.replace(";", "\\;")
    form = file_field.form_of(value) if value else _usual_form(document)
    for written in _spellings(path, folders):
        text = file_field.with_file(value, written, form)
        # Another file of the same name, in a folder that is searched earlier, would be opened instead.
        if [found.location for _, found in _locate_all(text, folders) if found] == [*before, real]:
            if "\n" in text or unpaired_braces(text):
                break
            return text
    raise BibError(f"cannot attach {path.name}: a field cannot hold that name, so rename the file")


def _spellings(path: Path, folders: Sequence[Path]) -> list[Path]:
    inside = [path.relative_to(folder) for folder in folders if path.is_relative_to(folder)]
    nearby = [
        Path(*[".."] * steps, path.relative_to(above))
        for folder in folders
        for steps, above in enumerate(folder.parents[:-1][:_MOST_STEPS_UP], 1)
        if path.is_relative_to(above)
    ]
    return [*inside, *nearby, path]


def _usual_form(document: Document) -> file_field.Form:
    for entry in reversed(document.entries):
        if "file" in entry.text.lower() and (value := entry.fields.get("file")):
            return file_field.form_of(value)
    return "jabref" if jabref_meta(document) else "bare"
