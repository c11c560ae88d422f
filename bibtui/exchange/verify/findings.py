"""One entry's verification, as the findings that the problems panel shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from bibtui.core.model.blocks import Entry
from bibtui.exchange.catalogues.route import Route
from bibtui.exchange.verify.fixes import correction, filling
from bibtui.exchange.verify.judging import judge
from bibtui.exchange.verify.reference import reference_in, reference_of
from bibtui.exchange.verify.verdict import Difference, Evidence, Verification
from bibtui.lint.ignoring import IGNORE, without_ignored
from bibtui.lint.rule import Finding, Fix, Rule, excerpt
from bibtui.lint.rules import verdicts

_WIDTH = 120


class Inquiry:
    """The evidence on one entry. The verdict follows the entry as it is edited, with nothing asked again."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.reference = reference_of(entry)
        """The entry as it was when the sources were asked."""
        self.evidence = Evidence()
        self.asked: set[tuple[Route, str]] = set()
        self.resolved: set[str] = set()
        """The DOIs that a service has answered for."""
        self.result = judge(self.reference, self.evidence)

    def reconsider(self) -> None:
        """There is new evidence."""
        self.result = judge(self.reference, self.evidence)

    def _judge(self, entry: Entry) -> Verification | None:
        now = reference_of(entry)
        if (now.type, now.fields) == (self.reference.type, self.reference.fields):
            return self.result
        result = judge(now, self.evidence)
        # No source has been asked for another title or DOI, so none can be said to lack it.
        was_asked = (
            now.profile.title.letters == self.reference.profile.title.letters
            and now.dois.keys() <= self.reference.dois.keys()
        )
        return result if result.record or was_asked else None

    def verification(self, entry: Entry) -> Verification | None:
        """The verdict without what the file says to ignore; None if the entry has become another work."""
        if (result := self._judge(entry)) is None:
            return None
        if not (result.is_alarm or result.differences or result.concern):
            return result
        findings = list(_findings(entry, result))
        kept = without_ignored(entry, findings, entry.fields.get(IGNORE, ""))
        return result if len(kept) == len(findings) else _with_only(result, kept)

    def verdict(self, entry: Entry) -> str:
        """For `is:` searches."""
        return result.verdict if (result := self.verification(entry)) else ""

    def findings(self, entry: Entry) -> Sequence[Finding]:
        """For the linter, which leaves out the ignored ones."""
        return list(_findings(entry, result)) if (result := self._judge(entry)) else ()


def _with_only(result: Verification, kept: Sequence[Finding]) -> Verification:
    """The verdict that is left when the file says to ignore all other findings."""
    rules = {finding.rule for finding in kept}
    fields = {finding.field for finding in kept if finding.rule is verdicts.differs_from_record}
    differences = [each for each in result.differences if each.field in fields]
    ignored = [each.field for each in result.differences if each.field not in fields]
    verdict, remark = result.verdict, result.remark
    if verdict == "not-found" and verdicts.not_found not in rules:
        verdict, remark = "unchecked", f"{remark}, which the file says to ignore"
    elif verdict in ("retracted", "differs") and verdicts.retracted not in rules:
        if not result.is_other_work:
            verdict, remark = "differs" if differences else "confirmed", ""
        elif not differences:
            verdict, remark = "unchecked", "its identifier is another work's, which the file says to ignore"
    return replace(
        result,
        verdict=verdict,
        remark=remark,
        differences=differences,
        unchecked=[*result.unchecked, *ignored],
        concern=result.concern if verdicts.notice_of_concern in rules else "",
    )


def describe(difference: Difference, source: str, width: int = _WIDTH) -> str:
    """A difference in one line."""
    ours, theirs = (f"“{excerpt(text, width)}”" for text in (difference.ours, difference.theirs))
    if difference.why:
        return difference.why + (
            f"; {source} has {theirs}" if difference.theirs and difference.role != "author" else ""
        )
    return f"{source} has the {difference.name} {theirs}, not {ours}"


def _findings(entry: Entry, result: Verification) -> Iterator[Finding]:
    def finding(rule: Rule, message: str, field: str | None = None, fix: Fix | None = None) -> Finding:
        own = entry.syntax.field(field) if field else None
        start, end = (own.value_start, own.end) if own else entry.key_span
        return Finding(rule, rule.severity, entry, start, end, field, message, fix)

    record = result.record
    source = record.source if record else ""
    if result.verdict == "retracted":
        yield finding(verdicts.retracted, f"retracted: {result.remark}")
    elif result.verdict == "not-found":
        yield finding(verdicts.not_found, result.remark)
    if result.concern:
        yield finding(verdicts.notice_of_concern, result.concern)
    for each in result.differences:
        message = describe(each, source) + (
            f"; {result.remark}" if result.is_other_work and result.remark else ""
        )
        yield finding(verdicts.differs_from_record, message, each.field, correction(entry, each, record))
    for role in result.gaps:
        if record and (gap := filling(entry, role, record)):
            value = excerpt(reference_in(record).shown(role), _WIDTH)
            yield finding(verdicts.record_has_more, f"{source} has the {gap[0]} “{value}”", *gap)
