"""Builds many small bibliographies with the real pdfLaTeX, through BibTeX or Biber, in few runs."""

import os
import re
import shutil
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import md5
from pathlib import Path

from bibtui.core import parse
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.toolchain import Toolchain

_PACKAGES = r"\usepackage[T1]{fontenc}\usepackage{amsmath,amssymb,url,hyperref}"
_PAPER = Toolchain(
    engine="pdflatex",
    folder=Path(__file__).parent,
    document_class="article",
    packages=frozenset({"amsmath", "amssymb", "url", "hyperref"}),
    font_encodings=frozenset({"T1"}),
)
_ENDLESS = "pdfLaTeX does not reach the end"
_BATCH = 100
# The pages go to the log glyph by glyph, on lines too long to be broken.
_SHOW_PAGES = (
    r"\tracingoutput1 \showboxdepth99 \showboxbreadth99999 \pagestyle{empty}"
    r"\hsize500cm \linewidth\hsize \textwidth\hsize \columnwidth\hsize"
)
_EVENT = re.compile(
    r"^@@(\d+|end)(?: (\S+))?$|^! (.*)\n(.*)|^\.+\\(?:[A-Z]\w+/\S+ (.+)|glue(?:\S+)? [1-9])", re.M
)
# The log is not written out until the end, which an endless loop never reaches.
_PROGRESS = r"\immediate\openout9=progress.txt \immediate\write9{%d}\immediate\closeout9 "
# \typeout opens a group itself, so all is closed at 1,0.
_LEVEL = r"\the\currentgrouplevel,\the\currentiflevel"


@dataclass
class Build:
    """What became of one bibliography."""

    errors: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    """The backend's warnings that it left something out."""
    printed: str = ""
    """The glyphs, as their places in the font."""


