"""What pdfLaTeX accepts once a package, class or font encoding is loaded."""

import os
import re
import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from threading import Timer

from bibtui.core.tex.commands import KNOWN
from tex_tables.sources import OLD_FONT_COMMANDS, PREAMBLES

Facts = dict[str, list[str]]

_KERNEL_FILES = "latex.ltx fontmath.ltx expl3-code.tex ot1enc.def t1enc.def ts1enc.def article.cls size10.clo"
_SYMBOLS = "!\"#$%&'*+,-./0123456789:;<=>?@^_`|~"
# Running every command would end the job or never end it. These are the signs of one that sets a symbol.
_TYPESETS = re.compile(
    r"\\math|math(?:group|alphabet)|delimiter|radical|\\over|\\atop|mskip|mkern|-cmd|select@group|frac|sqrt"
    r"|\\b?[bB]igg?|\\left\b|\\right\b|nmlimits|qopname|\\joinrel|mapsto|arrow|\\not\b|\\[lc]dots|\\choose|\\bmod"
)
# A package's commands are tried only if their definition starts like a symbol's.
_IS_SYMBOL = re.compile(
    r"(?:^|->)[\s{]*(?:\\(?:relax|DOTS.|protect) )*\\\S*(?:math|delimiter|frac|qopname|-cmd)"
)
_INTERNAL = re.compile("pgf|tikz|tcb|Hy[A-Z]|[A-Za-z]{30}")
_PROGRAMS = re.compile(r"\\(?:end|begin|input|loop|endinput|write|halign|ialign|cr|futurelet|global|fi)\b")
# A command that is used wrongly can send TeX round in circles, with errors or in silence.
_ENDLESS, _PATIENCE = 20, 30
_NEEDS_MATH = re.compile(r"Missing \$|only in math mode")


def _start(folder: Path, source: str, interaction: str) -> subprocess.Popen[str]:
    (folder / "probe.tex").write_text(source)
    (folder / "probe.aux").unlink(missing_ok=True)
    return subprocess.Popen(
        ["pdflatex", f"-interaction={interaction}", "-draftmode", "-recorder", "probe.tex"],
        cwd=folder,
        env=os.environ | {"max_print_line": "100000"},
        stdout=subprocess.PIPE,
        errors="replace",
    )


def run(folder: Path, source: str) -> str:
    """The log of a pdfLaTeX run."""
    _start(folder, source, "batchmode").communicate()
    return (folder / "probe.log").read_text(errors="replace")


def _opening(name: str) -> str:
    stem, _, suffix = name.rpartition(".")
    if suffix == "cls":
        return rf"\documentclass{{{stem}}}\begin{{document}}"
    load = rf"\usepackage{{{stem}}}"
    if name.endswith("enc.def"):
        load = rf"\usepackage[{stem.removesuffix('enc').upper()}]{{fontenc}}"
    return f"\\documentclass{{article}}{PREAMBLES.get(name, load)}\n\\begin{{document}}"


def _meanings(folder: Path, opening: str, names: Iterable[str]) -> dict[str, str]:
    """The definition of each name that has one, followed by that of its robust form."""
    show = (
        r"\def\Show#1{\ifcsname#1\endcsname\immediate\write-1{@@ #1 \expandafter\meaning\csname#1\endcsname"
        r"\ifcsname#1 \endcsname\space==\expandafter\meaning\csname#1 \endcsname\fi}\fi}"
    )
    # A backslash makes any symbol one token, and \Name takes it off again.
    name_of = r"\def\Name#1{\begingroup\escapechar-1 \xdef\It{\string#1}\endgroup\Show\It}"
    lines = [rf"\Show{{{name}}}" if name.isalpha() else f"\\Name\\{name}" for name in sorted(names)]
    log = run(folder, "\n".join([opening, show, name_of, *lines, r"\csname@@end\endcsname"]))
    found = {name: text for name, text in re.findall(r"(?m)^@@ (\S+) (.*)", log) if text != r"\relax"}
    # The format has stand-ins for babel's commands, which stop with this message.
    found = {name: text for name, text in found.items() if "errmessage {Not loaded}" not in text}
    # Asking for a name can make it mean \relax, which these two do by design.
    return found | {"relax": "", "protect": ""}


def _errors(folder: Path, opening: str, texts: list[str]) -> dict[str, str]:
    """The first error in setting each text. After one that leaves TeX in disorder, the job starts again."""
    errors: dict[str, str] = {}
    while texts:
        mark = r"\typeout{@@ \the\currentgrouplevel,\the\currentiflevel}\message{ }"  # which flushes
        lines = [f"\\setbox0\\vbox{{x{text} x\n\n}}\n{mark}" for text in texts]
        source = "\n".join([opening, mark, *lines, r"\csname@@end\endcsname"])
        done, level, count = -1, "", 0
        with _start(folder, source, "nonstopmode") as job:
            watchdog = Timer(_PATIENCE, job.kill)
            watchdog.start()
            for line in job.stdout or ():
                if line.startswith("@@ "):
                    level = level or line
                    if line != level:
                        break
                    done, count = done + 1, 0
                elif line.startswith("! ") and 0 <= done < len(texts):
                    errors.setdefault(texts[done], line)
                    if (count := count + 1) > _ENDLESS:
                        break
            watchdog.cancel()
            job.kill()
        texts = texts[max(done, 0) + 1 :]
    return errors


