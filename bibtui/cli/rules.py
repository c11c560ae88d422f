"""`bibtui rules`."""

import shutil
import textwrap
from collections.abc import Iterator

import click

from bibtui.cli.output import paint, write_json, write_lines
from bibtui.core.errors import BibError
from bibtui.lint.manual import facts, markdown_page, markdown_section, remedy, shown_example
from bibtui.lint.rule import Rule
from bibtui.lint.rules import ALL_RULES, GROUPS
from bibtui.lint.selection import find_rule

_WIDEST = 100


@click.command("rules")
@click.argument(
    "name",
    metavar="[RULE]",
    required=False,
    shell_complete=lambda _context, _argument, start: [name for name in ALL_RULES if name.startswith(start)],
)
@click.option("--format", "form", type=click.Choice(["text", "json", "markdown"]), default="text")
def command(name: str | None, form: str) -> None:
    """List the lint rules, or explain one."""
    try:
        rule = None if name is None else find_rule(name)
    except ValueError as error:
        raise BibError(str(error)) from None
    if form == "json":
        write_json(map(_as_json, [rule] if rule else ALL_RULES.values()))
    elif form == "markdown":
        write_lines(markdown_section(rule) if rule else markdown_page())
    else:
        write_lines(_explanation(rule) if rule else _overview())


def _as_json(rule: Rule) -> dict[str, object]:
    names = ("name", "severity", "dialects", "default", "summary", "explanation", "example")
    return {name: getattr(rule, name) for name in names} | {"instead": remedy(rule).text}


def _overview() -> Iterator[str]:
    width = max(map(len, ALL_RULES))
    for subject, rules in GROUPS.items():
        yield paint(subject, bold=True)
        for rule in rules:
            notes = "".join(f" ({note})" for note in facts(rule)[1:])
            yield f"  {rule.name:{width}}  {rule.severity:7}  {rule.summary}{notes}"
        yield ""
    yield "`bibtui rules RULE` explains one."


def _explanation(rule: Rule) -> Iterator[str]:
    yield f"{paint(rule.name, bold=True)}: {rule.summary}"
    yield ", ".join(facts(rule))
    yield ""
    yield from textwrap.wrap(rule.explanation, min(shutil.get_terminal_size().columns, _WIDEST))
    yield from ("", "Example:", *_indented(rule.example))
    heading, text = remedy(rule)
    yield from ("", f"{heading}:", *_indented(text))


def _indented(source: str) -> list[str]:
    return textwrap.indent(shown_example(source), "    ").splitlines()
