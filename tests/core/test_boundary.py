import re

from tests.support import ROOT


def test_only_core_knows_which_reader_read_a_block():
    """What import-linter cannot see: attributes, patterns of the fast path, and blocks made by hand."""
    inside_knowledge = re.compile(r"\.irregular\b|\bPLAIN_(?:ENTRY|FIELD)|\.adopt\(|\braw\[")
    knowing = {
        path.relative_to(ROOT / "bibtui").parts[0]
        for path in (ROOT / "bibtui").rglob("*.py")
        if inside_knowledge.search(path.read_text(encoding="utf-8"))
    }
    assert knowing == {"core"}
