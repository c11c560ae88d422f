"""A second process that answers requests, so that long work can use another core.

It is a fresh Python, as a fork would be unsafe beside threads and would count the library twice. It reads
requests from a pipe and ends when that closes, which the system sees to however this process ends.
"""

import gc
import os
import pickle
import sys
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

_LENGTH_BYTES = 8
# An isolated Python looks neither in the current folder nor in PYTHONPATH, so it is told where bibtui is.
_START = """
import sys
from importlib.util import module_from_spec, spec_from_file_location
spec = spec_from_file_location("bibtui", sys.argv[1])
sys.modules["bibtui"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["bibtui"])
from bibtui.lint.worker import serve
serve(*sys.argv[2:])
"""


def has_spare_core() -> bool:
    """Whether this process may use more than one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1


class Worker:
    """Has `function`, a generator from requests to replies, run in another process.

    Nothing here waits or raises: if there is one core, or the process cannot start or dies, no replies
    come, and the caller must do the work itself.
    """

    def __init__(self, function: Callable[[Iterator[Any]], Iterator[Any]]) -> None:
        import subprocess

        self._replies: deque[bytes] = deque()
        self._pipe: IO[bytes] | None = None
        self.stop: Callable[[], object] = lambda: None
        """Ends the process. So does dropping the worker."""
        if not (has_spare_core() and sys.executable) or getattr(sys, "frozen", False):
            return
        options = ["-I", *["-B"] * sys.dont_write_bytecode]
        options += ["-X", f"pycache_prefix={sys.pycache_prefix}"] if sys.pycache_prefix else []
        package = str(Path(__file__).absolute().parents[1] / "__init__.py")
        command = [sys.executable, *options, "-c", _START, package, function.__module__, function.__name__]
        with suppress(OSError, RuntimeError):  # no more processes, or no more threads
            pipe = subprocess.PIPE
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            self.stop = weakref.finalize(self, process.kill)
            Thread(target=_receive, args=(process.stdout, self._replies, process.wait), daemon=True).start()
            self._pipe = process.stdin

    def send(self, requests: Iterator[Any]) -> None:
        """Give it all its work. A thread reads the requests, one ahead of the process."""
        if self._pipe:
            with suppress(RuntimeError):
                Thread(target=_send, args=(self._pipe, map(pickle.dumps, requests)), daemon=True).start()

    def reply(self) -> Any:
        """The next reply, or None if there is none yet."""
        return pickle.loads(self._replies.popleft()) if self._replies else None


def _send(pipe: IO[bytes], messages: Iterator[bytes]) -> None:
    # Besides a broken pipe: what a message is made of may change just before the worker is stopped.
    with suppress(Exception), pipe:
        for message in messages:
            pipe.write(len(message).to_bytes(_LENGTH_BYTES) + message)
            pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[bytes]:
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        if len(message := pipe.read(length)) < length:
            return
        yield message


def _receive(pipe: IO[bytes], replies: deque[bytes], reap: Callable[[], object]) -> None:
    with suppress(OSError, MemoryError, OverflowError), pipe:  # a length that is none, from a stray print
        for message in _messages(pipe):
            replies.append(message)
    reap()


def serve(module: str, name: str) -> None:
    """What the other process does. A thread sends the replies, so that the work never waits for a reader."""
    gc.set_threshold(50_000)
    replies: SimpleQueue[bytes] = SimpleQueue()
    sender = Thread(target=_send, args=(sys.stdout.buffer, iter(replies.get, b"")))
    sender.start()
    try:
        for reply in getattr(import_module(module), name)(map(pickle.loads, _messages(sys.stdin.buffer))):
            replies.put(pickle.dumps(reply))
    finally:
        replies.put(b"")