class Route(ABC):
    """A backend with its style. A failure in a batch counts only once it has been seen at the head of one."""

    setup: str
    dialect: Dialect
    toolchain: Toolchain
    """That of the paper which is built."""
    passes = 1

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._builds: dict[bytes, Build] = {}
        folder.mkdir(parents=True, exist_ok=True)
        self._preamble = rf"\documentclass{{article}}{self.setup}{_PACKAGES}"
        self._write("preamble.tex", self._preamble + r"\dump")
        self._run("pdflatex", "-ini", "-interaction=batchmode", "&pdflatex", "preamble.tex")
        if error := re.search("(?m)^!.*", self._read("preamble.log")):
            raise RuntimeError(f"pdfLaTeX cannot load the packages: {error[0]}")

    def build(self, sources: Sequence[bytes]) -> list[Build]:
        """Each source built as the only bibliography of a paper that cites its entries."""
        new = [source for source in dict.fromkeys(sources) if source not in self._builds]
        for start in range(0, len(new), _BATCH):
            batch = new[start : start + _BATCH]
            builds = [Build() for _ in batch]
            bodies = self._backend(batch, builds)
            self._settle([pair for pair in zip(bodies, builds, strict=True) if pair[0]])
            self._builds.update(zip(batch, builds, strict=True))
        return [self._builds[source] for source in sources]

    @abstractmethod
    def _backend(self, sources: list[bytes], builds: list[Build]) -> list[str]:
        """Note the backend's complaints, and give what it wrote for each source."""

    @abstractmethod
    def _place(self, bodies: list[str]) -> list[str]:
        """Write the files that LaTeX reads, and give the TeX that prints each bibliography."""

    def _settle(self, waiting: list[tuple[str, Build]]) -> None:
        if not waiting:
            return
        results = self._typeset([body for body, _ in waiting])
        again = []
        for (body, build), result in zip(waiting, results, strict=True):
            if result and (not result.errors or len(waiting) == 1):
                build.errors += result.errors
                build.printed = result.printed
            elif result:
                self._settle([(body, build)])
            else:
                again.append((body, build))
        if len(again) == len(waiting) == 1:
            again[0][1].errors.append(_ENDLESS)
        elif len(again) == len(waiting):
            self._settle(again[: len(again) // 2])
            self._settle(again[len(again) // 2 :])
        else:
            self._settle(again)

    def _typeset(self, bodies: list[str]) -> list[Build | None]:
        """What each body gave; None for those that an earlier one may have spoilt."""
        parts = [
            f"\\typeout{{@@{number}}}{_PROGRESS % number}\\begingroup\n{tex}\n\n"
            f"\\clearpage\\endgroup\\typeout{{@@{number} {_LEVEL}}}\n"
            for number, tex in enumerate(self._place(bodies))
        ]
        # What a fault in the .aux has printed belongs to no body.
        opening = rf"\begin{{document}}{_SHOW_PAGES}\typeout{{@@end}}\clearpage"
        self._write("paper.tex", f"{opening}\n{''.join(parts)}\\typeout{{@@end}}\\end{{document}}")
        for stale in ("paper.aux", "paper.out", "progress.txt"):
            (self._folder / stale).unlink(missing_ok=True)
        results: list[Build | None] = []
        for _ in range(self.passes):
            flags = ("-fmt=preamble", "-interaction=batchmode", "-draftmode", "-no-shell-escape")
            if not self._run("pdflatex", *flags, "paper.tex", patience=15 + len(bodies) // 3):
                stuck = int(self._read("progress.txt").strip() or 0)
                return [Build([_ENDLESS]) if number == stuck else None for number in range(len(bodies))]
            results = _read_log(self._read("paper.log"), len(bodies))
            if len(bodies) == 1 and (not results[0] or results[0].errors):
                break
        return results

    def _run(self, *command: str, patience: int = 900, **environment: str) -> str:
        """What the program says; nothing if it does not end in time."""
        variables = os.environ | {"max_print_line": "100000"} | environment
        with suppress(subprocess.TimeoutExpired):
            done = subprocess.run(
                command,
                cwd=self._folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=patience,
            )
            return (done.stdout + done.stderr).decode(errors="replace")
        return ""

    # Latin-1 carries any bytes through unchanged.
    def _read(self, name: str) -> str:
        path = self._folder / name
        return path.read_bytes().decode("latin-1") if path.exists() else ""

    def _write(self, name: str, text: str) -> None:
        (self._folder / name).write_bytes(text.encode("latin-1"))


def _read_log(log: str, count: int) -> list[Build | None]:
    builds, finished = [Build() for _ in range(count)], set()
    current: Build | None = None
    stray = Build()
    for event in _EVENT.finditer(log):
        number, level, error, context, glyph = event.groups()
        if level and level != "1,0":
            builds[int(number)].errors.append("a group or condition is left open")
            break
        if level:
            finished.add(int(number))
        elif number:
            current = None if number == "end" else builds[int(number)]
        elif error:
            culprit = re.search(r"\\[^\\\s]+\s*$", context) if "Undefined" in error else None
            (current or stray).errors.append(error + (f" {culprit[0].strip()}" if culprit else ""))
        elif current:
            current.printed += _glyph(glyph) if glyph else " "
    if count == 1:
        builds[0].errors += stray.errors
    elif stray.errors and not any(build.errors for build in builds):
        return [None] * count
    # A fault in reading the .aux or .bbl comes before everything, and spoils what follows it.
    first = next(
        (number for number, build in enumerate(builds) if build.errors and number not in finished), None
    )
    return [build if number in finished or number == first else None for number, build in enumerate(builds)]


def _glyph(shown: str) -> str:
    if ligature := re.search(r"\(ligature (.+)\)$", shown):
        return ligature[1]
    if code := re.fullmatch(r"\^\^([0-9a-f]{2}|.)", shown):
        return chr(int(code[1], 16) if len(code[1]) == 2 else ord(code[1]) ^ 64)
    return shown


def _cited(source: bytes) -> list[str]:
    """The keys that a paper would cite: all but the parents, which it reaches through their children."""
    document = parse(source)
    parents = {entry.fields.get("crossref", "").lower() for entry in document.entries}
    keys = [entry.key for entry in document.entries if entry.key and not entry.commented]
    keys = [key for key in keys if key.lower() not in parents] or keys
    return [key.encode(document.encoding.name, "surrogateescape").decode("latin-1") for key in keys]


class BibTeXRoute(Route):
    """natbib with plainnat."""

    setup = r"\usepackage[numbers]{natbib}"
    dialect = "bibtex"
    toolchain = replace(_PAPER, backend="bibtex", style="plainnat", packages=_PAPER.packages | {"natbib"})
    passes = 2

    def _backend(self, sources: list[bytes], builds: list[Build]) -> list[str]:
        shutil.copy(self._run("kpsewhich", "plainnat.bst").strip(), self._folder / "style.bst")
        bodies = []
        for source, build in zip(sources, builds, strict=True):
            (self._folder / "refs.bib").write_bytes(source)
            keys = _cited(source)
            self._write(
                "refs.aux",
                f"\\citation{{{','.join(keys) or 'none'}}}\n\\bibdata{{refs}}\n\\bibstyle{{style}}\n",
            )
            # Reading TeX Live's list of files would take most of the time.
            said = self._run("bibtex", "-terse", "refs", TEXMFDBS=".", BIBINPUTS=".", BSTINPUTS=".")
            if "error message" in said or "fatal error" in said:
                build.errors.append(
                    "BibTeX: " + next(line for line in said.splitlines() if "Warning--" not in line)
                )
            build.dropped = re.findall(r"Warning--(I'm ignoring.*|string name.*|you've nested.*)", said)
            cited = "".join(f"\\setbox0\\hbox{{\\citet{{{key}}}}}\n" for key in keys[:1])
            # With nothing cited, LaTeX would complain of the empty list.
            written = self._read("refs.bbl")
            bodies.append(written + cited if "\\bibitem" in written else "")
        return bodies

    def _place(self, bodies: list[str]) -> list[str]:
        for number, body in enumerate(bodies):
            self._write(f"body{number}.tex", body)
        mark = r"\immediate\write\csname @auxout\endcsname{\string\typeout{@@%d}}\input{body%d}"
        return [mark % (number, number) for number in range(len(bodies))]


class BiberRoute(Route):
    """biblatex's numeric style. Each source is a section of one paper, as Biber is slow to start."""

    setup = r"\usepackage[maxnames=999]{biblatex}"
    dialect = "biblatex"
    toolchain = replace(_PAPER, backend="biber", style="numeric", packages=_PAPER.packages | {"biblatex"})

    def _backend(self, sources: list[bytes], builds: list[Build]) -> list[str]:
        for number, source in enumerate(sources):
            (self._folder / f"refs{number}.bib").write_bytes(source)
        sections = (
            rf"\begin{{refsection}}[refs{n}.bib]\nocite{{*}}\end{{refsection}}" for n in range(len(sources))
        )
        self._write("ask.tex", "\n".join([self._preamble, r"\begin{document}", *sections, r"\end{document}"]))
        for stale in ("ask.bbl", "ask.aux"):
            (self._folder / stale).unlink(missing_ok=True)
        self._run("pdflatex", "-interaction=batchmode", "-draftmode", "ask.tex")
        said = self._run("biber", "--nodieonerror", "ask", patience=40 + len(sources))
        said_of = re.split(r"INFO - Processing section (\d+)", said)
        messages = dict(zip(map(int, said_of[1::2]), said_of[2::2], strict=True))
        written = self._read("ask.bbl")
        if r"\endinput" not in written:
            # Biber died, at the last section that it named.
            last = min(max(messages, default=1), len(sources)) - 1
            if len(sources) == 1:
                builds[0].errors.append(f"Biber: {(said.strip() or 'does not end').splitlines()[-1]}")
                return [""]
            cuts = [(0, last), (last, last + 1), (last + 1, len(sources))]
            return [body for a, b in cuts if a < b for body in self._backend(sources[a:b], builds[a:b])]
        self._head = re.split(r"\\preamble\{|\\refsection\{", written)[0]
        lists = dict(re.findall(r"(?s)\\refsection\{(\d+)\}(.*?)\\endrefsection", written))
        bodies = []
        for number, (source, build) in enumerate(zip(sources, builds, strict=True), 1):
            # The parser's warnings come at the end, and name the file only by the digest of its name.
            digest = md5(f"refs{number - 1}.bib".encode(), usedforsecurity=False).hexdigest()
            build.errors += re.findall(r"ERROR - (.*)", messages.get(number, ""))
            build.dropped = re.findall(
                r"(?i)WARN - (.*(?:skipping|ignoring|didn't find).*)", messages.get(number, "")
            )
            build.dropped += re.findall(rf"{digest}.*(undefined macro.*)", said)
            # Biber joins the preambles of all sections, so each is given its own instead.
            preamble = (
                "".join(each.tex for each in parse(source).database.preambles).encode().decode("latin-1")
            )
            bodies.append(f"{preamble}\0{lists[str(number)]}" if str(number) in lists else "")
        return bodies

    def _place(self, bodies: list[str]) -> list[str]:
        pairs = [body.partition("\0")[::2] for body in bodies]
        lists = (
            f"\\typeout{{@@{n}}}\\refsection{{{n + 1}}}{text}\\endrefsection\n"
            for n, (_, text) in enumerate(pairs)
        )
        self._write("paper.bbl", f"{self._head}{''.join(lists)}\\endinput\n")
        return [
            f"{preamble}\n\\begin{{refsection}}\\nocite{{*}}\\printbibliography\\end{{refsection}}"
            for preamble, _ in pairs
        ]


ROUTES: dict[str, type[Route]] = {"bibtex": BibTeXRoute, "biber": BiberRoute}
