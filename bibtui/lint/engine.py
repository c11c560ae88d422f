"""The linter: findings for a whole database, worked out bit by bit and kept in step with changes."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse, product
from typing import TYPE_CHECKING

from bibtui.core.jobs import Job, finish
from bibtui.core.model.blocks import Block, Entry, FreeText, StringBlock
from bibtui.core.model.changes import Outcome
from bibtui.core.model.database import Database
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.checker import Checker, Lead
from bibtui.lint.evidence import Evidence
from bibtui.lint.ignoring import IGNORE, REACH
from bibtui.lint.latex.setup import with_preamble
from bibtui.lint.relations import Relations
from bibtui.lint.rule import Finding, Rule, Severity
from bibtui.lint.subset import with_dependencies, witnesses
from bibtui.lint.verified import verified_in

if TYPE_CHECKING:
    from bibtui.lint.screening import Screening
    from bibtui.lint.second_core import SecondCore

# With fewer waiting, the work is done before a second process would have paid for its start.
_MANY_BLOCKS = 6000
# With no more than this waiting, `findings` finishes the work rather than answer from part of it.
_FEW_BLOCKS = 200
REPORTED_ONCE = "undefined-command"


class Linter:
    """Checks blocks on demand or in slices, and after a change only those it can affect.

    Given `only`, it checks just those blocks, what they depend on, and the blocks that are added later.
    """

    def __init__(
        self,
        database: Database,
        rules: Sequence[Rule],
        toolchain: Toolchain | None = None,
        only: Iterable[Block] | None = None,
    ) -> None:
        self.database = database
        self._only = None if only is None else set(only)
        self._subset: set[Block] | None = None
        self.rules = list(rules)
        self.toolchain = toolchain or Toolchain()
        self.counts: Counter[Severity] = Counter()
        """The known findings by severity."""
        self.rule_counts: Counter[str] = Counter()
        """The known findings by rule name; a rule that has none is absent."""
        self.version = 0
        """Grows whenever the known findings change."""
        self._relations = Relations(database)
        self._verified = verified_in(database)
        self._order = self._blocks()
        self._witnesses = None if self._subset is None else witnesses(database, self._subset)
        self._evidence = Evidence(
            {rule.name for rule in self.rules},
            database.entries if self._witnesses is None else self._witnesses,
            bool if self._subset is None else self._covers,
        )
        self._use(self._toolchain_with_preamble())
        self._found: dict[Block, tuple[Finding, ...]] = {}
        self._by_rule: dict[str, dict[Block, None]] = {}
        self._listed: dict[str, list[Finding]] = {}
        self._outdated: dict[str, set[Block]] = {}
        self._queue = deque(self._order)
        self._second_core: SecondCore | None = None
        # The screened entries that need a closer look.
        self._own: deque[Block] = deque()
        self._leads: dict[Block, Lead | None] = {}
        # Free text that is checked again when a neighbour changes, each with the blocks that followed it.
        self._touchy: dict[Block, list[Block]] = {}

    def _toolchain_with_preamble(self) -> Toolchain:
        return with_preamble(self.toolchain, " ".join(each.tex for each in self.database.preambles))

    def _use(self, toolchain: Toolchain) -> None:
        self._in_use = toolchain
        self._checkers = {
            dialect: Checker(self._relations, self._evidence, self.rules, dialect, toolchain)
            for dialect in self.database.dialects
        }

    def _blocks(self) -> list[Block]:
        """The blocks to check, in reading order."""
        if self._only is None:
            return self.database.blocks()
        self._subset = with_dependencies(self.database, self._only)
        return sorted(self._subset, key=self.database.position)

    def _covers(self, block: Block) -> bool:
        return block.document.holds(block) if self._subset is None else block in self._subset

    @property
    def pending(self) -> int:
        """How many blocks wait to be checked; at least 1 while any finding may still change."""
        return len(self._order) - len(self._found) or min(self._evidence.waiting, 1)

    @property
    def has_evidence(self) -> bool:
        """Whether all that the library shows about words, authors and venues has been counted."""
        return not self._evidence.waiting

    def has_checked(self, block: Block) -> bool:
        """Whether `known` has its findings."""
        return block in self._found

    def known(self, block: Block) -> tuple[Finding, ...]:
        """The block's findings if it has been checked; this never computes."""
        return self._found.get(block, ())

    def findings(self, block: Block) -> tuple[Finding, ...]:
        """The block's findings. While much is pending, what other blocks show may still change them."""
        if self.pending <= _FEW_BLOCKS and (self._evidence.waiting <= _FEW_BLOCKS or self._subset):
            finish(self._weighing_evidence())
        if self.pending <= _FEW_BLOCKS and not self._evidence.waiting:
            finish(self.checking())
        elif block not in self._found and self._covers(block):
            self._check(block)
        return self.known(block)

    def checking(self) -> Job[None]:
        """Check the waiting blocks. The job may be dropped at any step, and a new one goes on from there."""
        if self._second_core is None and self.pending >= _MANY_BLOCKS:
            self._start_second_core()
        while self._queue or self._evidence.waiting:
            yield from self._weighing_evidence()
            yield from self._sharing_work()
            yield from self._checking(self._queue)
        self._stop_second_core()

    def _start_second_core(self) -> None:
        from bibtui.lint.second_core import SecondCore

        waiting = list(filterfalse(self._found.__contains__, self._order))
        self._second_core = SecondCore(waiting, self.rules, self._in_use)

    def _stop_second_core(self) -> None:
        if self._second_core:
            self._second_core.stop()
        self._second_core = None
        self._own.clear()
        self._leads.clear()

    def _sharing_work(self) -> Job[None]:
        """Take in what has been screened, and check the entries for which that gives a lead.

        All blocks stay in the queue, so that whatever screening leaves undone is done afterwards.
        """
        while self._second_core:
            yield from self._checking(self._own)
            if not (self._second_core and (screened := self._second_core.screened())):
                break
            self._take_in(*screened)
            yield len(self._found) / len(self._order)

    def _take_in(self, entries: Sequence[Entry], screening: Screening) -> None:
        from bibtui.lint.screening import ABOUT_REPEATS

        relations, leads, found = self._relations, screening.leads, self._found
        relations.enter_many(entries, screening.signatures, screening.uses)
        own = {entries[number]: lead for number, lead in leads.items()}
        repeats = [*relations.with_twins(entries), *self.database.namesakes(entries)]
        suspected = chain(
            self._evidence.ask_for(screening.questions, entries), product(repeats, ABOUT_REPEATS)
        )
        for entry, rule in suspected:
            if (lead := own.setdefault(entry, Lead((), []))) and lead.suspects is not None:
                lead.suspects.append(rule)
        for entry in entries:
            if entry not in own and entry not in self._verified.answers:
                found.setdefault(entry, ())
            elif entry not in found:
                self._own.append(entry)
                self._leads[entry] = own.get(entry, Lead((), []))
        self._follow_relations()

    def _weighing_evidence(self) -> Job[None]:
        while self._evidence.waiting:
            self._queue += self._drop(self._evidence.step())
            yield len(self._found) / max(len(self._order), 1)

    def _checking(self, queue: deque[Block]) -> Job[None]:
        while queue:
            block = queue.popleft()
            if block not in self._found and self._covers(block):
                self._check(block)
                yield len(self._found) / len(self._order)

    def all_findings(self) -> list[Finding]:
        """Finish the work, and give every finding in reading order."""
        finish(self.checking())
        return [finding for block in self._order for finding in self._found[block]]

    def concerns(self, finding: Finding, blocks: set[Block]) -> bool:
        """Whether it is reported once, at a first use, and these blocks have further uses."""
        is_shared = finding.rule.name == REPORTED_ONCE
        return is_shared and not blocks.isdisjoint(self._relations.stands_for(finding.block))

    def of_rule(self, name: str) -> list[Finding]:
        """The known findings of one rule, in reading order. The list is replaced, never modified."""
        outdated = self._outdated.pop(name, set())
        # A removed block has no position by which to find it in the list.
        patchable = len(outdated) <= _FEW_BLOCKS and all(each.document.holds(each) for each in outdated)
        if name not in self._listed or not patchable:
            blocks: Iterable[Block] = self._by_rule.get(name, ())
            if self.rule_counts[name] * 20 > len(self._order):
                blocks = filter(self._by_rule[name].__contains__, self._order)
            else:
                blocks = sorted(blocks, key=self.database.position)
            found = self._found
            self._listed[name] = [each for block in blocks for each in found[block] if each.rule.name == name]
        elif outdated:
            self._listed[name] = self._patched(name, outdated)
        return self._listed[name]

    def _patched(self, name: str, outdated: set[Block]) -> list[Finding]:
        """A rule's list with the findings of a few blocks brought up to date."""
        listed, position = self._listed[name].copy(), self.database.position
        for block in outdated:
            start = bisect_left(listed, position(block), key=lambda each: position(each.block))
            end = bisect_right(listed, position(block), start, key=lambda each: position(each.block))
            listed[start:end] = [each for each in self.known(block) if each.rule.name == name]
        return listed

    def _check(self, block: Block) -> None:
        checker = self._checkers[block.document.dialect]
        given, lead = self._verified.findings(block), self._leads.pop(block, None)
        findings = self._found[block] = checker.check(block, given, lead)
        if findings:
            self._count(findings, 1)
            for finding in findings:
                self._by_rule.setdefault(finding.rule.name, {})[block] = None
        if isinstance(block, FreeText) and (IGNORE in block.text or block.starts_like_a_field):
            self._touchy[block] = _following(block)
        self._follow_relations()

    def _follow_relations(self) -> None:
        if self._relations.outdated:
            self._queue += self._drop(self._relations.outdated)
            self._relations.outdated.clear()

    def _count(self, findings: Sequence[Finding], step: int) -> None:
        self.version += 1
        for finding in findings:
            name = finding.rule.name
            self.counts[finding.severity] += step
            self.rule_counts[name] += step
            if name in self._listed:
                self._outdated.setdefault(name, set()).add(finding.block)
            if not self.rule_counts[name]:
                del self.rule_counts[name]

    def _drop(self, blocks: Iterable[Block]) -> list[Block]:
        """Forget the findings of these blocks, and give those that had been checked."""
        dropped = []
        for block in blocks:
            self._leads.pop(block, None)
            findings = self._found.pop(block, None)
            if findings is not None:
                dropped.append(block)
            if findings:
                self._count(findings, -1)
                for finding in findings:
                    self._by_rule[finding.rule.name].pop(block, None)
        return dropped

    def check_again(self, blocks: Iterable[Block]) -> None:
        """Queue these blocks first, as sources have said something new of them."""
        self._queue.extendleft(self._drop(blocks))

    def follow(self, outcome: Outcome) -> None:
        """Drop the findings that a change can affect, and queue those blocks first."""
        self._stop_second_core()
        relations = self._relations
        touched = [*outcome.added, *outcome.changed, *outcome.removed]
        before, gone, new = self._order, set(outcome.removed), set(outcome.added)
        if self._only is not None:
            self._only.update(outcome.added)
            self._order = self._blocks()
            gone, new = set(before).difference(self._order), set(self._order).difference(before)
            touched += gone | new
        elif outcome.reordered:
            self._order = self._blocks()
        self._recount(outcome, new)
        relations.withdraw(touched)
        affected = [*touched, *outcome.heirs, *self._neighbours(touched, outcome.reordered)]
        if outcome.macros_changed or any(isinstance(block, StringBlock) for block in touched):
            affected += self._follow_macros()
        keys = {block.key.lower() for block in touched if isinstance(block, Entry)}
        keys.update(key.lower() for key in outcome.old_keys.values())
        if outcome.reordered and self._follow_order(before, gone, new):
            relations.follow_move()
            uses = Counter(entry.key.lower() for entry in self.database.entries)
            keys.update(key for key, count in uses.items() if count > 1)
            affected += self._with("undefined-macro")
        if outcome.reordered or outcome.old_keys:
            # The finding suggests the nearest key, which may be another now.
            affected += self._with("crossref-missing")
        for key in keys:
            affected += (*self.database.with_key(key), *relations.children.get(key, ()))
        if outcome.encodings:
            affected += [block for blocks in self._by_rule.values() for block in blocks]
        dropped = self._drop([*affected, *relations.outdated])
        relations.outdated.clear()
        waiting = [block for block in {*dropped, *touched} if self._covers(block)]
        self._queue.extendleft(sorted(waiting, key=self.database.position, reverse=True))

    def _recount(self, outcome: Outcome, new: set[Block]) -> None:
        changed = self.database.entries if outcome.macros_changed else [*outcome.added, *outcome.changed]
        entries = [block for block in changed if isinstance(block, Entry)]
        gone = [block for block in outcome.removed if isinstance(block, Entry)]
        if self._subset is not None and (before := self._witnesses) is not None:
            now = self._witnesses = witnesses(self.database, self._subset)
            entries, gone = [*(now - before), *now.intersection(entries)], list(before - now)
            # Nothing has been worked out for an entry that was only a witness.
            promoted = [each for each in before & now if each in new]
            self._evidence.recount(promoted, present=False)
            entries += promoted
        self._evidence.recount(entries)
        self._evidence.recount(gone, present=False)

    def _with(self, rule: str) -> list[Block]:
        return list(self._by_rule.get(rule, ()))

    def _follow_macros(self) -> list[Block]:
        relations = self._relations
        users = relations.follow_macros()
        if (toolchain := self._toolchain_with_preamble()) != self._in_use:
            self._use(toolchain)
            users = self._order
        relations.withdraw(users)
        # These findings can change with a macro that their own entry does not use.
        affected = [*users, *self._with("undefined-macro"), *self._with("crossref-order")]
        affected += (*self._with("month-macro"), *self._with("non-integer-year"))
        for user in users:
            if isinstance(user, Entry):
                affected += (*self.database.with_key(user.key), *relations.children.get(user.key.lower(), ()))
        if any(rule.name == "value-equals-macro" for rule in self.rules):
            affected += self.database.entries
        return affected

    def _follow_order(self, before: list[Block], gone: set[Block], new: set[Block]) -> bool:
        """Tell whether any blocks that stayed have changed places."""
        if _without(before, gone) == _without(self._order, new):
            return False
        self._listed.clear()
        self.version += 1
        return True

    def _neighbours(self, touched: Sequence[Block], reordered: bool) -> Iterator[Block]:
        """The blocks whose findings depend on what stands before them, where that may have changed."""
        for block in dict.fromkeys([*touched, *self._touchy] if reordered else touched):
            yield from self._touchy.pop(block, ())
            if block.document.holds(block):
                yield block
                following = _following(block)
                if isinstance(block, FreeText):
                    yield from following
                else:
                    yield from (each for each in following[:1] if each in self._touchy)


def _following(block: Block) -> list[Block]:
    """The blocks after this one, up to the first that is not free text."""
    start = block.document.index(block) + 1
    following = []
    for each in block.document.blocks[start : start + REACH]:
        following.append(each)
        if not isinstance(each, FreeText):
            break
    return following


def _without(blocks: list[Block], excluded: set[Block]) -> list[Block]:
    return [block for block in blocks if block not in excluded] if excluded else blocks
