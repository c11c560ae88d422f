import subprocess
import sys

import pytest

from bibtui.core import parse
from tests.support import ROOT, run_bibtui

SOURCE = b"@misc{a, journal={Fen}, year=2, shelf={B4}}\n@misc{b, journal={Bog}, year=1, note={\xe9}}\n"


def test_the_input_stays_and_losses_are_reported(tmp_path):
    (tmp_path / "in.bib").write_bytes(SOURCE)
    done = run_bibtui("clean", tmp_path / "in.bib")
    assert done.returncode == 0
    assert (tmp_path / "in.bib").read_bytes() == SOURCE
    assert b"note      = {\xe9}" in done.stdout
    assert "dropped 1 unblessed field: shelf (1)" in done.err


@pytest.mark.parametrize(
    "options",
    [
        "-sort journal -reverse false -blessed x,shelf -quiet -merge-journal-names 1",
        "-sort=journal -reverse=false -blessed=shelf -quiet=true --merge-journal-names=1",
        "--sort journal --no-reverse --blessed shelf --quiet --merge-journal-names 1",
    ],
)
def test_both_spellings_of_the_options(options):
    done = run_bibtui("clean", *options.split(), "--encoding", "latin-1", "-", stdin=SOURCE + b"% gone")
    b, a = parse(done.stdout).entries
    assert (done.err, b.key, a.fields["shelf"]) == ("", "b", "B4")
    assert ("journal", "fen") in a.raw_fields()


def test_a_bad_switch_is_refused():
    done = run_bibtui("clean", "-reverse=maybe", "-")
    assert done.returncode == 2
    assert "true or false" in done.err


def test_it_does_not_append_to_its_own_input(tmp_path):
    path = tmp_path / "in.bib"
    path.write_bytes(SOURCE)
    with path.open("ab") as output:
        done = subprocess.run([sys.executable, "-m", "bibtui", "clean", path], stdout=output, cwd=ROOT)
    assert (done.returncode, path.read_bytes()) == (2, SOURCE)
