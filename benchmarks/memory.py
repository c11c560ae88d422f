"""The most memory that a process and those it starts hold together, as Linux counts it."""

import contextlib
import re
import threading
from collections import defaultdict
from pathlib import Path

_EVERY = 0.25


def _megabytes(pid: int, file: str, label: str) -> float:
    """Nothing, for a process that has just ended."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        if found := re.search(
            rf"^{label}:\s+(\d+) kB", Path(f"/proc/{pid}/{file}").read_text(), re.MULTILINE
        ):
            return int(found[1]) / 1024
    return 0


def _family(ancestor: int) -> list[int]:
    children = defaultdict(list)
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            parent = (folder / "stat").read_bytes().rpartition(b")")[2].split()[1]
            children[int(parent)].append(int(folder.name))
    family = [ancestor]
    for pid in family:
        family += children[pid]
    return family


class PeakMemory:
    """The kernel keeps one process's peak. Several are sampled, and a page that they share counts once."""

    def __init__(self, pid: int) -> None:
        self._pid, self._together = pid, 0.0
        self._stopped = threading.Event()
        threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self) -> None:
        while not self._stopped.wait(_EVERY):
            if len(family := _family(self._pid)) > 1:
                now = sum(_megabytes(pid, "smaps_rollup", "Pss") for pid in family)
                self._together = max(self._together, now)

    @property
    def megabytes(self) -> float:
        return max(self._together, _megabytes(self._pid, "status", "VmHWM"))

    def stop(self) -> None:
        self._stopped.set()
