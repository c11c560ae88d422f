"""Choosing rules by name."""

from collections.abc import Sequence

from bibtui.lint.rule import Rule, excerpt
from bibtui.lint.rules import ALL_RULES


def find_rule(name: str) -> Rule:
    """The rule of that name. ValueError names an unknown one and the nearest."""
    if rule := ALL_RULES.get(name.strip().lower().replace("_", "-")):
        return rule
    from difflib import get_close_matches

    word = name.strip().lower()
    nearest = get_close_matches(word, ALL_RULES, n=1, cutoff=0.75) or [
        each for each in ALL_RULES if word in each
    ]
    nearest = nearest or get_close_matches(word, ALL_RULES, n=1, cutoff=0.5)
    advice = f"did you mean {nearest[0]}?" if nearest else "`bibtui rules` lists them"
    raise ValueError(f"no rule {excerpt(name, 80)}; {advice}")


def named_rules(names: Sequence[str]) -> list[Rule]:
    """Just these rules, in their usual order; `all` stands for every rule."""
    wanted = {find_rule(name) for name in names if name.lower() != "all"}
    everything = any(name.lower() == "all" for name in names)
    return [rule for rule in ALL_RULES.values() if everything or rule in wanted]


def choose_rules(select: Sequence[str] = (), ignore: Sequence[str] = ()) -> list[Rule]:
    """The default rules plus `select`, minus `ignore`."""
    selected, ignored = named_rules(select), named_rules(ignore)
    return [rule for rule in ALL_RULES.values() if (rule.default or rule in selected) and rule not in ignored]
