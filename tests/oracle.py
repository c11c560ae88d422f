"""Asking the real BibTeX what it reads."""

import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from tests.support import require

NAME_PARTS = ("ff", "vv", "ll", "jj")
CASE_MODES = "tlu"
_MESSAGE = re.compile(r"---line \d+ of file|---while reading|^Sorry---|^I found no ")


@dataclass
class OracleEntry:
    """One entry as a style sees it: fields inherited by crossref are included."""

    key: str
    fields: dict = field(default_factory=dict)
    names: dict = field(default_factory=dict)
    cased: dict = field(default_factory=dict)


@dataclass
class Run:
    """BibTeX's messages and output."""

    errors: list
    warnings: list
    bbl: str

    @property
    def accepted(self):
        return not self.errors


@dataclass
class Reading(Run):
    """What BibTeX read. `errors` are about the files; complaints about a name or casing are `warnings`."""

    entries: list
    preamble: str


def untie(parts):
    """Name parts with ties as spaces, for comparing: `format.name$` puts in ties of its own."""
    return tuple(part.replace("~", " ") for part in parts)


def run_style(data, style="plain"):
    """Run an installed style over every entry of one file's bytes, or of a list of files."""
    return _run(data, style)


def read_with_bibtex(data, fields, *, names=(), cased=()):
    """The values of `fields`, the name parts of `names` and the three casings of `cased`."""
    names, cased = [_lower(name) for name in names], [_lower(name) for name in cased]
    fields = list(dict.fromkeys([*(_lower(name) for name in fields), *names, *cased]))
    # A style cannot declare a field that has a built-in's name, so BibTeX can never read one.
    fields = [name for name in fields if _can_declare(name)]
    run = _run(data, "oracle", _style(fields, names, cased))
    entries, preamble = [], ""
    for tag, value in _records(run.bbl):
        kind, *place = tag.split(":")
        name = fields[int(place[0])] if place else None
        if kind == "preamble":
            preamble = value
        elif kind == "key":
            entries.append(OracleEntry(value))
        elif kind == "field":
            entries[-1].fields[name] = value
            if name in names:
                entries[-1].names[name] = []
        elif kind in CASE_MODES:
            entries[-1].cased.setdefault(name, {})[kind] = value
        elif kind == NAME_PARTS[0]:
            entries[-1].names[name].append((value,))
        else:
            entries[-1].names[name][-1] += (value,)
    complaints = [error for error in run.errors if "while executing" in error]
    errors = [error for error in run.errors if "while executing" not in error]
    warnings = [warning for warning in run.warnings if "isn't style-file defined" not in warning]
    return Reading(errors, warnings + list(dict.fromkeys(complaints)), run.bbl, entries, preamble)


_BUILT_IN = re.compile(
    r"""[=<>+*-]|:=|(add\.period|call\.type|change\.case|chr\.to\.int|cite|duplicate|empty|format\.name|if
    |int\.to\.chr|int\.to\.str|missing|newline|num\.names|pop|preamble|purify|quote|skip|stack|substring|swap
    |text\.length|text\.prefix|top|type|warning|while|width|write|sort\.key|entry\.max|global\.max)\$""",
    re.VERBOSE,
)


def _lower(name):
    """BibTeX lowers ASCII letters only."""
    return re.sub("[A-Z]+", lambda match: match[0].lower(), name)


def _can_declare(name):
    return bool(
        re.fullmatch(r"""[^\0- "#%'(),={}0-9][^\0- "#%'(),={}]*""", name)
    ) and not _BUILT_IN.fullmatch(name)


