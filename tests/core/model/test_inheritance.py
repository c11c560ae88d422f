import re
import subprocess

import pytest

from bibtui.core import parse
from tests.support import require

BIBLATEX = """
@xdata{press, publisher = {Fen Press}, location = {Oslo}}
@xdata{series, xdata = {press}, series = {Wet Books}}
@mvbook{works, author = {Oru, Pia}, title = {Works}, shorttitle = {W}, date = {1990}, xdata = {series}}
@book{one, crossref = {works}, title = {Volume One}, subtitle = {Moss}, volume = {1}, shorthand = {V1}}
@inbook{part, crossref = {one}, title = {Part}, pages = {1--2}}
@proceedings{bogs, title = {Bogs}, editor = {Lind, Ugo}, date = {2001}}
@inproceedings{talk, crossref = {bogs}, title = {Talk}, date = {2002}}
@periodical{issue, title = {Journal of Moss}, date = {2003}}
@article{paper, crossref = {issue}, title = {Paper}}
@book{own, xdata = {press}, publisher = {Own Press}, title = {Own}, date = {2004}}
"""


def test_biblatex_inherits_as_biber_does(tmp_path):
    require("biber")
    require("pdflatex")
    (tmp_path / "in.bib").write_text(BIBLATEX)
    paper = r"\documentclass{article}\usepackage{biblatex}\addbibresource{in.bib}\begin{document}\nocite{*}"
    (tmp_path / "paper.tex").write_text(paper + r"x\end{document}")
    for command in (["pdflatex", "-halt-on-error", "paper"], ["biber", "paper"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    written = dict(
        re.findall(r"\\entry\{(\w+)\}(.*?)\\endentry", (tmp_path / "paper.bbl").read_text(), re.DOTALL)
    )
    document = parse(BIBLATEX)
    assert len(written) == 8
    for key, text in written.items():
        theirs = dict(re.findall(r"\\field\{(\w+)\}\{(.*)\}", text))
        theirs |= dict(re.findall(r"\\list\{(\w+)\}\{1\}\{%\s*\{(.*)\}%", text))
        theirs |= dict(re.findall(r"\\name\{(\w+)\}.*?family=\{(\w+)\}", text, re.DOTALL))
        theirs["date"] = theirs.pop("year")
        ours = {name: value.partition(",")[0] for name, value in document.resolved(document[key]).items()}
        content = [
            name
            for name in {*ours, *theirs}
            if not re.match("label|sortinit|dateera|extra|crossref|xdata|pages", name)
        ]
        assert {name: ours.get(name) for name in content} == {name: theirs.get(name) for name in content}, key


def test_the_origin_of_a_value_is_known():
    document = parse(BIBLATEX)
    inherited = document.database.inherited(document["part"])
    assert inherited["maintitle"] == ("Works", document["works"], "title")
    assert inherited["publisher"] == ("Fen Press", document["press"], "publisher")


def test_bibtex_copies_every_missing_field_under_its_own_name():
    document = parse(
        "@inproceedings{a, crossref={B}, note={}}\n@proceedings{b, title={T}, note={N}, year=1}\n"
    )
    assert document.resolved(document["a"]) == {"crossref": "B", "note": "", "title": "T", "year": "1"}
    document.set_field(document["b"], "year", "2")
    assert document.resolved(document["a"])["year"] == "2"


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_cycles_missing_parents_and_long_chains(dialect):
    chain = "".join(f"@misc{{k{n}, crossref={{k{n - 1}}}}}\n" for n in range(1, 5000))
    others = "@misc{a, crossref={b}}\n@misc{b, crossref={a}, note={N}}\n@misc{c, crossref={none}}\n"
    document = parse(f"@misc{{k0, note={{root}}}}\n{chain}{others}")
    document.database.choose_dialect(dialect)
    assert document.resolved(document["k4999"])["note"] == "root"
    assert document.resolved(document["a"]) == {"crossref": "b", "note": "N"}
    assert document.resolved(document["c"]) == {"crossref": "none"}
    cyclic = [entry.key for entry in document.entries if document.database.inheritance.is_cyclic(entry)]
    assert cyclic == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("", "bibtex"),
        ("@online{a, url={x}, year=2020}", "bibtex"),
        ("@article{a, journaltitle={J}, date={2020}}", "biblatex"),
        ("@thesis{a, year=2020}", "biblatex"),
        ("@article{a, journal={J}, year=1}\n" * 9 + "@article{b, date={2020}}", "bibtex"),
        ("@article{a, journal={J}, year=1}\n@Comment{jabref-meta: databaseType:biblatex;}\n", "biblatex"),
        ("@article{a, date={2020}}\n@Comment{jabref-meta: databaseType:bibtex;}\n", "bibtex"),
    ],
)
def test_dialect(text, dialect):
    assert parse(text).dialect == dialect
