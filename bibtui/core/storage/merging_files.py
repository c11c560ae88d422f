"""Merging three versions of a file on disk, as git's merge driver does."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, Guess, readable
from bibtui.core.merge.branches import Merged, merge_units
from bibtui.core.merge.units import units_of
from bibtui.core.storage import files


class Version(NamedTuple):
    """One version of a file, cut into units."""

    units: list[str]
    encoding: Encoding


def read_versions(contents: Sequence[tuple[str, bytes]], encoding: str | None, guess: Guess) -> list[Version]:
    """Read versions of one file, each given with its name. A unit that they share is held only once."""
    known: dict[str, str] = {}
    return [
        Version([known.setdefault(unit, unit) for unit in units_of(each.decode(data))], each)
        for (_, data), each in zip(contents, _encodings(contents, encoding, guess), strict=True)
    ]


def _encodings(contents: Sequence[tuple[str, bytes]], encoding: str | None, guess: Guess) -> list[Encoding]:
    """Legacy encodings share one guess, as another would make every accented entry look changed."""
    found = [files.decode_bib(data, name, encoding, guess)[1] for name, data in contents]
    guessed = [at for at, each in enumerate(found) if each.guessed and not each.name.startswith("utf-16")]
    if len({found[at].name for at in guessed}) > 1:
        if any(found[at].stray_bytes for at in guessed):
            common = "utf-8"
        else:
            common = files.decode_bib(b"\n".join(contents[at][1] for at in guessed), "", None, guess)[1].name
        for at in guessed:
            found[at] = files.decode_bib(contents[at][1], contents[at][0], common)[1]
    return found


def merge_files(base: Path, ours: Path, theirs: Path, encoding: str | None, guess: Guess) -> Merged:
    """Write the merge into `ours`, which stays as it is if this raises."""
    paths = {"the base": base, "our side": ours, "their side": theirs}
    versions = read_versions(
        [(f"{role} ({path})", files.read_bytes(path)) for role, path in paths.items()], encoding, guess
    )
    merged, stored = merge_units(*(each.units for each in versions)), _merged_encoding(versions)
    del versions  # encoding a large file needs their room
    text = merged.text
    if lacking := stored.lacks(text):
        merged.notes.append(
            f"the file is UTF-8 now, as {stored.label.removesuffix(' (guessed)')} has no {lacking[0]}"
        )
        text, stored = readable(text), Encoding()
    elif stored.name.startswith("utf-16"):
        text = readable(text)
    if not files.holds(ours, chunks := [*stored.chunks([text])]):
        files.write_atomically(ours, chunks)
    return merged


def _merged_encoding(versions: Sequence[Version]) -> Encoding:
    """A side's change of encoding or of byte-order mark is a change like any other."""
    (_, base), (_, ours), (_, theirs) = versions
    bom = theirs.bom if ours.bom == base.bom else ours.bom
    # Plain ASCII fits any encoding, so it says nothing.
    start, mine, other = (
        None if each == Encoding() and all(map(str.isascii, units)) else each.name for units, each in versions
    )
    name = ((other or mine) if mine == start else (mine or other)) or "utf-8"
    return Encoding(name, bom=bom and name.startswith("utf"))
