"""What stops LaTeX, and how that depends on the toolchain."""

import re
from dataclasses import replace

import pytest

from benchmarks.building import BiberRoute, BibTeXRoute
from bibtui.core import parse, to_unicode
from bibtui.core.edit import editing
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.rules import GROUPS
from tests.lint.helpers import fixed, open_database, rules_for
from tests.support import ROOT, require

RULES = [
    rule
    for group in ("TeX and HTML", "Commands", "Formulas and accents", "Characters", "Biber")
    for rule in GROUPS[group]
]
UNKNOWN = Toolchain()
PAPER = Toolchain("bibtex", None, "plain", ROOT, "article")
BIBER = Toolchain("biber", None, "numeric", ROOT, "article", packages=frozenset({"biblatex"}))


def loading(*packages, paper=PAPER):
    return replace(paper, packages=paper.packages | set(packages))


def article(field):
    """An article with this `name=text`."""
    name, text = field.split("=", 1)
    fields = {"author": "Oru, Pia", "title": "Tides", "journal": "Bogs", "year": "2001", name: text}
    return "@article{a, " + ", ".join(f"{name} = {{{text}}}" for name, text in fields.items()) + "}\n"


def check(source, toolchain=UNKNOWN, dialect="bibtex"):
    return Linter(
        open_database(source, dialect=toolchain.dialect or dialect), RULES, toolchain
    ).all_findings()


def verdicts(field, toolchain=UNKNOWN, dialect="bibtex"):
    return " ".join(f"{each.severity} {each.rule.name}" for each in check(article(field), toolchain, dialect))


def safely_fixed(source, toolchain=UNKNOWN, dialect="bibtex"):
    database = open_database(source, dialect=toolchain.dialect or dialect)
    database.apply(finish(plan_fixes(database, RULES, lambda each: each.fix.safe, "Fix", toolchain)).change)
    return database.documents[0].text


# These build as they are, and must print the same afterwards.
RESPELT = [
    ("author=García, Ana and Loïc Jānī", r"author=Garc{\'i}a, Ana and Lo{\"i}c J{\=a}nī"),
    ("title=The Åland bogs: Über {Öland}", r"title=The {{\AA}}land bogs: {\"U}ber {{\"O}land}"),
    (r"title=Le $2^{\textrm{ème}}$ jour", r"title=Le $2^{\textrm{{\`e}me}}$ jour"),
]
VIETNAMESE = "author=Nguyễn, Việt and Trương, Hải and Phạm, Chỉ Phổ and Lǘ, Đức"
REPAIRED = [
    ("title=At α ≥ −5\u2009m, Ω", r"title=At {$\alpha$} {$\geq$} {$-$}5{\,}m, {$\Omega$}"),
    ("author=Go\u0308del, K.\u2009F.", r"author=G{\"o}del, K.{\,}F."),
    ("title=Type Ⅱ with $β′$", r"title=Type {II} with $\beta{}^{\prime}$"),
    (r"title=The \alpha phase of \Delta_1", r"title=The $\alpha$ phase of {$\Delta_1$}"),
    (r"title=At \sqrt{s} in 5 \mu m", r"title=At $\sqrt{s}$ in 5 $\mu$m"),
    (r"author=Fran\ccois, A. and \vSimon, Bj\orn", r"author=Fran{\c{c}}ois, A. and {\v{S}}imon, Bj{\o}rn"),
    (r"author=Ko\check{s}ir, Jos{\'}e", r"author=Ko{\v{s}}ir, Jos{\'e}"),
    (r"author=Ren\{'e}, M\´{e}", r"author=Ren{\'e}, M\'{e}"),
    (r"title=On $_a_b$ and $\v{c}$", r"title=On $_a{}_b$ and ${\mbox{\v{c}}}$"),
    (r"title=Using \LaTeX for Erd\H{o}s, $\Re x$", r"title=Using {\LaTeX} for Erd{\H{o}}s, {$\Re x$}"),
    (r"note=At 5^\circ{}C, 7^{\prime}", r"note=At 5$^{\circ}${}C, 7$^{\prime}$"),
    (r"author=O\textquoterightru, Fran{\c}cois", r"author=O{\textquoteright}ru, Fran{\c{c}}ois"),
    (r"title=On \mkbibemph{Bryum}", r"title=On \emph{Bryum}"),
    ("note=ID: rec_10_2015_09, a.pdf_2", r"note=ID: rec\_10\_2015\_09, a.pdf\_2"),
    ("note=Fe_2O_3 at 10^6 and $5%$", r"note=Fe$_{2}$O$_{3}$ at 10$^{6}$ and $5\%$"),
    ("author=Nguyễn, Việt", r"author=Nguy{\~{\^e{}}}n, Vi{\a{d}{\^e{}}}t"),
    ("author=Ibn ʿAbd, Qurʾa", "author=Ibn `Abd, Qur'a"),
    (r"note=Moss$^\mbox{TM}$ $x_\sqrt2$", r"note=Moss$^{\mbox{TM}}$ $x_{\sqrt2}$"),
    (r"note=A $\less$ 2$\mathplus$ $\unicode{x2013}$ \unicode{955}", r"note=A $<$ 2$+$ -- {$\lambda$}"),
    (r"note=At 5\hspace0.167emK, R\\&D, \$\alpha\$", r"note=At 5\hspace{0.167em}K, R\&D, {$\alpha$}"),
    ("title=On l_p and x^* norms", "title=On l$_{p}$ and x$^{*}$ norms"),
    ("author=Garc{\\i}\u0301a, D\u0131\u0301az", r"author=Garc{\'i}a, D{\'i}az"),
    (r"author={\'\I}nigo, Ana", r"author={\'I}nigo, Ana"),
    ("note=For 50$ only", r"note=For 50\$ only"),
    ("note=Fen，Moor（old）bog，1，000", "note=Fen{,} Moor {(}old{)} bog{,} 1{,}000"),
    ("note=In a_b_1", r"note=In a\_b\_1"),
    ("note=See http://a.org/~b_c", r"note=See http://a.org/\textasciitilde{}b\_c"),
]


