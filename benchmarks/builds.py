"""How well `check` foretells a real build, and what its fixes do to one.

Usage: python -m benchmarks.builds FILE.bib... [--route bibtex|biber] [--each N] [--seed N] [--suspects] [-v]

Each entry is cut out with its parents, @strings and preambles, and is checked and built alone: as it is,
after the safe fixes, and after all fixes. The figures are given twice: for bibtui told only the dialect and
the engine, and told the whole toolchain, as a paper would tell it.
"""

import argparse
import random
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from benchmarks.building import ROUTES, Build, Route
from bibtui.code_pages import guess_code_page
from bibtui.core.encoding import decode
from bibtui.core.jobs import finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.library.library import open_documents
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.rule import Finding
from bibtui.lint.selection import choose_rules
from bibtui.lint.subset import with_dependencies

WITHOUT_PAPER = Toolchain(engine="pdflatex")
# Anything but plain text and the commonest accents, in a field that may be printed.
SUSPECT = re.compile(r"""[^\x00-\x7f]|[$^]|(?<!\\)[&%#_]|\\(?![&%_#]|['"`^~][{A-Za-z]|[cv]\{)""")
UNPRINTED = {"abstract", "url", "doi", "biburl", "bibsource", "timestamp", "ee", "file", "keywords"}
# Failures that only the paper, or someone who knows the work, can mend.
NEEDS_PAPER = re.compile(r"Undefined control sequence|Environment \S+ undefined")
# Greek words, other scripts, emoji, and characters that a wrong encoding has lost.
NEEDS_FONT = re.compile(
    "[\\u0370-\\u03ff]{4}|[\\x80-\\x9f\\u03ac-\\u03af\\u03cc-\\u03ce\\u0400-\\u1cff\\u1f00-\\u1fff\\u3040-\\ud7ff\\ufb1d-\\ufdff\\ufffd"
    "\\U0001f000-\\U0001faff]"
)
NEEDS_PERSON = re.compile(
    r"cross reference|Circular|Cannot inherit|Repeated entry|not found|I can't find file"
)


@dataclass
class Case:
    """One entry, and how it builds at each stage."""

    name: str
    findings: list[Finding]
    sources: tuple[bytes, bytes, bytes]
    builds: Sequence[Build] = ()

    def errors(self, stage: int = 0) -> list[str]:
        return self.builds[stage].errors

    @property
    def is_caught(self) -> bool:
        """With an error; or with any finding about a command that the paper may define."""
        rules = {finding.rule.name for finding in self.findings}
        may_be_defined = "undefined-command" in rules and bool(NEEDS_PAPER.search(self.errors()[0]))
        return may_be_defined or any(finding.severity == "error" for finding in self.findings)

    @property
    def is_repairable(self) -> bool:
        """Whether the file alone tells what should be printed. This looks at the build, not at bibtui."""
        said = " ".join(error for build in self.builds for error in build.errors)
        # A command that is not in the file was made by the style, in lowering a title.
        undefined = re.findall(r"Undefined control sequence\. (\\\S+)", said)
        needs_paper = any(each.encode("latin-1") in self.sources[0] for each in undefined)
        letters = "".join(chr(int(code, 16)) for code in re.findall(r"\(U\+(\w+)\)", said))
        if "does not reach the end" in said or "Invalid UTF-8" in said:  # then the log names no character
            letters = decode(self.sources[0], None, guess_code_page)[0]
        return not (needs_paper or NEEDS_FONT.search(letters) or NEEDS_PERSON.search(said))


def cut_out(path: Path, count: int, seed: int, suspects: bool) -> Iterator[tuple[str, bytes]]:
    """A sample of the file's entries, each with what it needs."""
    [document] = open_documents([path])
    entries = [entry for entry in document.entries if not entry.commented]
    random.Random(seed).shuffle(entries)
    chosen = (entry for entry in entries if not suspects or _is_suspect(entry))
    for _, entry in zip(range(count), chosen, strict=False):
        namesakes = set(document.database.with_key(entry.key)) - {entry}
        blocks = sorted(with_dependencies(document.database, [entry]) - namesakes, key=document.index)
        yield (
            f"{path.name} {entry.key}",
            document.encoding.encode("".join(f"{each.source}\n\n" for each in blocks)),
        )


def _is_suspect(entry: Entry) -> bool:
    texts = (text for name, text in entry.fields.items() if name not in UNPRINTED)
    return bool(entry.problems) or any(map(SUSPECT.search, texts))


def opened(source: bytes, dialect: Dialect) -> Database:
    """The source, read in the encoding that `check` would guess."""
    text, encoding = decode(source, None, guess_code_page)
    return Database([Document(text, encoding=encoding)], dialect)