def _style(fields, names, cased):
    require("bibtex")
    plain = subprocess.run(["kpsewhich", "plain.bst"], capture_output=True, text=True, check=False)
    macros = re.findall(
        r'^MACRO\s*\{\w+\}\s*\{"[^"]*"\}', Path(plain.stdout.strip()).read_text(), re.MULTILINE
    )
    lines = [
        "ENTRY {",
        *(name for name in fields if name != "crossref"),
        "} {} {}",
        *macros,
        "INTEGERS { oracle$i oracle$n }",
        # Stack: value, tag. The bar after the value keeps its trailing spaces.
        'FUNCTION {oracle$put} { write$ newline$ "|" write$ write$ "|" write$ newline$ }',
    ]
    for index, name in enumerate(fields):
        lines += [
            f"FUNCTION {{oracle${index}}} {{ {name} missing$ 'skip$ {{",
            f'{name} "field:{index}" oracle$put',
        ]
        if name in cased:
            lines += [f'{name} "{mode}" change.case$ "{mode}:{index}" oracle$put' for mode in CASE_MODES]
        if name in names:
            lines += [
                f"{name} num.names$ 'oracle$n := #0 'oracle$i :=",
                "{ oracle$i oracle$n < } { oracle$i #1 + 'oracle$i :=",
                *(
                    f'{name} oracle$i "{{{part}}}" format.name$ "{part}:{index}" oracle$put'
                    for part in NAME_PARTS
                ),
                "} while$",
            ]
        lines.append("} if$ }")
    lines += [
        'FUNCTION {oracle$entry} { cite$ "key" oracle$put',
        *(f"oracle${i}" for i in range(len(fields))),
        "}",
    ]
    lines += ['FUNCTION {oracle$start} { preamble$ "preamble" oracle$put }']
    lines += ["READ", "EXECUTE {oracle$start}", "ITERATE {oracle$entry}", ""]
    return "\n".join(lines)


def _records(bbl):
    # BibTeX breaks a long line at a space and indents the rest by two. Only a preamble can hold two
    # spaces in a row, and may lose one at such a break.
    lines = bbl.replace("\n  ", " ").split("\n")[:-1]
    return [(tag, value[1:-1]) for tag, value in zip(lines[::2], lines[1::2], strict=True)]


def _run(data, style, source=None):
    require("bibtex")
    files = [data] if isinstance(data, bytes) else data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index, content in enumerate(files):
            (folder / f"file{index}.bib").write_bytes(content)
        if source is not None:
            (folder / f"{style}.bst").write_bytes(source.encode("utf-8", "surrogateescape"))
        stems = ",".join(f"file{index}" for index in range(len(files)))
        (folder / "run.aux").write_text(f"\\citation{{*}}\n\\bibstyle{{{style}}}\n\\bibdata{{{stems}}}\n")
        done = subprocess.run(
            ["bibtex", "-terse", "run"],
            cwd=folder,
            capture_output=True,
            env=os.environ | {"max_strings": "1000000"},
            timeout=300,
            check=False,
        )
        log, bbl = (
            raw.decode("utf-8", "surrogateescape") for raw in (done.stdout, (folder / "run.bbl").read_bytes())
        )
    errors, warnings = _messages(log)
    if source is not None and any(f"of file {style}.bst" in e and "while executing" not in e for e in errors):
        raise RuntimeError(f"BibTeX rejected the generated style:\n{log}")
    total = re.search(r"^\(There w\w+ (\d+) error message", log, re.MULTILINE)
    if bool(errors) != (done.returncode != 0) or (total and int(total[1]) != len(errors)):
        raise RuntimeError(f"BibTeX's exit status or error count does not fit its messages:\n{log}")
    return Run(errors, warnings, bbl)


def _messages(log):
    errors, warnings = [], []
    previous = ""
    for line in log.split("\n"):
        if line.startswith("Warning--"):
            warnings.append(line.removeprefix("Warning--"))
        elif previous.startswith("A bad cross reference"):
            errors.append(f"{previous} {line}")
        elif not line.startswith(" : ") and _MESSAGE.search(line):
            # Some messages have their place on a line of its own.
            errors.append(f"{previous} {line}" if line.startswith(("---", "while executing")) else line)
        previous = line
    return errors, warnings
