"""`bibtui diff`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from bibtui.cli.common import PATH, STDIN, encoding_option, read_standard_input, stop_collecting_garbage
from bibtui.cli.output import paint, reading, warn, write_json, write_lines
from bibtui.code_pages import guess_code_page
from bibtui.core.merge.comparing import Difference, Verb, compare
from bibtui.core.storage.files import read_bytes
from bibtui.core.storage.merging_files import read_versions

_COLOURS: dict[Verb, str] = {"added": "green", "removed": "red", "renamed": "yellow", "changed": "yellow"}


@click.command("diff")
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text")
@encoding_option
def command(old: Path, new: Path, form: str, encoding: str | None) -> None:
    """Show what changed, by entry and field, whatever the layout. Exits with 1 if anything did."""
    if old == new == STDIN:
        raise click.UsageError("only one of OLD and NEW can be standard input")
    stop_collecting_garbage()
    with reading([old, new]):
        contents = [
            ("standard input", read_standard_input()) if path == STDIN else (str(path), read_bytes(path))
            for path in (old, new)
        ]
        differences = compare(*(each.units for each in read_versions(contents, encoding, guess_code_page)))
    if form == "json":
        write_json(map(_as_json, differences))
    else:
        write_lines(line for difference in differences for line in _describe(difference))
        counts = Counter(difference.verb for difference in differences)
        warn(", ".join(f"{counts[verb]:,} {verb}" for verb in _COLOURS if counts[verb]) or "no changes")
    if differences:
        raise click.exceptions.Exit(1)


def _as_json(difference: Difference) -> dict[str, object]:
    facts = difference._asdict() | {"fields": [change._asdict() for change in difference.fields]}
    return {"change": facts.pop("verb"), **facts}


def _describe(difference: Difference) -> Iterator[str]:
    verb, kind, key, old_key, old_line, new_line, fields = difference
    name = f"{old_key} to {key}" if verb == "renamed" else key or ""
    subject = name if kind == "entry" else f"@{kind} {name}".rstrip() if kind != "comment" else kind
    yield paint(
        f"{verb} {subject or 'an entry without a key'} (line {new_line or old_line})",
        _COLOURS[verb],
        bold=True,
    )
    for field, old, new in fields:
        label = f"{field.lstrip('@')}: " if kind == "entry" or len(fields) > 1 else ""
        before, after = ([] if value is None else value.splitlines() or [""] for value in (old, new))
        # Of a comment, such as JabRef's groups, only the lines that differ are shown.
        shared = set(before) & set(after)
        yield from (paint(f"  - {label}{line}", "red") for line in before if line not in shared)
        yield from (paint(f"  + {label}{line}", "green") for line in after if line not in shared)
