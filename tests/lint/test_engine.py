"""Working in slices, following changes, planning fixes, ignoring and choosing rules."""

import subprocess

import pytest

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.jobs import Runner, finish
from bibtui.core.model.changes import Change
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import ignore_change, plan_fixes
from bibtui.lint.rules import ALL_RULES
from bibtui.lint.selection import choose_rules
from tests.lint.helpers import lint, names, open_database, rules_for
from tests.oracle import run_style
from tests.support import require

FILLER = "".join(f"@misc{{f{number}, title = {{Moss {number}}}}}\n" for number in range(300))


def settled(source):
    library = Library([parse(source + FILLER)], dialect="bibtex")
    library.linter.all_findings()
    return library


def set_field(library, key, name, text):
    library.apply(Change("Set", editing.set_field(library.database.find(key), name, text)))


def test_work_goes_in_reading_order_and_known_never_computes():
    database = open_database("@misc{a, title={&}}\n" + FILLER + "@misc{z, pages={1-2}}\n")
    linter, (first, *_, last) = Linter(database, rules_for("")), database.entries
    assert (linter.pending, linter.known(first), linter.version) == (302, (), 0)
    while linter.pending == 302:  # the library's spellings are counted first
        assert Runner(linter.checking()).run_for(0) is False
    assert (linter.pending, names(linter.known(first)), linter.known(last)) == (
        301,
        ["unescaped-special"],
        (),
    )
    assert linter.findings(last) is linter.known(last)
    assert (linter.pending, linter.counts, linter.version) == (300, {"error": 1, "hint": 1}, 2)
    assert Runner(linter.checking()).run_for(60) is True
    assert linter.of_rule("page-dash") == list(linter.known(last))


def test_an_edit_queues_only_what_it_can_affect():
    library = settled(
        '@string{j = "Bogs"}\n@misc{user, note = j}\n@misc{twin1, year = 1}\n@misc{twin2, year = 1}\n'
        "@article{child, crossref = {parent}}\n@misc{parent, author = {Oru}, title = {T}, journal = {J}}\n"
    )
    linter = library.linter
    assert linter.rule_counts == {"duplicate-entry": 1, "missing-field": 1}
    for key, name, waiting in [("f7", "note", 1), ("twin1", "note", 2), ("parent", "year", 2)]:
        set_field(library, key, name, "2001")
        assert linter.pending == waiting
        Runner(linter.checking()).run_for(60)
    assert linter.rule_counts == {}
    [string] = library.database.strings
    library.apply(Change("Rename", editing.set_source(string, '@string{k = "Bogs"}')))
    assert 2 <= linter.pending <= 3
    assert names(linter.all_findings()) == ["undefined-macro"]


def test_a_move_is_followed_while_a_namesake_waits():
    library = settled("@misc{d, year = 1}\n@misc{d, year = 2}\n")
    first, second = library.database.with_key("d")
    library.linter.findings(first)
    library.apply(
        Change("Move", [*editing.insert_before(first, [second.source]), *editing.remove_blocks([second])])
    )
    assert [finding.block for finding in library.linter.all_findings()] == [first]


def test_a_plan_touches_nothing_and_is_one_undo_step():
    source = "@misc{a, title={GÃ¶del &amp; DNA}}\n@misc{b,\n % why\n pages={12-9}}\n@misc{c}\n"
    library = Library([parse(source)], dialect="bibtex")
    entries = list(library.entries)
    plan = finish(plan_fixes(library.database, rules_for(""), lambda finding: True, "Fix all"))
    assert library.documents[0].text == source
    assert [block for block, _ in plan.change.previews()] == entries[:2]
    assert plan.fixed == 7
    library.apply(plan.change)
    expected = '@misc{a, title={G{\\"o}del \\& {DNA}}}\n% why\n@misc{b,\n pages={12--19}}\n@misc{c}\n'
    assert (library.documents[0].text, library.entries) == (expected, entries)
    library.undo()
    assert library.documents[0].text == source


def test_wanted_sees_the_live_block_in_every_round():
    database = open_database("@misc{a, title={GÃ¶del}}\n@misc{b, title={GÃ¶ran}}\n")
    plan = finish(
        plan_fixes(database, rules_for(""), lambda finding: finding.block is database.entries[1], "Fix")
    )
    assert plan.change.previews() == [(database.entries[1], '@misc{b, title={G{\\"o}ran}}\n')]


