"""Measure everything in one run, and print the table for docs/performance.md."""

import argparse
import compileall
import os
import platform
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import bibtui
from benchmarks import commands, samples, screens
from bibtui.library.library import Library, open_documents

Medians = dict[str, float]
# What is shown, the figure, what it is divided by, and the bounds: must reach, aim for.
ROWS = [
    ("Launch to a filled table, tugboat.bib", "launch single", "floor", 2.5, 1.5),
    ("The same, tenfold", "launch tenfold", "floor", 4, 2),
    ("Typing `/Knuth` to a table full of results, tenfold, 3 s after launch", "search", "floor", 0.6, None),
    ("The same, to the final count", "search count", "floor", 0.6, None),
    ("The same, once the index is complete", "search later", "floor", 0.6, None),
    ("The same, in time", "search later", "", None, 0.05),
    ("Cursor key to screen while indexing and linting, 95th percentile", "cursor busy", "", 0.05, 0.016),
    ("The same, afterwards", "cursor idle", "", 0.05, 0.016),
    ("The first edit, to screen and problems", "edit", "", 0.1, 0.03),
    ("A fix", "fix", "", 0.1, 0.03),
    ("An undo", "undo", "", 0.1, 0.03),
    ("Sort by author", "sort", "", 0.5, 0.2),
    ("Save", "save", "", 0.5, 0.2),
    ("Peak memory", "memory", "", 300, 200),
    ("`parse` and read every value, tugboat.bib", "parse bibtui", "parse bibtexparser", 0.25, None),
    ("The same", "parse bibtui", "parse citerra", None, 1),
    ("The same", "parse bibtui", "parse pybtex", None, None),
    ("`bibtui check` tugboat.bib, whole process", "check single", "bibtex-tidy", 1.5, 0.5),
    *(
        (f"`{name}`, tenfold against single", f"{name} tenfold", f"{name} single", 12, 10)
        for name in commands.COMMANDS
    ),
]


def measure(folder: Path, runs: int, only: str | None) -> Medians:
    files = {"single": folder / "tugboat.bib", "tenfold": folder / "tenfold.bib"}
    files["single"].write_bytes(samples.tugboat().read_bytes())
    files["tenfold"].write_bytes(samples.repeated(files["single"], 10))
    library = Library(open_documents([files["single"]]))
    entries, found = len(library.entries), library.search("Knuth")
    tidy = commands.install_tidy(folder) if only != "screens" else None

    def one_run() -> screens.Figures:
        if only != "commands":
            for _ in range(3):  # launches vary the most
                yield from screens.floor()
                for name, path in files.items():
                    yield from screens.launch(name, path)
            yield from screens.search(
                files["tenfold"], found[35].key, f"{len(found) * 10:,} of {entries * 10:,}"
            )
            yield from screens.work(files["tenfold"])
        if tidy:
            yield from commands.parsing(files["single"], entries)
            yield from commands.commands(files, tidy)

    figures = defaultdict(list)
    for run in range(runs):
        # Fresh folders, so that no run starts with the sort order or the journal of another.
        os.environ.update(XDG_STATE_HOME=str(folder / f"state{run}"), XDG_CONFIG_HOME=str(folder / "config"))
        for name, value in one_run():
            print(f"run {run + 1}: {name} {value:.3f}", file=sys.stderr)
            figures[name].append(value)
    return {name: statistics.median(values) for name, values in figures.items()}


def _amount(name: str, value: float) -> str:
    return (
        f"{value:.0f} MB" if name == "memory" else f"{value * 1000:.0f} ms" if value < 1 else f"{value:.2f} s"
    )


def _verdict(value: float, bound: float | None, name: str) -> str:
    if bound is None:
        return ""
    return f"{_amount(name, bound) if name else f'{bound} ×'}: {'met' if value <= bound else '**missed**'}"


def table(medians: Medians) -> Iterator[str]:
    yield "| Work | Measured | Beside | Must reach | Aim for |"
    yield "|---|---|---|---|---|"
    for title, name, other, *bounds in ROWS:
        if name not in medians:
            continue
        value = medians[name] / medians[other] if other else medians[name]
        beside = (
            f"{value:.2f} × {other.removeprefix('parse ')} ({_amount(other, medians[other])})"
            if other
            else ""
        )
        verdicts = [_verdict(value, bound, "" if other else name) for bound in bounds]
        yield f"| {title} | {_amount(name, medians[name])} | {beside} | {' | '.join(verdicts)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="each figure is the median of this many")
    parser.add_argument("--only", choices=["screens", "commands"])
    arguments = parser.parse_args()
    compileall.compile_dir(Path(bibtui.__file__).parent, quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as folder:
        medians = measure(Path(folder), arguments.runs, arguments.only)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("\n".join(table(medians)))


if __name__ == "__main__":
    main()
