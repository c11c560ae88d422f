"""Every rule, grouped by subject."""

from bibtui.lint.rule import Rule
from bibtui.lint.rules import (
    biber,
    capitals,
    characters,
    commands,
    crossrefs,
    dates,
    entries,
    exports,
    field_names,
    fields,
    formulas,
    identifiers,
    layout,
    macros,
    markup,
    name_lists,
    names,
    organisations,
    pages,
    papers,
    punctuation,
    spellings,
    standard_numbers,
    syntax,
    titles,
    types,
    venues,
    verdicts,
)

_MODULES = {
    "Syntax": syntax,
    "Keys": entries,
    "Types": types,
    "Cross-references": crossrefs,
    "Macros": macros,
    "Fields": fields,
    "Names of fields": field_names,
    "Exports": exports,
    "Venues": venues,
    "TeX and HTML": markup,
    "Commands": commands,
    "Formulas and accents": formulas,
    "Characters": characters,
    "Biber": biber,
    "Lists of names": name_lists,
    "Names": names,
    "Organisations": organisations,
    "Titles": titles,
    "Capitals in titles": capitals,
    "Punctuation": punctuation,
    "Spellings across the library": spellings,
    "Pages": pages,
    "Dates": dates,
    "DOIs and URLs": identifiers,
    "ISBNs and ISSNs": standard_numbers,
    "Layout": layout,
    "Papers and files": papers,
    "Verification": verdicts,
}
GROUPS: dict[str, list[Rule]] = {
    subject: [each for each in vars(module).values() if isinstance(each, Rule)]
    for subject, module in _MODULES.items()
}
ALL_RULES: dict[str, Rule] = {rule.name: rule for rules in GROUPS.values() for rule in rules}
_ELSEWHERE = {*GROUPS["Papers and files"], *GROUPS["Verification"]}
RULES = {name: rule for name, rule in ALL_RULES.items() if rule not in _ELSEWHERE}
"""Those that the linter runs on blocks."""