def test_a_plan_can_be_made_in_steps():
    database = open_database(FILLER.replace("Moss", "&"))
    steps, seen = plan_fixes(database, rules_for(""), lambda finding: True, "Fix"), []
    with pytest.raises(StopIteration) as stop:
        while True:
            seen.append(next(steps))
    assert stop.value.value.fixed == 300
    assert len(seen) > 5
    assert seen == sorted(seen)


def test_a_plan_refuses_to_take_back_an_edit_made_meanwhile():
    database = open_database(FILLER.replace("Moss", "&"))
    steps = plan_fixes(database, rules_for(""), lambda finding: True, "Fix")
    next(steps)
    database.documents[0].set_field(database.entries[0], "year", "2001")
    with pytest.raises(EditError, match="changed while"):
        list(steps)


IGNORABLE = (
    '@string{j = "Bogs"}\n@string{j = "Fens"}\n'
    "@misc{a,\n  title = {Tides - a history},\n  note = {This - that},\n  year = {20xx},\n}\n"
    "% @misc{old, title = {Gone}}\n"
)


def ignoring_all(source):
    database = open_database(source)
    linter = Linter(database, rules_for(""))
    for left in reversed(range(len(linter.all_findings()))):
        linter.follow(database.apply(ignore_change(linter.all_findings()[0])))
        assert len(linter.all_findings()) == left
    return database.documents[0].text


def test_an_ignore_is_stored_in_the_file_and_hides_one_finding():
    assert ignoring_all(IGNORABLE) == (
        '@string{j = "Bogs"}\n% bibtui-ignore: macro-redefined:j\n@string{j = "Fens"}\n'
        "@misc{a,\n  title = {Tides - a history},\n  note = {This - that},\n  year = {20xx},\n"
        "  bibtui-ignore = {lone-hyphen:title, lone-hyphen:note, non-integer-year:year},\n}\n"
        "% bibtui-ignore: commented-entry\n% @misc{old, title = {Gone}}\n"
    )
    broken = "@misc{a, title = {Up {4}\r\n"
    assert ignoring_all(broken).startswith("% bibtui-ignore: ")
    assert "\n" not in ignoring_all(broken).replace("\r\n", "")


def test_an_ignore_reaches_no_further_than_it_says():
    assert lint("@misc{a, title={a - b}, note={a - b}, bibtui-ignore={lone-hyphen}}") == []
    [finding] = lint("% bibtui-ignore: stray-at\n% a@b.org\n% c@d.org\n")
    assert finding.block.text[finding.start - 1] == "c"
    assert names(lint("% bibtui-ignore: empty-key\n@misc{,}\n@misc{,}\n")) == ["empty-key"]


def test_bibtex_reads_the_same_with_ignores():
    before, after = run_style(IGNORABLE.encode()), run_style(ignoring_all(IGNORABLE).encode())
    assert (after.errors, after.warnings, after.bbl) == ([], before.warnings, before.bbl)


def test_biber_accepts_ignores(tmp_path):
    require("biber")
    source = ignoring_all(IGNORABLE.replace('j = "Fens"', "k = missing").replace("20xx", "2001"))
    (tmp_path / "in.bib").write_text(source.replace("missing}", '"Fens"}'))
    assert source.count("bibtui-ignore") == 3
    done = subprocess.run(["biber", "--tool", "in.bib"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "WARN" in done.stdout) == (0, False), done.stdout
    assert "Tides" in (tmp_path / "in_bibertool.bib").read_text()


def test_choosing_rules():
    defaults = {rule.name for rule in ALL_RULES.values() if rule.default}
    assert {rule.name for rule in choose_rules()} == defaults < ALL_RULES.keys()
    chosen = {rule.name for rule in choose_rules(["name-order"], ["non-ascii"])}
    assert chosen == defaults - {"non-ascii"} | {"name-order"}
    assert choose_rules(["all"]) == list(ALL_RULES.values())
    with pytest.raises(ValueError, match=r"no rule non-asci; did you mean non-ascii\?"):
        choose_rules(ignore=["non-asci"])


def test_entries_with_one_key_are_not_each_compared_with_all(monkeypatch):
    database, asked = open_database("".join(f"@misc{{k, title = {{{n}}}}}\n" for n in range(100))), []
    monkeypatch.setattr(database, "are_apart", lambda *pair: asked.append(pair))
    assert len(Linter(database, rules_for("duplicate-key")).all_findings()) == 99
    assert len(asked) < 300
