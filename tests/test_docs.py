"""The docs' examples work, and their generated parts, which running this module rewrites, are current."""

import doctest
import re
import shlex

import click
import pytest

from bibtui import core
from bibtui.cli import COMMANDS, bibtui
from bibtui.library.search.query import SYNTAX
from bibtui.lint.selection import choose_rules
from bibtui.settings import READERS, load_settings, user_settings_path
from bibtui.ui.actions import ACTIONS, CONTEXTS
from bibtui.ui.keymap import Keymap, key_label
from tests.support import EXAMPLE, ROOT, run_bibtui

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def keys():
    for context, heading in CONTEXTS.items():
        yield from (f"## {heading}", "", "| Keys | Does | Id |", "|---|---|---|")
        for action in (action for action in ACTIONS if action.context == context):
            shown = " ".join(f"`{key_label(key)}`" for key in action.keys) or "Palette"
            yield f"| {shown} | {action.title.replace('$', '&#36;')} | `{action.id}` |"
        yield ""


def search():
    yield from ("| Query | Finds |", "|---|---|")
    yield from (f"| `{query}` | {meaning} |" for query, meaning in SYNTAX.items())


def commands():
    root = click.Context(bibtui, info_name="bibtui", terminal_width=100)
    for name in COMMANDS:
        command = bibtui.get_command(root, name)
        text = command.get_help(click.Context(command, root, name, help_option_names=[]))
        yield from (f"## {name}", "", "```text", text, "```", "")


def current(page):
    parts = {"keys": keys, "search": search, "commands": commands}
    return GENERATED.sub(lambda part: part[1] + "\n".join([*parts[part[2]](), part[3]]), read(page))


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", read(page), re.DOTALL)


@pytest.fixture
def beside_example(tmp_path, monkeypatch):
    (tmp_path / EXAMPLE.name).write_bytes(EXAMPLE.read_bytes())
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current_and_its_links_and_options_exist(page):
    assert read(page) == current(page), "run `python -m tests.test_docs`"
    for target, heading in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", read(page)):
        assert (page.parent / target).exists()
        assert not heading or f"# {heading.replace('-', ' ')}\n" in read(page.parent / target).lower()
    for name, arguments in re.findall(rf"\bbibtui ({'|'.join(COMMANDS)})\b([^`\n]*)", read(page)):
        known = {option for each in bibtui.get_command(None, name).params for option in each.opts}
        assert set(re.findall(r"--[a-z-]+", arguments)) <= known


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in read(PAGES[0])] == []


@pytest.mark.parametrize("name", ["commands.md", "search.md", "duplicates.md"])
def test_console_examples(name, beside_example):
    examples = [
        each for block in blocks(ROOT / "docs" / name, "console") for each in block.split("$ bibtui ")[1:]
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
    user_settings_path().write_text(*blocks(page, "toml"))
    settings = load_settings()
    assert Keymap(settings).label("theme") == "T"
    assert "name-order" in [rule.name for rule in choose_rules(settings.rules_select, settings.rules_ignore)]
    assert [name for name in READERS if f"`{name}`" not in read(page)] == []


def test_the_example_rule_works():
    from bibtui.lint.engine import Linter

    names = {}
    exec(blocks(ROOT / "docs" / "contributing.md", "python")[0], names)
    rule = names["volume_prefix"]
    document = core.parse(rule.example)
    [finding] = Linter(document.database, [rule]).all_findings()
    document.database.apply(finding.fix.change(""))
    assert document.entries[0].fields == {"volume": "12"}


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(current(each), encoding="utf-8")
