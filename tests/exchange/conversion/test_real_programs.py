"""The real BibTeX and Biber find the same words in TeX Live's examples before and after conversion."""

import re
import subprocess

import pytest

from bibtui.core import load
from bibtui.core.tex import fold, to_unicode
from tests.exchange.conversion.helpers import bibitems, convert
from tests.oracle import read_with_bibtex
from tests.support import require, texlive_file

# What the standard styles do not print, what they print as a word of their own, and Biber's bookkeeping.
_UNPRINTED = re.compile(
    r"sort|label|index|extra|hash|short|lang|abstract|annotation|url|isbn|issn|related|crossref|type|era$|day|"
    r"month|source|file|range|options|keyw|eprintclass|clone"
)
_LIST = re.compile(r"\\list\{(?:publisher|location|institution|organization)\}\{\d+\}\{%\n((?: +\{.*\n)+)")
_KEYS = {"newseries", "countryde", "countryfr", "countryuk"}


def words(tex, macros=None):
    return set(re.findall(r"[a-z]+|[0-9]+", fold(to_unicode(tex, macros))))


def run(folder, *command):
    require(command[0])
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def biber(tmp_path_factory):
    """For each key of biblatex's examples and the converted xampl.bib, the words that the style is given."""
    folder = tmp_path_factory.mktemp("biber")
    xampl = load(texlive_file("xampl.bib"))
    convert(xampl, "biblatex")
    (folder / "refs.bib").write_bytes(texlive_file("biblatex-examples.bib").read_bytes() + xampl.to_bytes())
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage[sorting=none]{biblatex}\addbibresource{refs.bib}"
        r"\begin{document}\nocite{*}\end{document}"
    )
    run(folder, "pdflatex", "-interaction=nonstopmode", "-draftmode", "paper")
    warnings = re.findall("WARN - .*", run(folder, "biber", "paper"))
    assert [each for each in warnings if "junk" not in each] == []  # xampl.bib has text between its entries
    found = {}
    for key, body in re.findall(r"\\entry\{(.*?)\}(.*?)\\endentry", (folder / "paper.bbl").read_text(), re.S):
        fields = re.findall(r"\\field\{(\w+)\}(.*)", body)
        texts = [text for name, text in fields if not _UNPRINTED.search(name)] + _LIST.findall(body)
        texts += re.findall(r"(?:family|given|prefix)=(\{.*\})", body)
        found[key] = words(re.sub(r"\\bib(?:namedelim.|rangedash|rangessep)", " ", " ".join(texts))) - _KEYS
    return found


def test_bibtex_prints_what_biber_reads_in_biblatexs_examples(tmp_path, biber):
    document = load(texlive_file("biblatex-examples.bib"))
    convert(document, "bibtex")
    (tmp_path / "refs.bib").write_bytes(document.to_bytes())
    (tmp_path / "paper.aux").write_text("\\citation{*}\n\\bibstyle{plain}\n\\bibdata{refs}\n")
    warnings = re.findall("Warning--(.*)", run(tmp_path, "bibtex", "paper"))
    assert {each.split()[-1] for each in warnings} == {"jaffe", "vizedom:related"}  # no publisher, no author
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\bibliography{refs}\end{document}"
    )
    printed = bibitems((tmp_path / "paper.bbl").read_text())
    run(tmp_path, "pdflatex", "-interaction=nonstopmode", "-draftmode", "paper")
    missing = {
        key: biber[key] - words(text) for key, text in printed.items() if key not in ("set", "stdmodel")
    }
    assert len(missing) == 90
    assert {key: lost for key, lost in missing.items() if lost} == {}


def test_biber_reads_what_bibtex_reads_in_xampl(biber):
    document = load(texlive_file("xampl.bib"))
    names = "author editor title booktitle journal volume number series pages chapter year note publisher "
    names += "address school institution organization howpublished"
    macros = document.database.tex_macros
    missing = {
        entry.key: words(" ".join(entry.fields.values()), macros) - biber[entry.key] - {"and"}
        for entry in read_with_bibtex(document.to_bytes(), set(names.split())).entries
    }
    assert len(missing) == 36
    assert {key: lost for key, lost in missing.items() if lost} == {"whole-set": {"90"}}  # which is 1990 now
