"""Finding the real programs and sample files that tests compare against."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT.parent / "shared" / "corpus"
EXAMPLE = ROOT / "bibtui" / "examples" / "classics.bib"


def require(program):
    """Skip without `program`, except in CI, where its absence is a failure."""
    if shutil.which(program) is None:
        if os.environ.get("CI"):
            pytest.fail(f"{program} must be installed in CI")
        pytest.skip(f"{program} is not installed")


def require_corpus():
    if not CORPUS.is_dir():
        pytest.skip("the corpus of other tools' test files is not beside the project")


def corpus_files():
    return sorted(CORPUS.rglob("*.bib"))


@cache
def texlive_files():
    if shutil.which("kpsewhich") is None:
        return []
    found = subprocess.run(["kpsewhich", "-var-value=TEXMFDIST"], capture_output=True, text=True)
    return sorted(Path(found.stdout.strip(), "bibtex", "bib").rglob("*.bib"))


def texlive_file(name):
    require("kpsewhich")
    for path in texlive_files():
        if path.name == name:
            return path
    if os.environ.get("CI"):
        pytest.fail(f"{name} must be installed in CI")
    return pytest.skip(f"TeX Live's {name} is not installed")


def real_files():
    """Every sample file on this machine, as pytest parameters."""
    return [
        pytest.param(path, id=f"{path.parent.name}/{path.name}") for path in corpus_files() + texlive_files()
    ]


def run_bibtui(*args, stdin=b"", cwd=None, env=None):
    """Run the real command. The result also has `.out` and `.err` as text."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
    command = [sys.executable, "-m", "bibtui", *map(str, args)]
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, env=environment, timeout=300)
    done.out, done.err = (stream.decode(errors="replace") for stream in (done.stdout, done.stderr))
    assert "Traceback" not in done.err, done.err
    return done


def large_bib():
    """The keys k0 to k3999, in a text large enough to be read in parts."""
    return "".join(
        f"@misc{{k{n},\n  title = {{Moss {n}}},\n  note = {{{'peat ' * 200}}},\n}}\n" for n in range(4000)
    )
