"""Linting and fixing a piece of text."""

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.core.model.database import Database
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.selection import choose_rules, named_rules


def open_database(*sources, dialect="bibtex"):
    return Database([parse(source) for source in sources], dialect)


def rules_for(select):
    return named_rules(select.split()) if select else choose_rules()


def lint(source, select="", dialect="bibtex"):
    """The findings of the default rules, or of those named."""
    return Linter(open_database(source, dialect=dialect), rules_for(select)).all_findings()


def names(findings):
    return [finding.rule.name for finding in findings]


def fix_all(database, rules, *, unsafe):
    """Apply the fixes, and tell how many there were."""
    plan = finish(plan_fixes(database, rules, lambda finding: unsafe or finding.fix.safe, "Fix"))
    database.apply(plan.change)
    return plan.fixed


def fixed(source, select="", dialect="bibtex", *, unsafe=True):
    """The source after fixing, as text or bytes like the source."""
    database = open_database(source, dialect=dialect)
    fix_all(database, rules_for(select), unsafe=unsafe)
    [document] = database.documents
    return document.text if isinstance(source, str) else document.to_bytes()


def answered(answer, *sources, rule, dialect="bibtex"):
    """The files after the last finding's question is answered, which must settle all the findings."""
    database = open_database(*sources, dialect=dialect)
    linter = Linter(database, rules_for(rule))
    findings = linter.all_findings()
    assert len({each.question.subject for each in findings}) == 1
    linter.follow(database.apply(findings[-1].question.change(answer)))
    assert linter.all_findings() == []
    return "".join(document.text for document in database.documents)


def described(findings):
    """Everything about findings that can be compared between two linters of one database."""
    return [
        (
            *(each.rule.name, each.severity, each.block, each.start, each.end, each.field, each.part),
            each.message,
            [
                (fix.description, fix.safe, list(fix.change().edits))
                for fix in (each.fix, *each.choices)
                if fix
            ],
        )
        for each in findings
    ]
