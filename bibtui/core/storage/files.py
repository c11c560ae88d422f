"""Reading files with clear errors, and replacing them so that a failure leaves the original whole."""

import contextlib
import os
import re
import stat
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, Guess, decode
from bibtui.core.errors import BibError, FileError
from bibtui.core.limits import MAX_FILE_BYTES

_SIGNATURES = {
    b"%PDF-": "a PDF",
    b"PK\x03\x04": "a zip archive or office document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"SQLite format": "an SQLite database",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"{\\rtf": "an RTF document",
}
_IMPORT_ADVICE = ": import it with `bibtui add refs.bib FILE`"
_TEXT_FORMATS = (
    (re.compile(r"^TY  ?- ", re.MULTILINE), "a RIS file", _IMPORT_ADVICE),
    (re.compile(r'\A\s*(?:\[\s*)?\{\s*"'), "a JSON file", _IMPORT_ADVICE),
    (re.compile(r"\A\s*<(?:\?xml|!doctype|html)", re.IGNORECASE), "an XML or HTML file", ""),
)
_ENTRY_LINE = re.compile(r"(?:^|\r)[ \t]*@\w+\s*[{(]", re.MULTILINE)
_HEAD_LENGTH = 65536
# A smaller file is read whole in less time than a second drawing of the screen takes.
_LARGE_BYTES = 4_000_000
_PART_BYTES = 400_000


Signature = tuple[int, int, int, int] | None


class MissingFileError(FileError, FileNotFoundError):
    """The file is not there."""


class NotInPartsError(Exception):
    """The file has to be read whole."""


class WriteError(FileError):
    """The file could not be written, and is as it was."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")
        self.path = path


class Write(NamedTuple):
    """One file's new content."""

    path: Path
    chunks: Iterable[bytes]
    check: Callable[[], None] = lambda: None
    """Runs last thing before any file is replaced, and may raise to stop that."""
    done: Callable[[], None] = lambda: None
    """Runs if the file holds the new content in the end."""


class _Staged(NamedTuple):
    write: Write
    target: Path
    aside: Path
    in_place: bool


def signature(path: Path) -> Signature:
    """What changes when a file is written. No program can set the change time back."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_same_path(one: Path, other: Path) -> bool:
    """Whether two paths name one place. Hard links are two, as replacing one leaves the other."""
    return "\0" not in f"{one}{other}" and os.path.realpath(one) == os.path.realpath(other)


def is_same_file(one: Path, other: Path) -> bool:
    """Like `is_same_path`, but hard links are one: writing to either overwrites the other."""
    try:
        return one.samefile(other)
    except (OSError, ValueError):  # a new library has no file yet
        return is_same_path(one, other)


def read_bytes(path: Path) -> bytes:
    """A file's bytes, or FileError naming the cause."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise FileError(f"{path} is a folder, not a file")
        with path.open("rb") as file:
            if status.st_size > MAX_FILE_BYTES:
                data = None
            else:  # pipes and devices have no size, and may have no end
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(MAX_FILE_BYTES + 1)
    except FileError:
        raise
    except FileNotFoundError as error:
        raise MissingFileError(f"cannot read {path}: no such file") from error
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {path}: {_cause(error)}") from error
    if data is None or len(data) > MAX_FILE_BYTES:
        raise FileError(f"{path} is over the limit of {MAX_FILE_BYTES // 1_000_000} MB: split it")
    return data


def read_bib(path: Path, encoding: str | None = None, guess: Guess | None = None) -> tuple[str, Encoding]:
    """The text of a .bib file."""
    return decode_bib(read_bytes(path), str(path), encoding, guess)


def read_in_parts(path: Path) -> Generator[str, None, None]:
    """The text of a large .bib file in plain UTF-8, cut before lines that start with @.

    Raises NotInPartsError, sooner or later, for any other. `read_bib` reads that, or names the trouble.
    """
    try:
        if not _LARGE_BYTES < path.stat().st_size <= MAX_FILE_BYTES:
            raise NotInPartsError
        with path.open("rb") as file:
            rest, first = b"", True
            while data := rest + (more := file.read(_PART_BYTES)):
                cut = data.rfind(b"\n@") + 1 if more else len(data)
                if not cut or file.tell() > MAX_FILE_BYTES:
                    raise NotInPartsError
                if first and (cut < _HEAD_LENGTH or decode_bib(data[:cut], "")[1] != Encoding()):
                    raise NotInPartsError
                yield data[:cut].decode()
                rest, first = data[cut:], False
    except (OSError, ValueError) as error:
        raise NotInPartsError from error


def decode_bib(
    data: bytes, name: str, encoding: str | None = None, guess: Guess | None = None
) -> tuple[str, Encoding]:
    """Decode `data`, or raise FileError if it is plainly another kind of file."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise FileError(f"{name} is {kind}, not a .bib file")
    try:
        text, detected = decode(data, encoding, guess)
    except BibError as error:
        raise FileError(f"cannot read {name}: {error}") from error
    head = text[:_HEAD_LENGTH]
    if not _ENTRY_LINE.search(head):
        if "\0" in head:
            raise FileError(f"{name} holds binary data, not .bib text")
        for pattern, kind, advice in _TEXT_FORMATS:
            if pattern.search(head):
                raise FileError(f"{name} is {kind}, not a .bib file{advice}")
    return text, detected


def holds(path: Path, chunks: Iterable[bytes]) -> bool:
    """Whether the file is exactly these bytes."""
    try:
        with path.open("rb") as file:
            return all(file.read(len(chunk)) == chunk for chunk in chunks) and not file.read(1)
    except OSError:
        return False


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Write one file."""
    write_together([Write(path, chunks)])


def write_together(writes: Sequence[Write]) -> None:
    """Write all files or none: each is written aside and synced before the first is replaced."""
    with contextlib.ExitStack() as stack:
        targets: list[tuple[Path, os.stat_result | None]] = []
        for write in writes:
            with _naming_the_cause(write.path):
                target = Path(os.path.realpath(write.path))
                targets.append((target, _writable_status(target, write.path)))
        # In one order, so that two saves cannot wait for each other.
        folders = {target.parent: write.path for (target, _), write in zip(targets, writes, strict=True)}
        for folder in sorted(folders):
            with _naming_the_cause(folders[folder]):
                stack.enter_context(_locked_folder(folder))
        for target, _ in targets:
            _sweep(target)
        staged: list[_Staged] = []
        for write, (target, original) in zip(writes, targets, strict=True):
            aside = target.with_name(f"{_aside_prefix(target)}{os.getpid()}-{len(staged)}.tmp")
            stack.callback(_remove, aside)
            with _naming_the_cause(write.path):
                staged.append(
                    _Staged(write, target, aside, _write_aside(aside, write.chunks, target, original))
                )
        _replace_all(staged)


@contextlib.contextmanager
def _naming_the_cause(path: Path) -> Iterator[None]:
    try:
        yield
    except BibError:
        raise
    except (OSError, ValueError) as error:
        raise WriteError(path, _cause(error)) from error


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _replace_all(staged: Sequence[_Staged]) -> None:
    """Should a file refuse even now, those before it get their former content back."""
    former: dict[Path, bytes | None] = {}
    for write, target, _, _ in staged[:-1]:
        with _naming_the_cause(write.path):
            former[target] = target.read_bytes() if target.exists() else None
    for each in staged:
        each.write.check()
    replaced: list[_Staged] = []
    try:
        for each in staged:
            with _naming_the_cause(each.write.path):
                _replace(each)
            replaced.append(each)
    except WriteError:
        replaced = [each for each in replaced if not _put_back(each, former[each.target])]
        raise
    finally:
        for each in replaced:
            each.write.done()


def _replace(staged: _Staged) -> None:
    if staged.in_place:
        _overwrite(staged.target, staged.aside)
    else:
        staged.aside.replace(staged.target)


def _put_back(staged: _Staged, content: bytes | None) -> bool:
    try:
        if content is None:
            staged.target.unlink()
        else:
            _write_aside(staged.aside, [content], staged.target, staged.target.stat())
            _replace(staged)
    except OSError:
        return False
    return True


def rescue_path(path: Path) -> Path:
    """Where the whole new content waits while a file is overwritten in place."""
    target = Path(os.path.realpath(path))
    return target.with_name(f"{target.name[:55]}.bibtui-rescue")


def _aside_prefix(target: Path) -> str:
    return f".{target.name[:50]}.bibtui-"


def _sweep(target: Path) -> None:
    """Remove what a killed save left. The folder's lock shows that no other save is under way."""
    prefix = _aside_prefix(target)
    with contextlib.suppress(OSError):
        for left in target.parent.iterdir():
            if left.name.startswith(prefix) and left.name.endswith(".tmp"):
                left.unlink()


def _writable_status(target: Path, name: Path) -> os.stat_result | None:
    try:
        status = target.stat()
    except FileNotFoundError:
        if not target.parent.is_dir():
            raise WriteError(name, f"the folder {target.parent} does not exist") from None
        return None
    if not stat.S_ISREG(status.st_mode):
        raise WriteError(name, "it is not a regular file")
    # Renaming would get round the file's permissions, and root passes os.access regardless.
    if not status.st_mode & 0o222 or not os.access(target, os.W_OK):
        raise WriteError(name, "the file is read-only")
    return status


@contextlib.contextmanager
def _locked_folder(folder: Path) -> Iterator[None]:
    """Keep other bibtui processes out between the last check and the swap, and make that last."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
        with contextlib.suppress(OSError):  # and some cannot sync a folder
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _write_aside(aside: Path, chunks: Iterable[bytes], target: Path, original: os.stat_result | None) -> bool:
    """Write the new content, and say whether a rename would lose links or ownership."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    with os.fdopen(os.open(aside, flags, 0o666 if original is None else 0o600), "wb") as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
    if original is None:
        return False
    ownership_kept = _copy_ownership(aside, original)
    aside.chmod(stat.S_IMODE(original.st_mode))
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # access lists and tags, where the file system has them
            for name in os.listxattr(target):
                os.setxattr(aside, name, os.getxattr(target, name))
    return original.st_nlink > 1 or not ownership_kept


def _copy_ownership(aside: Path, original: os.stat_result) -> bool:
    status = aside.stat()
    if sys.platform != "win32" and (status.st_uid, status.st_gid) != (original.st_uid, original.st_gid):
        try:
            os.chown(aside, original.st_uid, original.st_gid)
        except OSError:
            return False
    return True


def _overwrite(target: Path, aside: Path) -> None:
    """Copy the new content into the same file. A failure puts the old back; a kill leaves a rescue copy."""
    old, new = target.read_bytes(), aside.read_bytes()
    rescue = rescue_path(target)
    with target.open("r+b", buffering=0) as file:
        aside.replace(rescue)
        try:
            _replace_content(file.fileno(), new)
        except OSError:
            _replace_content(file.fileno(), old)
            rescue.unlink()
            raise
    rescue.unlink()


def _replace_content(descriptor: int, data: bytes) -> None:
    os.lseek(descriptor, 0, os.SEEK_SET)
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
    os.ftruncate(descriptor, len(data))
    os.fsync(descriptor)


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
