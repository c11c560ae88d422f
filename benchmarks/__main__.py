"""Measure everything in one run, and print the table for docs/performance.md."""

import argparse
import compileall
import os
import platform
import shutil
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import bibtui
from benchmarks import bulk, commands, samples, screens
from bibtui.library.library import Library, open_documents

Medians = dict[str, float]
PARTS = ("launch", "search", "browse", "check", "bulk", "parse", "growth")
_CITED = 60
# Short runs vary the most, so each is made this many times.
_REPEATS = 5
# What is shown, the figure, and the figure that it stands beside.
ROWS = [
    ("Launch to a filled table", "launch", "floor"),
    ("The same, tugboat.bib", "launch small", "floor"),
    *(
        (f"Launch to the whole result of `{query}`, typed at once", f"search {query}", "floor")
        for query in screens.QUERIES
    ),
    ("Launch to all problems counted", "problems", "check"),
    ("`bibtui check acl.bib`", "check", "bibtex-tidy"),
    (f"`bibtui check paper.tex`, citing {_CITED}", "check paper", "BibTeX"),
    ("A cursor key while it searches, sorts, counts and checks: median", "key usual", ""),
    ("The same, longest", "key longest", ""),
    ("Peak memory after that", "memory", ""),
    ("An edit, to the screen and its problems", "edit", ""),
    ("A fix", "fix", ""),
    ("An undo", "undo", ""),
    ("Sort by author", "sort", ""),
    ("Save", "save", ""),
    ("A later search", "search later", ""),
    ("A keyword added to all entries: the plan", "bulk plan", ""),
    ("Applying it", "bulk apply", ""),
    ("Undoing it", "bulk undo", ""),
    ("The longest wait for a key meanwhile", "bulk key", ""),
    ("Peak memory after that", "bulk memory", ""),
    ("`parse` tugboat.bib and read every value", "parse bibtui", "parse bibtexparser"),
    ("The same", "parse bibtui", "parse pybtex"),
    ("The same", "parse bibtui", "parse citerra"),
    *(
        (f"`{name}`, tenfold against single", f"{name} tenfold", f"{name} single")
        for name in commands.COMMANDS
    ),
]


def figures_of(part: str, large: Path, small: Path, tidy: Path | None) -> screens.Figures:
    match part:
        case "launch":
            for _ in range(_REPEATS):
                yield from screens.floor()
                yield from screens.launch("launch", large)
                yield from screens.launch("launch small", small)
        case "search":
            library = Library(open_documents([large]))
            for query in screens.QUERIES:
                yield from screens.floor()
                yield from screens.search(large, query, len(library.search(query)))
        case "browse":
            yield from screens.browsing(large)
        case "check":
            yield from screens.editing(large)
            yield from commands.checking(large)
            yield from commands.tidying(large, tidy or commands.install_tidy(large.parent))
            keys = [entry.key for entry in open_documents([large])[0].entries]
            paper = samples.write_paper(large, keys[:: len(keys) // _CITED][:_CITED])
            for _ in range(_REPEATS):
                yield from commands.checking_paper(paper)
        case "bulk":
            yield from bulk.bulk(large)
        case "parse":
            yield from commands.parsing(small, len(open_documents([small])[0].entries))
        case "growth":
            tenfold = small.with_name("tenfold.bib")
            tenfold.write_bytes(samples.repeated(small, 10))
            yield from commands.growth(small, tenfold)


def measure(parts: list[str], large: Path, tidy: Path | None) -> Medians:
    figures = defaultdict(list)
    for part in parts:
        # A fresh folder, so that no part starts with the sort order, the journal or the paper of another.
        with tempfile.TemporaryDirectory() as folder:
            os.environ.update(XDG_STATE_HOME=f"{folder}/state", XDG_CONFIG_HOME=f"{folder}/config")
            large_copy = shutil.copyfile(large, Path(folder, "acl.bib"))
            small_copy = shutil.copyfile(samples.tugboat(), Path(folder, "tugboat.bib"))
            for name, value in figures_of(part, large_copy, small_copy, tidy):
                print(f"{name}: {_amount(name, value)}", file=sys.stderr)
                figures[name].append(value)
    return {name: statistics.median(values) for name, values in figures.items()}


def _amount(name: str, value: float) -> str:
    if name.endswith("memory"):
        return f"{value:.0f} MB"
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.2f} s"


def table(medians: Medians) -> Iterator[str]:
    yield "| Work | Measured | Beside |"
    yield "|---|---|---|"
    for title, name, other in ROWS:
        if name in medians:
            beside = other and (
                f"{medians[name] / medians[other]:.2f} × {other.removeprefix('parse ')} "
                f"({_amount(other, medians[other])})"
            )
            yield f"| {title} | {_amount(name, medians[name])} | {beside} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--runs", type=int, default=1, help="each figure is the median of this many")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--acl", type=Path, metavar="FILE", help="use this acl.bib, and fetch none")
    parser.add_argument("--tidy", type=Path, metavar="PROGRAM", help="use this bibtex-tidy, and install none")
    arguments = parser.parse_args()
    compileall.compile_dir(Path(bibtui.__file__).parent, quiet=1)  # as pip does on installing
    tidy = arguments.tidy and arguments.tidy.absolute()
    medians = measure(arguments.only * arguments.runs, arguments.acl or samples.anthology(), tidy)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("\n".join(table(medians)))


if __name__ == "__main__":
    main()
