"""Setting up the merge driver in the git repository that holds the current folder."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from bibtui.cli.output import warn
from bibtui.core.encoding import decode
from bibtui.core.errors import BibError
from bibtui.core.storage import files
from bibtui.core.text import some_of

_ATTRIBUTE = "*.bib merge=bibtui"


def install_driver(encoding: str | None) -> None:
    """Name the driver in the repository's config and in .gitattributes. A second run changes nothing."""
    decode(b"", encoding)  # a wrong name is better told now than in a merge
    root = Path(_git("rev-parse", "--show-toplevel").removesuffix("\n"))
    attributes = root / ".gitattributes"
    if attributes.is_symlink():
        raise BibError(f"{attributes} is a symbolic link, which git does not follow")
    words = [*_program(), "merge", *(["--encoding", encoding] if encoding else [])]
    _git("config", "--local", "merge.bibtui.name", "bibtui: .bib files by entry and field")
    _git("config", "--local", "merge.bibtui.driver", f"{shlex.join(words).replace('%', '%%')} %O %A %B")
    content = files.read_bytes(attributes) if attributes.exists() else b""
    if any(line.split()[:1] == [b"*.bib"] and b"merge=bibtui" in line.split() for line in _lines(content)):
        warn("git merges .bib files by entry and field in this clone")
    else:
        newline = b"\r\n" if b"\r\n" in content else b"\n"
        ending = newline if content and not content.endswith(b"\n") else b""
        before = _drivers(root)
        files.write_atomically(attributes, [content, ending, _ATTRIBUTE.encode(), newline])
        warn(f"git merges .bib files by entry and field now: commit {os.path.relpath(attributes)}")
        if taken := [name for name, driver in before.items() if driver not in ("unspecified", "bibtui")]:
            warn(f"{some_of(taken)} had another merge attribute: to keep that, move its line to the end")
    warn("each clone must run `bibtui merge --install` once, as git does not share its config")
    if others := [name for name, driver in _drivers(root).items() if driver != "bibtui"]:
        warn(f"another attribute overrides this for {some_of(others)}: see `git check-attr merge FILE`")


def _lines(content: bytes) -> list[bytes]:
    return content.removeprefix(b"\xef\xbb\xbf").splitlines()


def _program() -> list[str]:
    """This bibtui by its full path, as an editor may run git with another PATH."""
    script = Path(sys.argv[0]).absolute()
    if script.stem == "bibtui" and os.access(script, os.X_OK) and script.is_file():
        return [script.as_posix()]
    # Without -P, Python would import modules from the repository that is being merged.
    return [Path(sys.executable).as_posix(), "-P", "-m", "bibtui"]


def _drivers(root: Path) -> dict[str, str]:
    """The merge attribute of each .bib file that git tracks."""
    tracked = _git("-C", str(root), "ls-files", "-z", "*.bib")
    told = _git("-C", str(root), "check-attr", "-z", "--stdin", "merge", given=tracked).split("\0")
    return dict(zip(told[::3], told[2::3], strict=False))


def _git(*arguments: str, given: str = "") -> str:
    try:
        done = subprocess.run(["git", *arguments], input=os.fsencode(given), capture_output=True, check=False)
    except FileNotFoundError:
        raise BibError("git is not installed, or not on the PATH") from None
    if done.returncode:
        cause = os.fsdecode(done.stderr).strip().partition("\n")[0].removeprefix("fatal: ")
        raise BibError(f"cannot install the merge driver: {cause or 'git failed'}")
    return os.fsdecode(done.stdout)
