"""`python -m benchmarks.merging FILE`: the CPU time of `merge` and `diff`, beside that of `load`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.screens import BIBTUI
from bibtui.core import load


def _seconds(*command: str | Path, status: int) -> float:
    before = os.times()
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode != status:
        raise RuntimeError(f"{command} failed: {done.stderr.decode()}")
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _edited(base: Path, path: Path, field: str) -> None:
    """A side that sets a field of a hundred entries, and appends one."""
    document = load(base)
    for entry in document.entries[:: len(document.entries) // 100 + 1]:
        document.set_field(entry, field, "changed")
    path.write_bytes(document.to_bytes() + f"\n@misc{{new-{field}, title = {{{field}}}}}\n".encode())


def main(base: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs, result = (Path(folder, name) for name in ("ours.bib", "theirs.bib", "result.bib"))
        _edited(base, ours, "note")
        _edited(base, theirs, "keywords")
        reading = _seconds(
            sys.executable, "-c", "import sys, bibtui.core as c; c.load(sys.argv[1])", base, status=0
        )
        print(f"load: {reading:.1f} s")
        for case in ("edited", "formatted and sorted too"):
            if case != "edited":
                _seconds(*BIBTUI, "format", "--sort", "title", theirs, status=0)
            result.write_bytes(ours.read_bytes())
            for name, files, status in (("merge", (base, result, theirs), 0), ("diff", (base, theirs), 1)):
                seconds = _seconds(*BIBTUI, name, *files, status=status)
                print(f"{name}, theirs {case}: {seconds:.1f} s, {seconds / reading:.0f} times load")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