@pytest.mark.parametrize(("before", "after"), RESPELT + REPAIRED)
def test_safe_fix(before, after):
    assert safely_fixed(article(before)) == article(after)
    assert ("error" in verdicts(before)) == ((before, after) in REPAIRED)
    assert "error" not in verdicts(after)


def test_symbols_of_amssymb_are_spelt_if_the_paper_loads_it():
    source = article("note=ℝ ≲ 5")
    assert safely_fixed(source, PAPER) == safely_fixed(source) == source
    assert safely_fixed(source, loading("amssymb")) == article(r"note={$\mathbb{R}$} {$\lesssim$} 5")


def test_no_fix_leaves_a_dollar_in_print_that_was_meant_to_close_a_formula():
    assert [each.fix for each in check(article(r"title=The \alpha$ phase"))] == [None]


def test_an_entity_that_builds_is_not_replaced_by_a_character_that_does_not():
    source = article(r"title=In \&\#x211d;")
    assert [(each.rule.name, each.fix) for each in check(source)] == [("html-entity", None)]
    assert "ℝ" in safely_fixed(source, replace(PAPER, engine="lualatex", chooses_fonts=True))


def test_a_sorting_aid_without_braces_does_not_stop_natbib():
    natbib = replace(loading("natbib"), style="plainnat", commands=frozenset({"noopsort"}))
    assert verdicts(r"year=\noopsort{1973c}1981", natbib) == ""


@pytest.mark.parametrize(
    ("author", "severity"),
    [
        ("Grün, Bo", "error"),
        ("Oru, Pia and Åberg, Ulf", "error"),
        ("Müller, Bo", "warning"),
        ("Oru, Pia and Grün, Bo", "warning"),
    ],
)
def test_a_letter_that_an_alpha_label_cuts_in_half_is_an_error(author, severity):
    assert verdicts(f"author={author}", replace(PAPER, style="alpha")) == f"{severity} non-ascii"


