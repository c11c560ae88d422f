"""BibTeX's `change.case$`."""

import re
from string import ascii_lowercase, ascii_uppercase

# BibTeX changes ASCII letters only, but takes any other byte for a letter in a command's name.
_LOWER = str.maketrans(ascii_uppercase, ascii_lowercase)
_UPPER = str.maketrans(ascii_lowercase, ascii_uppercase)
_BRACE = re.compile(r"[{}]")
_COMMAND = re.compile(r"\\([^\0-@\[-`{-\x7f]*)([^\\]*)")
_AFTER_COLON = re.compile(r":[ \t\r\n]+(?=([^ \t\r\n]|\Z))")
_TWO_CASE_LETTERS = {"l", "o", "oe", "ae", "aa", "L", "O", "OE", "AE", "AA"}
_LOWER_ONLY_LETTERS = {"i", "j", "ss"}


def change_case(text: str, mode: str) -> str:
    """Convert to title ("t"), lower ("l") or upper ("u") case exactly as BibTeX does."""
    if mode not in ("t", "l", "u", "T", "L", "U"):
        raise ValueError(f"unknown case mode {mode!r}: use 't' (title), 'l' (lower) or 'u' (upper)")
    title = mode in "tT"
    table = _UPPER if mode in "uU" else _LOWER
    pieces = []
    position = 0
    while position < len(text):
        start = text.find("{", position)
        if start < 0:
            start = len(text)
        plain = text[position:start]
        # Title case spares the first character, and the first after a colon and white space.
        spared = {match.end() for match in _AFTER_COLON.finditer(plain)} if title else set()
        if title and position == 0:
            spared.add(0)
        changed = list(plain.translate(table))
        for index in spared - {len(plain)}:
            changed[index] = plain[index]
        position = group_end(text, start)
        group = text[start:position]
        if group.startswith("{\\") and len(plain) not in spared:
            group = _COMMAND.sub(lambda match: _change_command(match[1], match[2], table), group)
        pieces += [*changed, group]
    return "".join(pieces)


def group_end(text: str, start: int) -> int:
    """The position after the brace that closes the one at `start`, or the end of the text."""
    depth = 0
    for match in _BRACE.finditer(text, start):
        depth += 1 if match[0] == "{" else -1
        if not depth:
            return match.end()
    return len(text)


def _change_command(name: str, rest: str, table: dict[int, int]) -> str:
    """Inside a special character, text changes case, and so do the commands that are letters."""
    if table is _UPPER and name in _LOWER_ONLY_LETTERS:
        return name.upper() + rest.lstrip(" \t\r\n").translate(table)
    return "\\" + (name.translate(table) if name in _TWO_CASE_LETTERS else name) + rest.translate(table)
