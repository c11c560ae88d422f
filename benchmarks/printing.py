"""How often a reference reads as in the PDF: `python -m benchmarks.printing [--show] [--seed N] FILE...`.

Takes a sample of each .bib file, builds it in each style with pdfLaTeX, and compares pdftotext's words with
bibtui's. Labels, white space, the shapes of quotes and dashes, and accents' positions do not count.
"""

import argparse
import random
import re
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from bibtui.core.jobs import finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.database import Database
from bibtui.core.model.toolchain import Toolchain
from bibtui.exchange.export.bib import write_bib
from bibtui.exchange.printing.bibtex import print_with_bibtex
from bibtui.exchange.printing.styles import StyleChoice
from bibtui.library.library import open_documents

_ARTICLE = r"\documentclass{article}"
_NATBIB = _ARTICLE + r"\usepackage{natbib}"
PREAMBLES = {
    **dict.fromkeys(("plain", "alpha", "abbrv", "apalike", "ieeetr", "siam", "acm"), _ARTICLE),
    **dict.fromkeys(("IEEEtran", "splncs04", "amsplain", "vancouver"), _ARTICLE),
    **dict.fromkeys(("plainnat", "elsarticle-harv", "ACM-Reference-Format", "aasjournal"), _NATBIB),
    **dict.fromkeys(("chicago", "agsm", "mnras"), _NATBIB),
    "elsarticle-num": _ARTICLE,
    "achemso": _ARTICLE + r"\usepackage[numbers]{natbib}",
    "apacite": _ARTICLE + r"\usepackage{hyperref}\usepackage{apacite}",
    "apsrev4-2": r"\documentclass{revtex4-2}",
}
# One very wide page, so that no word is hyphenated and no page number falls inside a reference.
_PAPER = r"""%s\usepackage[T1]{fontenc}\usepackage{times,amssymb,hyperref}
\begin{document}\pagestyle{empty}\pdfpagewidth=500cm\pdfpageheight=500cm
\global\hsize=480cm\global\linewidth=480cm\global\columnwidth=480cm\global\textwidth=480cm
\global\textheight=480cm\global\vsize=480cm\raggedright
\nocite{%s}\bibliographystyle{%s}\bibliography{refs}\end{document}
"""
_SMALL_CAPITALS = ("siam", "acm")  # which pdftotext reads as capitals
_ALIKE = str.maketrans("‘’`“”–—−‐", "'''\"\"----")


def _letters(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.translate(_ALIKE).replace("''", '"'))
    return re.sub(r"-+", "-", "".join(c for c in text if not (c.isspace() or unicodedata.combining(c))))


def compare(style: str, entries: list[Entry]) -> Iterator[tuple[str, bool, str]]:
    """Each reference, whether the PDF has it, and the PDF's text."""
    source, keys = write_bib(entries), [entry.key for entry in entries]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "refs.bib").write_text(source)
        (folder / "p.tex").write_text(_PAPER % (PREAMBLES[style], ",".join(keys), style))
        latex = ["pdflatex", "-interaction=batchmode", "p"]
        bibtex, pdftotext = ["bibtex", "-min-crossrefs=999", "p"], ["pdftotext", "-raw", "p.pdf"]
        for command in (latex, bibtex, latex, latex, pdftotext):
            subprocess.run(command, cwd=folder, capture_output=True, check=False)
        if not (folder / "p.txt").exists():
            raise SystemExit(f"pdfLaTeX makes no PDF of these entries in {style}")
        pdf = (folder / "p.txt").read_text()
    # A whole line must match, but for its label. \newline and the like may put one reference on several.
    in_case = str.upper if style in _SMALL_CAPITALS else str
    lines = [in_case(_letters(line)) for line in pdf.splitlines()]
    whole = {"".join(lines[at : at + count]) for at in range(len(lines)) for count in (1, 2, 3, 4)}
    whole |= {re.sub(r"^(?:\[[^\]]*\]|\(?\d+[.)]?)", "", line) for line in whole}
    for reference in finish(print_with_bibtex(StyleChoice(Toolchain(), [Path()]).named(style), source, keys)):
        text = "".join(span.text for span in reference.spans)
        yield text, in_case(_letters(text)) in whole, pdf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", type=int, default=20, help="entries from each file")
    parser.add_argument("--styles", default=",".join(PREAMBLES))
    parser.add_argument("--show", action="store_true", help="print the references that differ")
    options = parser.parse_args()
    documents = open_documents(options.files, None)
    Database(documents)
    chance = random.Random(options.seed)
    entries = [
        entry
        for document in documents
        for entry in chance.sample(document.entries, min(options.each, len(document.entries)))
    ]
    for style in options.styles.split(","):
        results = list(compare(style, entries))
        print(f"{style}: {sum(same for _, same, _ in results)} of {len(results)}", flush=True)
        for text, same, pdf in results:
            if options.show and not same:
                words = set(text.split())
                nearest = max(pdf.splitlines(), key=lambda line: len(words & set(line.split())))
                print(f"  ours {text}\n  pdf  {nearest}")


if __name__ == "__main__":
    main()
