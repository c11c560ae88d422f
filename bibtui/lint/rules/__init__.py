"""Every rule, grouped by subject."""

from bibtui.lint.rule import Rule
from bibtui.lint.rules import fields, syntax

_MODULES = {
    "Syntax": syntax,
    "Fields": fields,
}
GROUPS: dict[str, list[Rule]] = {
    subject: [each for each in vars(module).values() if isinstance(each, Rule)]
    for subject, module in _MODULES.items()
}
RULES: dict[str, Rule] = {rule.name: rule for rules in GROUPS.values() for rule in rules}