def test_a_fraction_needs_two_arguments():
    assert [verdicts(rf"note=$\frac{{1}}{rest}$") for rest in ("", "2")] == ["error malformed-tex", ""]


def test_bibtex_bears_out_the_errors_and_fixes(tmp_path):
    require("bibtex")
    route = BibTeXRoute(tmp_path)
    before, after = (
        route.build([article(pair[side]).encode() for pair in RESPELT + REPAIRED]) for side in (0, 1)
    )
    assert [bool(each.errors) for each in before] == [False] * len(RESPELT) + [True] * len(REPAIRED)
    assert [each.errors for each in after if each.errors] == []
    assert [each.printed for each in before[: len(RESPELT)]] == [
        each.printed for each in after[: len(RESPELT)]
    ]


def test_what_the_fixes_write_builds_with_biber_too(tmp_path):
    require("biber")
    sources = [article(after) for _, after in RESPELT + REPAIRED]
    sources.append(safely_fixed(article(r"author={\={P}}ot, Garc\'{\i}a and J\=an\=\i, \'\o"), BIBER))
    sources.append(safely_fixed(article(r"title=Seq{\^{}}3 at {\~{}}5"), BIBER))
    for field in ("abstract=In C# at \\url{a#b}", "keywords=5% peat", r"author=Mu\~{}noz, Ana"):
        sources.append(safely_fixed(article(field), BIBER))
    for field in (
        r"author=Oru, P.\ and Lind, U.\,K.",
        r"author={{\TeX} Moss Group}",
        r"title=On \verb|a_b|",
        "note=No.\\ ",
        "note=\\url{http://a.org/b%\nc}",
    ):
        sources.append(safely_fixed(article(field), BIBER))
    sources.append(safely_fixed(article("author=Lê, Thị Mai")))
    with_t1 = replace(BIBER, font_encodings=frozenset({"T1"}))
    for names in (VIETNAMESE, r"author=Nguy{\~{\^{e}}}n, Vi{\d{\^{e}}}t and Ph\d{a}m, B{\'{\u{a}}}c"):
        sources.append(safely_fixed(article(names), with_t1))
    builds = BiberRoute(tmp_path).build([source.encode() for source in sources])
    assert [each.errors for each in builds if each.errors or "Bogs" not in each.printed] == []


