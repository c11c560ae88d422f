"""Every rule, grouped by subject."""

from bibtui.lint.rule import Rule
from bibtui.lint.rules import (
    characters,
    crossrefs,
    dates,
    entries,
    fields,
    identifiers,
    layout,
    macros,
    markup,
    names,
    pages,
    syntax,
    titles,
)

_MODULES = {
    "Syntax": syntax,
    "Keys and types": entries,
    "Cross-references": crossrefs,
    "Macros": macros,
    "Fields": fields,
    "TeX and HTML": markup,
    "Characters": characters,
    "Names": names,
    "Titles": titles,
    "Pages": pages,
    "Dates": dates,
    "Identifiers": identifiers,
    "Layout": layout,
}
GROUPS: dict[str, list[Rule]] = {
    subject: [each for each in vars(module).values() if isinstance(each, Rule)]
    for subject, module in _MODULES.items()
}
RULES: dict[str, Rule] = {rule.name: rule for rules in GROUPS.values() for rule in rules}
