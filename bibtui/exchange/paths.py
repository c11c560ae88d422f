"""Paths as people type, paste or drop them."""

import os
import re
from pathlib import Path
from urllib.parse import unquote


def typed_path(text: str) -> Path:
    """The path meant by text that may be quoted, escaped as in a shell, start with `~`, or be a file URL."""
    if os.path.lexists(text):
        return Path(text)
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1].replace("'\\''", "'")
    if url := re.fullmatch(r"(?is)file:(?://(?:localhost)?)?(?:/(?=[a-z]:))?(.+)", text):
        return Path(unquote(url[1], errors="surrogateescape"))
    if "\0" not in text:
        text = os.path.expanduser(text)
    unescaped = re.sub(r"\\(.)", r"\1", text)
    return Path(unescaped if not os.path.lexists(text) and os.path.lexists(unescaped) else text)