@pytest.mark.parametrize(
    ("field", "toolchain", "expected"),
    [
        ("title=Мох", UNKNOWN, "error unsupported-character"),
        ("title=Мох", replace(BIBER, font_encodings=frozenset({"T2A"})), ""),
        ("title=Мох", loading("babel", paper=BIBER), "hint unsupported-character"),
        ("title=α", BIBER, "error unsupported-character"),
        ("title=α", replace(BIBER, engine="lualatex", chooses_fonts=True), ""),
        ("title=α", replace(BIBER, characters=frozenset("α")), ""),
        ("title=α", loading("textgreek", paper=BIBER), ""),
        ("title=α", loading("moss", paper=BIBER), "warning unsupported-character"),
        ("title=α & \\alpha_1 \\apj é", Toolchain("typst"), ""),
        ("title=α & \\alpha_1 \\apj é", Toolchain("pandoc"), ""),
        ("title=5% up", Toolchain("pandoc"), "error unescaped-special"),
        ("title=e\u0301", BIBER, ""),
        ("author=Dąb, A.", UNKNOWN, "warning non-ascii"),
        ("author=Dąb, A.", BIBER, "error unsupported-character"),
        ("author=Oru, Émile", PAPER, "warning non-ascii"),
        ("author=Oru, Émile", replace(PAPER, style="abbrv"), "error non-ascii"),
        (r"author=Garc\'{\i}a, Ana", UNKNOWN, ""),
        (r"author=Garc\'{\i}a, Ana", BIBER, "error biber-accent"),
        (r"author=Vi{\d{\^e}}t, Ana", BIBER, "error biber-accent"),
        (r"author=Garc\'{\i}a, Ana", replace(BIBER, engine="xelatex"), ""),
        (r"author=Sigur{\d}ur, Ana", UNKNOWN, "error malformed-tex"),
        (r"title=$x^$ bog", UNKNOWN, "error malformed-tex"),
        (r"title={$x} y$", UNKNOWN, "error malformed-tex"),
        (r"title=$\left(x$", UNKNOWN, "error malformed-tex"),
        (r"title=\mkbibemph{Bryum}", BIBER, ""),
        (r"journal=\apj", UNKNOWN, "warning undefined-command"),
        (r"journal=\apj", PAPER, "error undefined-command"),
        (r"journal=\apj", replace(PAPER, document_class="aastex631"), ""),
        (r"journal=\apj", replace(PAPER, document_class="thesis", base_class="mnras"), ""),
        (r"journal=\apj", replace(PAPER, document_class="thesis"), "warning undefined-command"),
        (r"journal=\apj", replace(PAPER, commands=frozenset({"apj"})), ""),
        (r"title=\ce{H2O}", loading("mhchem"), ""),
        (r"title=$\mathbb{R}$", UNKNOWN, "hint undefined-command"),
        (r"title=$\mathbb{R}$", loading("amssymb"), ""),
        (r"note=\url{a}", PAPER, "error undefined-command"),
        (r"note=\url{a}", replace(PAPER, style="plainnat"), ""),
        (r"note=\url{a%20}", BIBER, "error unescaped-special"),
        (r"note={\bf a}", replace(PAPER, document_class="scrartcl"), "error undefined-command"),
        (r"title=Using \LaTeX", replace(PAPER, style="aasjournal"), ""),
        (r"title=Using \LaTeX", replace(PAPER, style="moss"), "warning lowercased-command"),
        ("doi=10.1000/a_b", replace(loading("natbib"), style="plainnat"), "error undefined-command"),
        ("doi=10.1000/a_b", replace(loading("natbib", "hyperref"), style="plainnat"), ""),
        (r"year={\relax}1986", PAPER, ""),
        (r"year={\relax}1986", UNKNOWN, "error malformed-tex"),
        (r"year={\relax}1986", replace(loading("natbib"), style="apalike"), ""),
        (r"year={\relax}1986", replace(loading("natbib"), style="moss"), "warning malformed-tex"),
        (r"title=\protect\emph{Moss}", PAPER, ""),
        ("title=From $5 to $10", UNKNOWN, "warning odd-dollar"),
        ("title=From $5 to $10", Toolchain("pandoc"), ""),
        (r"title=$2 \times $10, $3$2 and $2n$ or $1$", UNKNOWN, ""),
        (r"author=Nguy{\~{\^e}}n, Ana", BIBER, "error biber-accent"),
        (r"year={\relax}1986", replace(loading("natbib"), style="plainnat"), "error malformed-tex"),
        ("publisher=Oru & Lind", UNKNOWN, "warning unescaped-special"),
        ("publisher=Oru & Lind", PAPER, "hint unescaped-special"),
        ("publisher=Oru & Lind", BIBER, "hint unescaped-special"),
        ("publisher=Oru # Lind", BIBER, "error unescaped-special"),
        ("abstract=In C#", BIBER, "error unescaped-special"),
        ("keywords=5% peat", BIBER, "error unescaped-special"),
        ("keywords=5% peat", PAPER, ""),
        (r"note=\url{a#b}", UNKNOWN, ""),
        (r"note=\url{a#b}", BIBER, "error unescaped-special"),
        (r"title=$\mbox{a_b}$", UNKNOWN, "error malformed-tex"),
        (r"author=Mu\~{}noz, Ana", PAPER, "warning malformed-tex"),
        (r"author=Mu\~{}noz, Ana", BIBER, "error malformed-tex"),
        ("publisher=Oru % Lind", BIBER, "error unescaped-special"),
    ],
)
def test_severity_follows_the_toolchain(field, toolchain, expected):
    assert verdicts(field, toolchain) == expected


def test_a_biblatex_file_without_its_paper_may_meet_any_engine():
    assert verdicts("title=α", dialect="biblatex") == "warning unsupported-character"


