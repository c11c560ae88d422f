"""The pages of the docs, and the parts of them that are made from the product."""

import re
from functools import cache

import click

from bibtui.cli import COMMANDS, bibtui
from bibtui.library.search.query import SYNTAX
from bibtui.ui.actions import ACTIONS, CONTEXTS
from bibtui.ui.keymap import key_label
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def key_tables():
    for context, heading in CONTEXTS.items():
        yield from (f"## {heading}", "", "| Keys | Does | Id |", "|---|---|---|")
        for action in (action for action in ACTIONS if action.context == context):
            shown = " ".join(f"`{key_label(key)}`" for key in action.keys) or "Palette"
            yield f"| {shown} | {action.title.replace('$', '&#36;')} | `{action.id}` |"
        yield ""


def search_table():
    yield from ("| Query | Finds |", "|---|---|")
    yield from (f"| `{query}` | {meaning} |" for query, meaning in SYNTAX.items())


def command_helps():
    root = click.Context(bibtui, info_name="bibtui", terminal_width=100)
    for name in COMMANDS:
        command = bibtui.get_command(root, name)
        text = command.get_help(click.Context(command, root, name, help_option_names=[]))
        yield from (f"## {name}", "", "```text", text, "```", "")


def regenerated(page):
    parts = {"keys": key_tables, "search": search_table, "commands": command_helps}
    return GENERATED.sub(lambda part: part[1] + "\n".join([*parts[part[2]](), part[3]]), read(page))


def read(page):
    return page.read_text(encoding="utf-8")


@cache
def anchors(page):
    headings = re.findall(r"^#+ (.+)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", read(page), re.DOTALL)
