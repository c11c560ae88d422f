"""Merging three versions of a file on disk, as git's merge driver does."""

from collections.abc import Sequence
from pathlib import Path

from bibtui.core.encoding import Encoding, Guess, readable
from bibtui.core.merge.branches import Merged, merge_branches
from bibtui.core.storage import files

Version = tuple[str, Encoding]


def read_versions(contents: Sequence[tuple[str, bytes]], encoding: str | None, guess: Guess) -> list[Version]:
    """Decode versions of one file, each given with its name.

    Those in a legacy encoding share one guess, as another would make every accented entry look changed.
    """
    versions = [files.decode_bib(data, name, encoding, guess) for name, data in contents]
    guessed = [
        at for at, (_, each) in enumerate(versions) if each.guessed and not each.name.startswith("utf-16")
    ]
    if len({versions[at][1].name for at in guessed}) > 1:
        if any(versions[at][1].stray_bytes for at in guessed):
            common = "utf-8"
        else:
            common = files.decode_bib(b"\n".join(contents[at][1] for at in guessed), "", None, guess)[1].name
        for at in guessed:
            versions[at] = files.decode_bib(contents[at][1], contents[at][0], common)
    return versions


def merge_files(base: Path, ours: Path, theirs: Path, encoding: str | None, guess: Guess) -> Merged:
    """Write the merge into `ours`, which stays as it is if this raises."""
    paths = {"the base": base, "our side": ours, "their side": theirs}
    contents = [(f"{role} ({path})", files.read_bytes(path)) for role, path in paths.items()]
    versions = read_versions(contents, encoding, guess)
    merged = merge_branches(*(text for text, _ in versions))
    text, stored = merged.text, _merged_encoding(versions)
    if lacking := stored.lacks(text):
        merged.notes.append(
            f"the file is UTF-8 now, as {stored.label.removesuffix(' (guessed)')} has no {lacking[0]}"
        )
        text, stored = readable(text), Encoding()
    elif stored.name.startswith("utf-16"):
        text = readable(text)
    if (data := stored.encode(text)) != contents[1][1]:
        files.write_atomically(ours, [data])
    return merged


def _merged_encoding(versions: Sequence[Version]) -> Encoding:
    """A side's change of encoding or of byte-order mark is a change like any other."""
    (_, base), (_, ours), (_, theirs) = versions
    bom = theirs.bom if ours.bom == base.bom else ours.bom
    # Plain ASCII fits any encoding, so it says nothing.
    start, mine, other = (
        None if each == Encoding() and text.isascii() else each.name for text, each in versions
    )
    name = ((other or mine) if mine == start else (mine or other)) or "utf-8"
    return Encoding(name, bom=bom and name.startswith("utf"))
