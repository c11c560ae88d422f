"""The docs' examples work, and their generated parts, which running this module rewrites, are current."""

import doctest
import re
import shlex

import pytest

from bibtui import core
from bibtui.cli import COMMANDS, bibtui
from bibtui.lint.selection import choose_rules
from bibtui.settings import READERS, load_settings, user_settings_path
from bibtui.ui.keymap import Keymap
from tests.docs_pages import PAGES, anchors, code_blocks, read, regenerated
from tests.support import EXAMPLE, ROOT, run_bibtui


@pytest.fixture
def beside_example(tmp_path, monkeypatch):
    (tmp_path / EXAMPLE.name).write_bytes(EXAMPLE.read_bytes())
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current_and_its_links_and_options_exist(page):
    assert read(page) == regenerated(page), "run `python -m tests.test_docs`"
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        assert not heading or heading in anchors(linked)
    for name, arguments in re.findall(rf"\bbibtui ({'|'.join(COMMANDS)})\b([^`\n]*)", read(page)):
        known = {option for each in bibtui.get_command(None, name).params for option in each.opts}
        assert set(re.findall(r"--[a-z-]+", arguments)) <= known


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in read(PAGES[0])] == []


@pytest.mark.parametrize("name", ["commands.md", "search.md", "duplicates.md"])
def test_console_examples(name, beside_example):
    examples = [
        each
        for block in code_blocks(ROOT / "docs" / name, "console")
        for each in block.split("$ bibtui ")[1:]
    ]
    assert examples
    for example in examples:
        arguments, _, output = example.partition("\n")
        assert run_bibtui(*shlex.split(arguments)).out == output


def test_the_python_page(beside_example):
    page = ROOT / "docs" / "python.md"
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (results.failed, results.attempted > 5) == (0, True)
    assert [name for name in core.__all__ if f"`{name}" not in read(page)] == []


def test_the_settings_page():
    page = ROOT / "docs" / "settings.md"
    user_settings_path().write_text(*code_blocks(page, "toml"))
    settings = load_settings()
    assert Keymap(settings).label("theme") == "T"
    assert "name-order" in [rule.name for rule in choose_rules(settings.rules_select, settings.rules_ignore)]
    assert [name for name in READERS if f"`{name}`" not in read(page)] == []


def test_the_example_rule_works():
    from bibtui.lint.engine import Linter

    names = {}
    exec(code_blocks(ROOT / "docs" / "contributing.md", "python")[0], names)
    rule = names["volume_prefix"]
    document = core.parse(rule.example)
    [finding] = Linter(document.database, [rule]).all_findings()
    document.database.apply(finding.fix.change(""))
    assert document.entries[0].fields == {"volume": "12"}


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(regenerated(each), encoding="utf-8")
