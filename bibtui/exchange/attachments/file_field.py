"""The `file` field, in the forms that JabRef, Zotero, Better BibTeX, Mendeley and Ebib write."""

import re
from pathlib import PurePath
from typing import Literal

from bibtui.core.tex import to_unicode

Form = Literal["bare", "ebib", "jabref", "zotero", "mendeley"]

_ESCAPED = re.compile(r"\\([\\:;${}_&%#~])")
_TEX_GROUP = re.compile(r"\{\\(?:[^{}]|\{[^{}]*+\})*+\}")
_MENDELEY_BACKSLASH = "$\\backslash$"
_URL = re.compile(r"(?:https?|ftp|file)://", re.IGNORECASE)


def _split(text: str, separator: str) -> list[str]:
    """Cut at each separator that no backslash escapes."""
    cuts = [found.start() for found in re.finditer(rf"\\.|{separator}", text) if found[0] == separator]
    return [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(text)], strict=True)]


def split_files(value: str) -> list[str]:
    """The part of the value that speaks of each file."""
    parts = _split(value.replace(_MENDELEY_BACKSLASH, "\\"), ";")
    return [part.strip() for part in parts if part.strip(" :")]


def _described(part: str) -> list[str] | None:
    """The description, path and type of a part in the colon form, still escaped."""
    pieces = _split(part, ":")
    if len(pieces) < 3 or _URL.match(part):
        return None
    is_drive = re.fullmatch("[A-Za-z]", pieces[1]) and pieces[2].startswith(("\\", "/"))
    if is_drive or _URL.match(f"{pieces[1]}:{pieces[2]}"):
        pieces[1:3] = [f"{pieces[1]}:{pieces[2]}"]
    return [*pieces, ""][:3]


def readings(part: str) -> list[str]:
    """The paths or URLs that one file's part may mean, the likeliest first."""
    written = [part]
    if described := _described(part):
        written = [described[1], ":".join(_split(part, ":")[1:-1]), part]
    elif len(pieces := _split(part, ":")) == 2 and len(pieces[0]) != 1 and not _URL.match(part):
        written += reversed(pieces)
    found = []
    for path in filter(None, written):
        without_tex = _TEX_GROUP.sub(lambda group: to_unicode(group[0]), path)
        found += [_ESCAPED.sub(r"\1", without_tex), _ESCAPED.sub(r"\1", path), path]
    found += [path.replace("\\", "/") for path in found]
    if form_of(part) == "mendeley":  # it drops the leading slash
        found += [f"/{path}" for path in found if not path.startswith("/")]
    return list(dict.fromkeys(found))


def form_of(value: str) -> Form:
    """Whose form a value is in."""
    parts = split_files(value)
    described = _described(parts[0]) if parts else None
    if described is None:
        return "ebib" if "; " in value else "bare"
    return "zotero" if "/" in described[2] else "mendeley" if described[2].islower() else "jabref"


def with_file(value: str, path: PurePath, form: Form) -> str:
    """`value` with one more file."""
    text, kind = path.as_posix(), path.suffix[1:]
    escaped = re.sub(r"[\\:;$]" if form == "zotero" else r"[\\:;]", r"\\\g<0>", text)
    if form == "zotero":
        from mimetypes import guess_type

        part = f"{kind.upper()}:{escaped}:{guess_type(text)[0] or 'application/octet-stream'}"
    elif form in ("jabref", "mendeley"):
        part = f":{escaped}:{kind.upper() if form == 'jabref' else kind.lower()}"
    else:
        part = escaped if (value and form == "bare") or ";" in text else text
    return f"{value.rstrip('; ')}{'; ' if form == 'ebib' else ';'}{part}" if value else part