def fixed(source: bytes, dialect: Dialect, toolchain: Toolchain, unsafe: bool) -> bytes:
    database = opened(source, dialect)

    def wanted(finding: Finding) -> bool:
        return unsafe or bool(finding.fix and finding.fix.safe)

    database.apply(finish(plan_fixes(database, choose_rules(), wanted, "Fix", toolchain)).change)
    return database.documents[0].to_bytes()


def losses(before: str, after: str) -> list[str]:
    """Where letters or digits are lost, a capital is lowered, or a word is split."""
    # A DOI's prefix is removed on purpose.
    old, new = (
        re.sub(r"\s+", " ", re.sub(r"https?://(?:dx\.)?doi\.org/", "", text)) for text in (before, after)
    )
    found = []
    for kind, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        lost, gained = old[a:b], new[c:d]
        is_split = gained == " " and kind == "insert" and old[max(a - 1, 0) : a + 1].isalpha()
        if is_split or any(
            each.isalnum() and each not in gained and each.upper() not in gained for each in lost
        ):
            found.append(f"{old[max(a - 15, 0) : b + 15]!r} -> {new[max(c - 15, 0) : d + 15]!r}")
    return found


def raised(before: str, after: str) -> list[str]:
    """The words that have gained capitals. That is right for names and acronyms, so a reader must judge."""
    old, new = before.split(), after.split()
    folded = ([word.lower() for word in words] for words in (old, new))
    return [
        now
        for a, b, size in SequenceMatcher(None, *folded, autojunk=False).get_matching_blocks()
        for was, now in zip(old[a : a + size], new[b : b + size], strict=True)
        if sum(map(str.isupper, now)) > sum(map(str.isupper, was))
    ]


def share(part: Sequence[Case], whole: Sequence[Case]) -> str:
    return f"{len(part)} of {len(whole)}" + (f" ({len(part) / len(whole):.1%})" if whole else "")


def report(cases: list[Case], verbose: bool) -> None:
    failing = [case for case in cases if case.errors()]
    working = [case for case in cases if not case.errors()]
    repairable = [case for case in failing if case.is_repairable]
    flagged = [case for case in working if any(finding.severity == "error" for finding in case.findings)]
    faults = {
        "failing, not caught": ([case for case in failing if not case.is_caught], failing, 0),
        "repairable, not repaired by safe fixes": (
            [case for case in repairable if case.errors(1)],
            repairable,
            1,
        ),
        "repairable, not repaired by all fixes": (
            [case for case in repairable if case.errors(2)],
            repairable,
            2,
        ),
        "broken by safe fixes": ([case for case in working if case.errors(1)], working, 1),
        "broken by all fixes": ([case for case in working if case.errors(2)], working, 2),
        "with an error, though it builds": (flagged, working, 0),
    }
    print(f"failing: {share(failing, cases)}")
    for label, (found, whole, stage) in faults.items():
        print(f"{label}: {share(found, whole)}")
        for case in found if verbose else ():
            findings = [
                f"{each.rule.name}: {each.message}" for each in case.findings if each.severity == "error"
            ]
            print(f"    {case.name}: {case.errors(stage)[:1]} {findings[:2]}")
    changed = [case for case in working if case.sources[0] != case.sources[1] and not case.errors(1)]
    for label, compare in (("printing less", losses), ("printing more capitals", raised)):
        compared = [(case, compare(case.builds[0].printed, case.builds[1].printed)) for case in changed]
        listed = [(case, places) for case, places in compared if places]
        print(f"changed by safe fixes, and {label}: {share([case for case, _ in listed], changed)}")
        for case, places in listed:
            print(f"    {case.name}: {'; '.join(places)}")


def measure(sources: dict[bytes, str], builder: Route, toolchain: Toolchain) -> list[Case]:
    cases = []
    for source, name in sources.items():
        findings = Linter(opened(source, builder.dialect), choose_rules(), toolchain).all_findings()
        safe, unsafe = (fixed(source, builder.dialect, toolchain, unsafe) for unsafe in (False, True))
        cases.append(Case(name, findings, (source, safe, unsafe)))
    stages = [builder.build([case.sources[stage] for case in cases]) for stage in range(3)]
    for case, *builds in zip(cases, *stages, strict=True):
        case.builds = builds
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--route", choices=ROUTES, action="append", help="both, unless given")
    parser.add_argument("--each", type=int, default=10, help="entries from each file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--suspects", action="store_true", help="only broken entries, or with more than plain text"
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="list the entries behind each figure")
    options = parser.parse_args()
    samples = (cut_out(path, options.each, options.seed, options.suspects) for path in options.files)
    sources = {source: name for sample in samples for name, source in sample}
    for route in options.route or ROUTES:
        with tempfile.TemporaryDirectory() as folder:
            builder = ROUTES[route](Path(folder))
            for label, toolchain in (("without", WITHOUT_PAPER), ("with", builder.toolchain)):
                print(f"\n{route}, {label} the paper", flush=True)
                report(measure(sources, builder, toolchain), options.verbose)


if __name__ == "__main__":
    main()