def test_an_accent_that_only_bibtex_can_take_is_written_only_for_bibtex():
    assert safely_fixed(article("title=Jānī"), PAPER) == article(r"title=J{\=a}n{\=\i}")
    assert safely_fixed(article(r"author=Garc\'{\i}a, Mart{\'\i}n"), BIBER) == article(
        r"author=Garc\'ia, Mart{\'i}n"
    )


def test_a_file_in_a_legacy_encoding_stops_latex():
    [finding] = check(article("author=Gödel, Kurt").encode("latin-1"))
    assert (finding.severity, finding.fix.safe) == ("error", True)


def test_biber_is_said_once_to_stop_at_a_legacy_encoding():
    source = (article("author=Gödel, Kurt") * 2).encode("latin-1")
    assert [each.severity for each in check(source, BIBER)] == ["error"]
    assert check(source, loading("inputenc", paper=BIBER)) == []


def test_a_sorting_aid_moves_behind_the_year_for_natbib():
    natbib = replace(loading("natbib"), style="plainnat", commands=frozenset({"noopsort"}))
    assert safely_fixed(article(r"year={\noopsort{1986c}}1986"), natbib) == article(
        r"year=1986{\noopsort{c1986}}"
    )
    assert not check(article(r"year={\noopsort{1973c}}1981"), natbib)[0].fix.safe


def test_a_key_that_is_cut_for_a_label_stops_latex():
    sources = ("@misc{tyāga, title = {T}}", "@misc{tyāga, author = {Oru}}", "@misc{tīrtha, title = {T}}")
    assert [check(source)[0].severity for source in sources] == ["error", "warning", "warning"]


def test_each_command_is_reported_once_with_what_defines_it():
    source = article(r"journal=\apj") + article(r"title=\ce{H2O} in \enquote{\ce{CO2}} \apj")
    assert [each.message for each in check(source)] == [
        r"\apj needs a class such as aastex631 or mnras",
        r"\ce needs \usepackage{mhchem}",
        r"\enquote needs \usepackage{csquotes}",
    ]


def test_the_finding_follows_the_first_use_and_the_preamble():
    database = open_database("".join(article(r"journal=\apj").replace("{a,", f"{{{key},") for key in "abc"))
    linter, (first, second, third) = Linter(database, RULES), database.entries
    assert [each.block for each in linter.all_findings()] == [first]
    assert [each.block for each in Linter(database, RULES, only=[third]).all_findings()] == [third]
    linter.follow(database.apply(Change("Remove", editing.remove_blocks([first]))))
    [finding] = linter.all_findings()
    assert finding.block is second
    linter.follow(database.apply(finding.fix.change()))
    assert linter.all_findings() == []


def test_a_code_point_shows_as_its_character():
    assert to_unicode(r"{\unicode{120001}}-norm") == "𝓁-norm"


def test_journal_macros_show_as_names():
    assert to_unicode(r"\apj") == "Astrophysical Journal"
    assert to_unicode(r"{\aap}") == "Astronomy and Astrophysics"


@pytest.mark.parametrize("toolchain", [replace(UNKNOWN, engine="pdflatex"), Toolchain("biber", "pdflatex")])
def test_a_letter_that_is_built_from_parts_reads_back(toolchain):
    [entry] = parse(safely_fixed(article(VIETNAMESE), toolchain)).entries
    assert set(entry.fields["author"]) - set(map(chr, range(128))) == {"Đ"}
    assert to_unicode(entry.fields["author"]) == VIETNAMESE.removeprefix("author=")


@pytest.mark.parametrize("name", ["Trương, Ana", "Oru, Ện"])
def test_an_imitated_mark_or_a_plain_initial_is_unsafe_while_other_programs_are_possible(name):
    assert [each.fix.safe for each in check(article(f"author={name}"))] == [False]


def test_biber_makes_plain_initials_and_no_spaces_of_built_letters(tmp_path):
    require("biber")
    source = article(r"author=Trương, Ấn and Oru, Ạn {\={P}}o")
    BiberRoute(tmp_path).build([safely_fixed(source, Toolchain("biber", "pdflatex")).encode()])
    written = (tmp_path / "ask.bbl").read_text()
    assert re.findall(r"giveni=\{(.)|bibinitdelim (.)", written) == [("A", ""), ("A", ""), ("", "P")]
    assert "bibnamedelim" not in re.search(r"family=\{Tr.*", written)[0]