def _modes(folder: Path, opening: str, names: Iterable[str]) -> tuple[set[str], set[str], set[str]]:
    """Those that work in math alone, in text alone, and not with this font encoding or class."""
    uses = {name: f"\\{name}{{a}}{{a}}" for name in sorted(names)}
    errors = _errors(folder, opening, [text for use in uses.values() for text in (use, f"$x{use}$")])
    math = {name for name, use in uses.items() if _NEEDS_MATH.search(errors.get(use, ""))}
    text = {name for name, use in uses.items() if use not in errors and f"$x{use}$" in errors}
    lacking = {name for name, use in uses.items() if re.search("unavailable|old font", errors.get(use, ""))}
    return math, text, lacking


def _settable(folder: Path, opening: str, characters: Iterable[str]) -> set[str]:
    return set(characters) - _errors(folder, opening, sorted(characters)).keys()


def _declared_characters(folder: Path, opening: str) -> set[str]:
    ask = r"\def\Ask#1{\ifcsname u8:\detokenize{#1}\endcsname\typeout{@@ \detokenize{#1}}\fi}"
    codes = [*range(0xA0, 0x3100), *range(0xFB00, 0xFB07), 0xFEFF]
    log = run(folder, "\n".join([opening, ask, *(f"\\Ask{{{chr(code)}}}" for code in codes), r"\stop"]))
    return set(re.findall(r"(?m)^@@ (.)$", log))


def _sets_symbol(name: str, meanings: dict[str, str]) -> bool:
    meaning, is_environment = meanings[name], f"end{name}" in meanings
    if is_environment or re.fullmatch(
        r"(?:if(?!f$)|end|Declare|Set).*|.*matrix|begin|verb|par|cr|a|[be]group", name
    ):
        return False
    if "\\" + name in KNOWN or not name.isalpha():
        return True
    return bool(_TYPESETS.search(meaning)) and not _PROGRAMS.search(meaning)


def _arguments(meaning: str) -> int:
    parameters = re.search(r"macro:((?:#\d)+)->", meaning)
    return parameters[1].count("#") if parameters else 0


def kernel(folder: Path) -> Facts:
    """What the article class accepts by itself."""
    opening = _opening("article.cls")
    paths = subprocess.run(["kpsewhich", *_KERNEL_FILES.split()], capture_output=True, text=True).stdout
    sources = "".join(Path(path).read_text(errors="replace") for path in paths.splitlines())
    meanings = _meanings(folder, opening, {*re.findall("[A-Za-z]+", sources), *_SYMBOLS})
    symbols = [name for name in meanings if _sets_symbol(name, meanings)]
    math, text, lacking = _modes(folder, opening, symbols)
    declared = _declared_characters(folder, opening)
    settable = _settable(folder, opening, declared)
    return {
        "commands": sorted(meanings.keys() - lacking),
        "math": sorted(math),
        "text": sorted(text),
        "characters": sorted(settable),
        "arguments": sorted(
            f"{name}={count}" for name in symbols if (count := _arguments(meanings[name])) and name.isalpha()
        ),
        "other encodings": sorted(lacking),
        "other characters": sorted(declared - settable),
    }


@cache
def _plain_meanings(folder: Path, names: frozenset[str]) -> dict[str, str]:
    return _meanings(folder, _opening("article.cls"), names)


def added_by(folder: Path, name: str, base: Facts) -> Facts:
    """How a file changes what `kernel` found, and the files that it loads."""
    opening = _opening(name)
    if error := re.search(r"(?m)^! .*", run(folder, f"{opening}\\stop")):
        raise LookupError(error[0])
    paths = {
        Path(line[6:]) for line in (folder / "probe.fls").read_text().splitlines() if line[:7] == "INPUT /"
    }
    read = {path.name: path for path in paths if path.suffix not in (".fmt", ".tfm", ".cnf", ".map")}
    sources = "".join(path.read_text(errors="replace") for path in read.values())
    # Any word may be a command, as packages also make them from names that have no backslash.
    words = {word for word in re.findall("[A-Za-z]+", sources) if not _INTERNAL.match(word)}
    is_encoding = name.endswith("enc.def")
    old, elsewhere = set(base["commands"]), set(base["other encodings"])
    moded = frozenset({*base["math"], *base["text"], *OLD_FONT_COMMANDS})
    kept = old if name.endswith(".cls") else moded
    meanings = _meanings(folder, opening, (words - old) | kept | {"encodingdefault"})
    new = meanings.keys() - old - elsewhere
    # amsmath's definitions are of every shape, and it is worth the time.
    asked = {
        each
        for each in new
        if name in ("amsmath.sty", "amssymb.sty") or _IS_SYMBOL.search(meanings[each]) or "\\" + each in KNOWN
    }
    asked = {each for each in asked if _sets_symbol(each, meanings)}
    before = _plain_meanings(folder, moded)
    asked |= {each for each in moded & meanings.keys() if meanings[each] != before.get(each)}
    characters: set[str] = set()
    if (
        is_encoding
        or not meanings["encodingdefault"].endswith("OT1")
        or "DeclareUnicodeCharacter{" in sources
    ):
        asked |= elsewhere | set(base["text"])
        characters = _declared_characters(folder, opening) - set(base["characters"])
    math, text, lacking = _modes(folder, opening, asked)
    new |= asked & elsewhere
    return {
        "commands": sorted(new - lacking),
        "math": sorted(math & new),
        "text": sorted(text & new),
        "anywhere": sorted((asked & {*base["math"], *base["text"]}) - math - text - lacking),
        "lacks": sorted(((old - meanings.keys()) | (lacking & old)) if name.endswith(".cls") else ()),
        "characters": sorted(_settable(folder, opening, characters)),
        "loads": sorted(each for each in read if each.endswith((".sty", ".def"))),
    }
