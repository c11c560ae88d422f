"""Results to standard output and messages to standard error, with nothing in them a terminal would obey."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import click

from bibtui.core.encoding import Encoding, readable
from bibtui.core.jobs import UNKNOWN, Job, Runner
from bibtui.core.storage.files import signature
from bibtui.core.text import printable

Result = TypeVar("Result")

_UNESCAPED_CONTROL = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_DIFF_COLOURS = {"+": "green", "-": "red", "@": "cyan"}
_QUIET_SECONDS = 0.5
_LARGE_BYTES = 20_000_000


def wants_colour() -> bool:
    """Colour only on a terminal, and never with NO_COLOR."""
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR")


def paint(text: str, colour: str | None = None, *, bold: bool = False) -> str:
    """`text` made printable, and coloured if colour is wanted."""
    text = printable(text)
    return click.style(text, fg=colour, bold=bold or None) if wants_colour() and (colour or bold) else text


def warn(message: str) -> None:
    """One line on standard error."""
    click.echo(f"bibtui: {printable(message)}", err=True)


def write_lines(lines: Iterable[str]) -> None:
    """Lines that `paint` or `printable` has made safe."""
    sys.stdout.writelines(f"{line}\n" for line in lines)
    sys.stdout.flush()


def write_bytes(data: bytes, encoding: Encoding | None = None) -> None:
    """A file's content: exact in a pipe or redirection, printable on a terminal."""
    if sys.stdout.isatty():
        sys.stdout.write(printable((encoding or Encoding()).decode(data), keep="\r\n\t"))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
    sys.stdout.flush()


def write_json(items: Iterable[object]) -> None:
    """A JSON array, one item to a line, in UTF-8 whatever the locale."""
    separator = "[\n"
    for item in items:
        text = readable(json.dumps(item, ensure_ascii=False))
        text = _UNESCAPED_CONTROL.sub(lambda control: f"\\u{ord(control[0]):04x}", text)
        sys.stdout.buffer.write(f"{separator}{text}".encode())
        separator = ",\n"
    sys.stdout.buffer.write(b"[]\n" if separator == "[\n" else b"\n]\n")
    sys.stdout.flush()


def write_diff(lines: Iterable[str]) -> None:
    """A unified diff. Control characters are shown, not sent; a pipe keeps the line ends."""
    if sys.stdout.isatty():
        write_lines(paint(line.rstrip("\r\n").expandtabs(), _DIFF_COLOURS.get(line[:1])) for line in lines)
    else:
        write_bytes("".join(printable(line, keep="\r\n\t") for line in lines).encode())


@contextmanager
def reading(paths: Sequence[Path]) -> Iterator[None]:
    """Say on a terminal's standard error that large files are being read, for as long as that lasts."""
    size = sum(found[1] for path in paths if (found := signature(path)))
    with StatusLine() as status:
        if size > _LARGE_BYTES:
            status.show(f"Reading {size / 1e6:.0f} MB…")
        yield


class StatusLine:
    """A line on a terminal's standard error that says how far the work is, and is wiped at the end."""

    def __init__(self) -> None:
        self._shown = ""

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            click.echo(f"\r{' ' * len(self._shown)}\r", nl=False, err=True)

    def show(self, line: str) -> None:
        """Replace what it says."""
        line = printable(line).ljust(len(self._shown))
        if line != self._shown and sys.stderr.isatty():
            click.echo(f"\r{line}", nl=False, err=True)
            self._shown = line


def run_job(doing: str, job: Job[Result]) -> Result:
    """Finish a job, and show how far it is on a terminal's standard error once that takes a while."""
    runner, seconds = Runner(job), _QUIET_SECONDS
    with StatusLine() as status:
        while not runner.run_for(seconds):
            status.show(f"{doing}…" if runner.progress == UNKNOWN else f"{doing} {runner.progress:4.0%}")
            seconds = 0.1
    return runner.result
