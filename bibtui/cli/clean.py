"""`bibtui clean`."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import STDIN, dialect_option, encoding_option, file_argument
from bibtui.cli.output import run_job, warn, write_bytes
from bibtui.cli.papers import open_bib_files
from bibtui.core.errors import BibError
from bibtui.core.model.datamodel import Dialect
from bibtui.tidy.cleaning import CleanOptions, clean

_BIBLINT_OPTION = re.compile(r"--?(sort|reverse|blessed|quiet|merge-journal-names)(?:=(.*))?", re.DOTALL)
_SWITCHES = ("reverse", "quiet")
_TRUTHS = dict.fromkeys(("true", "t", "1"), True) | dict.fromkeys(("false", "f", "0"), False)


class _BiblintCommand(click.Command):
    """Also takes options as biblint does: with one dash, and switches with true or false."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, list(_respelt(args, ctx)))


def _respelt(args: Sequence[str], ctx: click.Context) -> Iterator[str]:
    waiting = list(reversed(args))
    while waiting:
        word = waiting.pop()
        option = _BIBLINT_OPTION.fullmatch(word)
        if word == "--":
            yield from (word, *reversed(waiting))
            return
        if option is None:
            yield word
            continue
        name, value = option.groups()
        if name not in _SWITCHES:
            yield f"--{name}" if value is None else f"--{name}={value}"
            continue
        if value is None:
            value = waiting.pop() if waiting and waiting[-1].lower() in ("true", "false") else "true"
        if value.lower() not in _TRUTHS:
            raise click.UsageError(f"--{name} takes true or false, not {value!r}", ctx)
        yield f"--{name}" if _TRUTHS[value.lower()] else f"--no-{name}"


@click.command("clean", cls=_BiblintCommand)
@file_argument
@click.option("--sort", default="year", metavar="FIELD", help="Order by this field (year), by key, or none.")
@click.option("--reverse/--no-reverse", default=True, help="Descending order, so newest first (the default).")
@click.option("--blessed", multiple=True, metavar="F1,F2", help="Keep these fields too.")
@click.option(
    "--merge-journal-names",
    type=int,
    default=0,
    metavar="N",
    help="Give one macro to the spellings of each journal that is named at least N times.",
)
@click.option("--quiet/--no-quiet", help="Do not say what was dropped.")
@dialect_option
@encoding_option
def command(
    path: Path,
    sort: str,
    reverse: bool,
    blessed: Sequence[str],
    merge_journal_names: int,
    quiet: bool,
    dialect: Dialect | None,
    encoding: str | None,
) -> None:
    """Print a file in normal form, dropping comments, repeats and fields that no style reads.

    FILE is never changed. biblint's spellings work too, as in -sort journal -reverse false.
    """
    [document] = open_bib_files([path], encoding, dialect).documents
    if path != STDIN and _is_standard_output(path):
        raise BibError(f"the output goes into {path} itself: send it to another file")
    options = CleanOptions(
        sort=None if sort.lower() in ("none", "") else sort.lower(),
        reverse=reverse,
        blessed=[name.strip() for names in blessed for name in names.split(",")],
        merge_journals=merge_journal_names,
    )
    text, notes = run_job("Cleaning", clean(document, options))
    write_bytes(document.encoding.encode(text), document.encoding)
    for note in () if quiet else notes:
        warn(note)


def _is_standard_output(path: Path) -> bool:
    try:
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False
