"""The rules' documentation, made from the rules themselves."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.lint.engine import Linter
from bibtui.lint.rule import Rule
from bibtui.lint.rules import GROUPS

_GUIDE = """\
# Lint rules

<!-- Made by `bibtui rules --format markdown > docs/rules.md`. Edit bibtui/lint/ instead. -->

The app shows problems as you work (`l`), and `bibtui check FILE...` prints them. Give files that are used
together in the order of `\\bibliography{abbrev,refs}`: macros, keys and crossrefs span them. Given a
[paper](manuscripts.md#checking-a-paper), it checks what that needs, for its toolchain.

## Severities

| Severity | Meaning | `bibtui check` exits with |
|---|---|---|
| `error` | The build fails, or data is lost. | 1 |
| `warning` | The reference probably prints wrongly. | 1 |
| `hint` | A matter of style. | 0 |

A rule has one severity, but a finding gets another where its harm differs. The faults that biblint's
`check` reports stay at least warnings; what only its `clean` rewrites, such as `10-20`, may be a hint.
Rules about text skip math, `\\url{...}`, verbatim fields such as `url` and `file`, and fields that no
standard style prints. Text that comes from a macro is reported once, at its `@string`.

## Fixes

A fix is **safe** if it drops no information and guesses nothing. No safe fix removes an entry, renames a key
that can be cited, or changes the address in a `url` or `file`. Any other fix is **unsafe**: read its diff
first.
Where only you know the answer, such as the text of an undefined macro, there is no fix: the app asks.

```sh
bibtui check refs.bib --diff                  # show the safe fixes, write nothing
bibtui check refs.bib --fix                   # apply them
bibtui check refs.bib --fix --unsafe-fixes    # apply all fixes
```

## Ignoring one finding

`i` in the app stores the decision in the file, where co-authors and CI see it. BibTeX and Biber accept
both forms.

```bibtex
@misc{a, title = {Tides - a history}, bibtui-ignore = {lone-hyphen:title, missing-field}}

% bibtui-ignore: macro-redefined
@string{jb = "Journal of Bogs"}
```

`rule:field` ignores a rule in one field, and `rule` in the whole entry. A comment line applies to what starts
on the next line.

## Choosing rules

In `.bibtui.toml`, `select` adds to the default rules and `ignore` switches rules off:

```toml
[rules]
select = ["name-order"]
ignore = ["non-ascii"]
```

On the command line, `--select R,R` runs only those rules, whatever the settings say, `--select all` runs
every rule, and `--ignore R,R` leaves rules out.

## In CI and before a commit

`--format github` prints annotations for GitHub Actions, and `--format json` an array of
`{file, line, column, key, field, rule, severity, message, fix}`. This repository defines the
[pre-commit](https://pre-commit.com) hooks `bibtui-check` and `bibtui-fix`. They read the `.bib` files of
a commit together. If files depend on each other, or are separate bibliographies, give each set its own hook:

```yaml
- id: bibtui-check
  args: [abbrev.bib, refs.bib]
  pass_filenames: false
```
"""


class Remedy(NamedTuple):
    """A rule's example as it should be."""

    heading: str
    text: str


def remedy(rule: Rule) -> Remedy:
    """What to use instead of the example: what the rule says, or else what its fix writes."""
    if rule.instead:
        return Remedy("Use instead", rule.instead)
    document = Document(rule.example)
    database = Database([document], rule.dialects[0])
    fix = Linter(database, [rule]).all_findings()[0].fix
    assert fix, f"{rule.name} has no fix for its example, so it needs `instead`"
    database.apply(fix.change(rule.name))
    return Remedy(f"Use instead ({'safe' if fix.safe else 'unsafe'} fix)", document.text.strip())


def facts(rule: Rule) -> list[str]:
    """The severity, then whatever limits when the rule runs."""
    only = [f"{rule.dialects[0]} only"] if len(rule.dialects) == 1 else []
    return [rule.severity, *only, *([] if rule.default else ["off unless selected"])]


def shown_example(source: str) -> str:
    """An example with its invisible characters made visible."""
    return re.sub("[\xa0\u200b]", lambda found: f"<U+{ord(found[0]):04X}>", source)


def markdown_section(rule: Rule) -> Iterator[str]:
    """The lines that explain one rule."""
    yield from (f"### {rule.name}", "", f"{_escaped(rule.summary)} ({', '.join(facts(rule))}).", "")
    fence = "```latex" if rule.example.startswith("\\") else "```bibtex"
    yield from (_escaped(rule.explanation), "", fence, shown_example(rule.example), "```")
    heading, text = remedy(rule)
    yield from ("", f"{heading}:", "", fence, text, "```")


def markdown_page() -> Iterator[str]:
    """The lines of docs/rules.md."""
    yield from (_GUIDE, "## All rules", "", "| Subject | Rules |", "|---|---|")
    for subject, rules in GROUPS.items():
        yield f"| {subject} | {', '.join(f'[{rule.name}](#{rule.name})' for rule in rules)} |"
    for subject, rules in GROUPS.items():
        yield from ("", f"## {subject}")
        for rule in rules:
            yield from ("", *markdown_section(rule))


def _escaped(text: str) -> str:
    return re.sub(r"[\\_*<$~]|&(?=\w)", r"\\\g<0>", text)