def test_signs_are_spelt_though_another_script_stays():
    assert safely_fixed(article("title=Мох при α。")) == article(r"title=Мох при {$\alpha$}。")
    assert safely_fixed(article("title=ὁ λόγος α")) == article("title=ὁ λόγος α")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("From $5 and $10, or 5$ and 10$ at $x$", r"From \$5 and \$10, or 5\$ and 10\$ at $x$"),
        (r"On \textless{}i\textgreater{}Bryum\textless{}/i\textgreater{} sp", r"On \emph{Bryum} sp"),
        (r"On \textless i\textgreater Bryum\textless/i\textgreater sp", r"On \emph{Bryum} sp"),
        ("On {$<$}b{$>$}Bryum{$<$}/b{$>$}", r"On \textbf{Bryum}"),
        ('On <span class="nocase">Bryum</span>', "On {Bryum}"),
    ],
)
def test_what_builds_but_prints_wrong_is_mended(before, after):
    assert safely_fixed(article(f"title={before}")) == article(f"title={after}")


@pytest.mark.parametrize(
    ("text", "toolchain", "severities"),
    [
        ("a < b", PAPER, ["warning"]),
        ("a < b", replace(PAPER, font_encodings=frozenset({"T1"})), []),
        ("a < b", replace(PAPER, engine="lualatex"), []),
        ("a < b", loading("moss"), ["hint"]),
        (r"a {\textless} b", PAPER, []),
        (r"a {\textless} b", BIBER, ["warning"]),
    ],
)
def test_a_sign_is_misprinted_only_in_the_old_font_encoding(text, toolchain, severities):
    database = open_database(article(f"title={text}"), dialect=toolchain.dialect)
    findings = Linter(database, rules_for("misprinted-sign"), toolchain).all_findings()
    assert [each.severity for each in findings] == severities


def test_a_legacy_file_is_spelt_out_for_biber_or_else_converted():
    source = "% Café\n" + article("author=Gödel, Kurt") + "@misc{b, abstract = {Größe}}\n"
    spelt = fixed(source.encode("latin-1"), "unsupported-character", "biblatex", unsafe=False)
    assert spelt.decode("ascii").count("{\\") == 4
    source += "@misc{c, url = {a.org/é}}\n"
    for unsafe, codec in ((False, "latin-1"), (True, "utf-8")):
        after = fixed(source.encode("latin-1"), "unsupported-character", "biblatex", unsafe=unsafe)
        assert after == source.encode(codec)


@pytest.mark.parametrize(
    ("source", "toolchain", "safe"),
    [
        ("@misc{oru#1,}", PAPER, True),
        ("@misc{oru#1,}", UNKNOWN, False),
        ("@misc{oru#1,} @misc{oru1,}", PAPER, False),
        ("@misc{o'ru,}", BIBER, True),
        ("@misc{van Aal, note = {A}}", UNKNOWN, True),
        ("@misc{van Aal, note = {A}} @misc{vanAal,}", UNKNOWN, False),
        ("@misc{Lind, U.2011, note = {A}}", PAPER, False),
        ("@misc{tyāga, note = {A}}", UNKNOWN, False),
    ],
)
def test_a_rename_is_safe_only_if_nothing_can_cite_the_old_key(source, toolchain, safe):
    database = open_database(source, dialect=toolchain.dialect or "bibtex")
    [finding] = Linter(database, rules_for("illegal-key space-in-key non-ascii"), toolchain).all_findings()
    assert finding.fix.safe == safe


def test_a_symbol_is_said_to_need_what_people_load_for_it():
    assert [each.message for each in check(article(r"title=At 5\degree{} and 3\arcsec"))] == [
        r"\degree needs \usepackage{gensymb}",
        r"\arcsec needs a class such as aastex631 or mnras",
    ]
