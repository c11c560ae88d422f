import json

import pytest
from click.testing import CliRunner

from bibtui.cli import bibtui
from tests.support import EXAMPLE, run_bibtui

OLD = """\
@preamble{"\\def\\x{1}"}
@string{jm = "Journal of Moss"}
% Read first
@article{a, title = "Moss", journal = jm, month = jan, year = 2019}
@book{b, title = {Peat}, author = {Lind}, note = {Old}}
@misc{gone, title = {Silt}}
"""
NEW = """\
@Preamble{ {\\def\\x{2}} }
@STRING{jm = {Journal of Peat}}
@misc{lind,
  author = {Lind},
  title  = {Peat},
}
@Article{a,
  YEAR = {2019}, title = {Moss}, journal = jm, month = {jan},
}
@misc{new, title = {Clay\x1b[0m}}
"""


def diff(tmp_path, old, new, *options):
    for name, content in (("old", old), ("new", new)):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return CliRunner().invoke(bibtui, ["diff", str(tmp_path / "old"), str(tmp_path / "new"), *options])


def test_text(tmp_path):
    done = diff(tmp_path, OLD, NEW)
    assert (done.exit_code, done.stderr) == (1, "bibtui: 1 added, 2 removed, 1 renamed, 3 changed\n")
    assert done.stdout.splitlines() == [
        *("removed comment (line 3)", "  - % Read first"),
        *("removed gone (line 6)", "  - type: misc", "  - title: Silt"),
        *("changed @preamble (line 1)", "  - \\def\\x{1}", "  + \\def\\x{2}"),
        *("changed @string jm (line 2)", "  - Journal of Moss", "  + Journal of Peat"),
        *("renamed b to lind (line 3)", "  - type: book", "  + type: misc", "  - note: Old"),
        *("changed a (line 7)", "  - month: jan", "  + month: {jan}"),
        *("added new (line 10)", "  + type: misc", "  + title: Clay␛[0m"),
    ]


def test_json(tmp_path):
    changes = json.loads(diff(tmp_path, OLD, NEW, "--format", "json").stdout)
    assert [(each["change"], each["kind"], each["key"]) for each in changes] == [
        *(("removed", "comment", None), ("removed", "entry", "gone"), ("changed", "preamble", None)),
        *(("changed", "string", "jm"), ("renamed", "entry", "lind"), ("changed", "entry", "a")),
        ("added", "entry", "new"),
    ]
    assert changes[4] == {
        "change": "renamed",
        "kind": "entry",
        "key": "lind",
        "old_key": "b",
        "old_line": 5,
        "new_line": 3,
        "fields": [
            {"field": "@type", "old": "book", "new": "misc"},
            {"field": "note", "old": "Old", "new": None},
        ],
    }


def test_layout_order_line_ends_and_encoding_are_no_change(tmp_path):
    formatted = run_bibtui("format", "--sort", "-title", "-", stdin=EXAMPLE.read_bytes()).out
    assert formatted != EXAMPLE.read_text(encoding="utf-8")
    done = diff(
        tmp_path, EXAMPLE.read_bytes(), formatted.replace("\n", "\r\n").encode("utf-16"), "--format=json"
    )
    assert (done.exit_code, done.stdout) == (0, "[]\n")


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("@misc{a, x=1, x=2}", "@misc{a, x=1, x=3}", "  + x: 3"),
        ("@misc{a, x=1 y=2}", "@misc{a, x=1, y=2}", "  + source: @misc{a, x=1, y=2}"),
        ("@misc{a, x=1}", "% @misc{a, x=1}", "  + comment: %"),
        ('@string{s = "a"}', '@string{s = "a "}', "  + a "),
        ("@comment{one\ntwo}", "@comment{one\nnew\ntwo}", "  + new"),
    ],
)
def test_what_the_fields_alone_would_hide(tmp_path, old, new, shown):
    assert diff(tmp_path, old, new).stdout.splitlines()[-1] == shown


def test_standard_input_and_a_missing_file(tmp_path):
    assert run_bibtui("diff", "-", EXAMPLE, stdin=EXAMPLE.read_bytes()).returncode == 0
    done = run_bibtui("diff", EXAMPLE, tmp_path / "none.bib")
    assert (done.returncode, "none.bib: no such file" in done.err) == (2, True)
