"""Small inputs with their exact findings and fixes."""

import pytest

from bibtui.core.edit import editing
from bibtui.core.model.changes import Change
from bibtui.lint.engine import Linter
from tests.lint.helpers import fixed, lint, names, open_database, rules_for


@pytest.mark.parametrize(
    ("source", "bibtex", "biblatex"),
    [
        ("@misc{a,\n % year = 1990,\n title = {Tides}}", "comment-in-entry", ""),
        ("% ask ilse@example.org\n@misc{a, title={Tides}}", "stray-at", ""),
        ("% @misc{old, title={Gone & lost}}", "commented-entry", ""),
        ("% @misc{a, title={Gone}}\n@misc{a, title={Here}}", "commented-entry duplicate-key", ""),
        (
            "@comment{ @misc{old, title={Gone}} }\n@comment tidy later\n@misc{b, title={B}}",
            "commented-entry",
            "",
        ),
        ("@misc{a, title={Moss @ {HOME}}, note={see\n@mossfans}}", "", ""),
        ("@misc{van Aal2011, title={Silt}}", "space-in-key", None),
        ("@misc{a, Online First Date={{MAR 2021}}, title={{Silt}}}", "illegal-field-name", None),
        ("@misc{, title={One}}\n@misc{, title={Two}}", "empty-key empty-key", None),
        ("@misc{Oru2019, title={Moss}}\n@misc{oru2019, title={Peat}}", "duplicate-key", None),
        ("@misc{a, title={Up 4{{\\%}, year=2001}\n@misc{b, title={Peat}}", "unclosed-value", None),
        ("@misc{a,title={A}} @misc{b,title={B}}", "lost-on-last-line", ""),
        (
            "@misc{a, title={T}, author={family=Oolen, given=Jan, prefix=van, useprefix=true}}",
            "extended-name",
            "",
        ),
        ("@misc{a, title={T}, author={Pe\\~{n}ol, R.~T.}}", "", ""),
        ("@misc{a, title={A $9 Lens}, note={$x$}}", "odd-dollar", None),
        ("@misc{a, title={T}, pages={7:1--7:19}}", "", ""),
        ("@misc{a, title={T}, pages={e1234}}", "", ""),
        ("@misc{a, title={T}, pages={041702}}", "", ""),
        ("@misc{a, title={T}, pages={1234--56}}", "page-shortened", None),
        (
            "@article{a, author={Oru, Pia}, title={T}, journaltitle={Bogs}, date={2020-03}}",
            "missing-field missing-field",
            "",
        ),
        ("@misc{a, title={T}, abstract={Up 5% & more}}", "", "unescaped-special"),
        ("@misc{a, title={T}, journal=cacm}", "", "undefined-macro"),
        ("@misc{a, title={T}, xdata={alias}}\n@xdata{x, ids={alias}}", "unknown-type", ""),
        ("@misc{a, title={T}, crossref={B}}\n@misc{b, title={U}}", "", "crossref-missing"),
        ("@misc{a, title={T}, author={GÃ¶del, Kurt}}", "mojibake", None),
        ("@misc{a, title={Moss &amp; <i>DNA</i>}}", "html-entity html-tag", None),
    ],
)
def test_findings_in_each_dialect(source, bibtex, biblatex):
    assert names(lint(source)) == bibtex.split()
    assert names(lint(source, dialect="biblatex")) == (bibtex if biblatex is None else biblatex).split()


SAFE = [
    (
        r"author={Erd\H os, J\o rg and Pawe\l Wei\ss and Ram\'\i rez, A.}",
        r"author={Erd{\H{o}}s, J{\o}rg and Pawe{\l} Wei{\ss} and Ram{\'i}rez, A.}",
    ),
    ("note={K^{*} with Ca^2+ ions}", "note={K$^{*}$ with Ca$^{2+}$ ions}"),
    ("note={Oru\x92s bog, 1990\x961995}", "note={Oru's bog, 1990--1995}"),
    ("note={Oru,%\n Lind and %\n Horn}", "note={Oru,\n Lind and \n Horn}"),
    ("author={Oru, P.\\,M. and U.\\,K. Lind}", "author={Oru, P. M. and U. K. Lind}"),
    ("note={Up 5 %\n a year}", "note={Up 5 \\%\n a year}"),
    ("author={Oru, P.\\ and U.\\ K. Lind}", "author={Oru, P. and U. K. Lind}"),
    ("author={Oru, P., Lind, U., \\& Horn, M.}", "author={Oru, P. and Lind, U. and Horn, M.}"),
    ("pages={23–-26}", "pages={23--26}"),
    ("month=Sept", "month=sep"),
    ('author="M\\"uller"', 'author={M\\"uller}'),
    ("title={One} year=2001", "title={One}, year=2001"),
    ("\xa0title={One}", " title={One}"),
    ("pages={1234--56}", "pages={1234--1256}"),
    ("pages={1234-56, S12 – S14}", "pages={1234--1256, S12--S14}"),
    ("title={DNA of \\emph{Bryum} at $T_{N}$}", "title={{DNA} of \\emph{Bryum} at {$T_{N}$}}"),
    ("title={The U.S. COVID-19 wave, in \\LaTeX}", "title={The {U.S.} {COVID}-19 wave, in {\\LaTeX}}"),
    (
        "url={https://example.org/a_b?c&d}, title={Moss & $x_1$}",
        "url={https://example.org/a_b?c&d}, title={Moss \\& $x_1$}",
    ),
    ("title={5% of {C}# in my_file}", "title={5\\% of {C}\\# in my\\_file}"),
    ('title="Gödel –\n     a life at $α$"', 'title="G{\\"o}del --\n     a life at $\\alpha$"'),
    ("title={Moss &amp; caf&eacute; \\&amp; &#8211;}", "title={Moss \\& caf{\\'e} \\& --}"),
    ("title={On <i>Bryum <sub>2</sub></i>}", "title={On \\emph{Bryum \\textsubscript{2}}}"),
    ("title={On &lt;i&gt;Bryum&lt;/i&gt;}", "title={On \\emph{Bryum}}"),
    ("author={Oru, P., et al.}", "author={Oru, P. and others}"),
    ("author={Pia Oru and\n    \\emph{et al.}}", "author={Pia Oru\n    and others}"),
    ("author={Pia Oru, and Ugo Lind,}", "author={Pia Oru and Ugo Lind}"),
    ("doi={https://dx.doi.org/10.1000/a%3Cb}", "doi={10.1000/a<b}"),
    ("doi={{10.1000/182}}, pages={pp. 3-7}", "doi={10.1000/182}, pages={3--7}"),
    ("doi={DOI: 10.1000/182}", "doi={10.1000/182}"),
    ('month="3", year={{2021}}', "month=mar, year={2021}"),
    ("note={x}, note={x}", "note={x}"),
    ('title=jan # " & " # "Gödel"', 'title=jan # " \\& " # "G{\\"o}del"'),
    ("title={A $9 Lens}", "title={A \\$9 Lens}"),
    ("note={See http://a.org/b_c.}", "note={See http://a.org/b\\_c.}"),
    ("note={H_2O at 10^{3} K in file_1}", "note={H$_{2}$O at 10$^{3}$ K in file\\_1}"),
]
UNSAFE = [
    ("note={Mail a_b@x.org}", r"note={Mail a\_b@x.org}"),
    ("title={CHINA'S WTO ENTRY AND THE US}", "title={China's {WTO} Entry and the {US}}"),
    (
        "title={{Bogs of the Black Sea and Rio de Moor}}",
        "title={Bogs of the {Black} {Sea} and {Rio} de {Moor}}",
    ),
    (r"title={The $\backslash$textit$\{$moss$\}$ gene}", r"title={The \textit{moss} gene}"),
    ("note={The \x0crst e\x1bect}", "note={The first effect}"),
    ("author={Oru，Pia}", "author={Oru, Pia}"),
    ("note={The |moss| package}", "note={The {$|$}moss{$|$} package}"),
    ("""note={The "we say 'moss'" tale}""", "note={The ``we say `moss'{''} tale}"),
    ("note={At T_c}", "note={At T$_{c}$}"),
    ("keywords={moss}, keywords={peat}", "keywords={moss, peat}"),
    ("Online First Date={2021}", "Online-First-Date={2021}"),
    ("author={Pia Oru, Ugo Lind,\n    Mila Horn}", "author={Pia Oru and Ugo Lind and\n    Mila Horn}"),
    ("author={Oru, Pia, Lind, Ugo}", "author={Oru, Pia and Lind, Ugo}"),
    ("author={Lind, Ugo and Oru, and Pia}", "author={Lind, Ugo and Oru, Pia}"),
    ("pages={5539--554}", "pages={5539--5554}"),
    (
        "author={M¨uller, Jos´e and O´Neil, Garc´ıa}",
        r"""author={M{\"u}ller, Jos{\'e} and O'Neil, Garc{\'i}a}""",
    ),
    ("author={Oru, Pia; Lind, Ugo}", "author={Oru, Pia and Lind, Ugo}"),
    ("author={Smith JH, van Oolen J-P, Oru P}", "author={Smith, J. H. and van Oolen, J.-P. and Oru, P.}"),
    ("author={Smith, JH}", "author={Smith, J. H.}"),
    ("author={Otto Brakel, Jr.}", "author={Brakel, Jr., Otto}"),
    (
        "author={MCLEOD, PIA and O'BRIEN, J. and Jean DUPONT}",
        "author={McLeod, Pia and O'Brien, J. and Jean Dupont}",
    ),
    ("author={GÃ¶del, Kurt}", 'author={G{\\"o}del, Kurt}'),
    ("title={{DNA IN MOSS: A SURVEY}}", "title={{DNA} in Moss: A Survey}"),
    ("url={https://a.org/\u200bb}", "url={https://a.org/b}"),
    ("title={Tides}},\n year=2001", "title={Tides},\n year=2001"),
]


@pytest.mark.parametrize(("before", "after"), SAFE)
def test_safe_fix(before, after):
    before, after = f"@misc{{a,{before}}}\n", f"@misc{{a,{after}}}\n"
    assert fixed(before, unsafe=False) == after
    assert lint(after) == []


@pytest.mark.parametrize(("before", "after"), UNSAFE)
def test_unsafe_fix(before, after):
    source = f"@misc{{a,{before}}}\n"
    assert not any(finding.fix.safe for finding in lint(source)[:1])
    assert fixed(source) == f"@misc{{a,{after}}}\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('@preamble"\\relax"\n', '@preamble{"\\relax"}\n'),
        ('@string{a="x", b="y"}\n', '@string{a="x"}\n@string{b="y"}\n'),
        ("@misc(a, year=1}\n", "@misc(a, year=1)\n"),
        (
            "@misc{p, year=1}\n\n@misc{a, crossref={p}}\n\n@misc{b, crossref={p}, note={x}}\n\n@misc{c}\n",
            "@misc{a, crossref={p}}\n\n@misc{b, crossref={p}, note={x}}\n\n@misc{p, year=1}\n\n@misc{c}\n",
        ),
        ("@misc{a,\r\n % one\r\n % two\r\n year=1}\r\n", "% one\r\n% two\r\n@misc{a,\r\n year=1}\r\n"),
    ],
)
def test_safe_fix_of_a_whole_file(before, after):
    assert fixed(before, unsafe=False) == after


@pytest.mark.parametrize(
    ("written", "meant", "safe"),
    [
        ("2020/3/5", "2020-03-05", True),
        ("March 5, 2020", "2020-03-05", True),
        ("5th Sept. 2020", "2020-09-05", True),
        ("25/03/2020", "2020-03-25", True),
        ("5.3.2020", "2020-03-05", False),
        ("2001--2003", "2001/2003", True),
        ("05/03/2020", None, None),
        ("2021-02-29", None, None),
        ("1995-1230", None, None),
    ],
)
def test_dates(written, meant, safe):
    source = f"@misc{{a, date={{{written}}}}}"
    [finding] = lint(source, "invalid-date", "biblatex")
    assert (finding.fix and finding.fix.safe) == safe
    assert fixed(source, "invalid-date", "biblatex") == source.replace(written, meant or written)


def test_a_repeated_field_says_who_takes_which_and_offers_the_choices():
    [finding] = lint("@misc{a, keywords={moss}, keywords={peat}}")
    assert "BibTeX takes the first and Biber the last" in finding.message
    descriptions = [choice.description for choice in finding.choices]
    assert descriptions == ["Merge them", "Keep the first: moss", "Keep the last: peat"]
    [finding] = lint("@misc{a, year=1, year=2}")
    assert finding.fix is None
    assert len(finding.choices) == 2


def test_findings_name_their_field_or_part():
    findings = lint("@article{a#b, author={Oru}, title={A $9 Lens}, year=2001, key={k}}\n@artcle{c}")
    assert [(each.field, each.part) for each in findings] == [
        *(("journal", None), (None, "key"), ("title", None), (None, "type")),
    ]


def test_a_macros_text_is_reported_once_at_its_string_as_the_field_it_fills():
    source = (
        '@string{j = "Moss & Peat"}\n@string{outer = j # " B"}\n@string{u = "http://a.org/b_c"}\n'
        '@string{p = "1-2"}\n@misc{a, journal=outer, url=u, pages=p}\n@misc{b, journal=outer # " C"}\n'
    )
    findings = lint(source)
    assert [(each.rule.name, each.field) for each in findings] == [
        ("unescaped-special", "j"),
        ("page-dash", "p"),
    ]
    assert fixed(source, unsafe=False) == source.replace(" & ", " \\& ").replace("1-2", "1--2")


def test_no_safe_fix_reaches_a_url_through_a_macro():
    source = '@string{u = "my_file"}\n@misc{a, url=u, note=u}\n'
    assert names(lint(source)) == ["unescaped-special"]
    assert fixed(source, unsafe=False) == source


def test_an_undefined_macro_suggests_the_nearest_or_moves_its_string():
    [finding] = lint('@string{nature = "Nature"}\n@misc{a, journal = natrue}')
    assert "did you mean nature?" in finding.message
    assert fixed('@misc{a, note = x}\n\n@string{x = "X"}\n') == '@string{x = "X"}\n\n@misc{a, note = x}\n'
    assert lint("@misc{a, publisher = pub-aw}")[0].fix is None


def test_duplicate_keys_each_get_a_free_one():
    source = "".join(
        f"@misc{{{key}, year={year}}}\n" for year, key in enumerate(["a", "A", "a", "ab", "a"], 1)
    )
    keys = [entry.key.lower() for entry in open_database(fixed(source)).entries]
    assert len(set(keys)) == 5
    assert (keys[0], keys[3]) == ("a", "ab")


def test_an_entry_without_a_key_gets_one_made_of_its_content():
    source = "@misc{\n  author = {Oru, Pia}, title = {On Tides}, year = 2001}\n"
    assert fixed(source) == source.replace("{\n", "{oru2001tides,\n")


def test_a_copy_of_an_entry_without_a_key_is_kept():
    [finding] = lint("@misc{, year=1}\n@misc{b, year=1}\n", "duplicate-entry")
    assert finding.fix is None


def test_removing_a_twin_keeps_its_children():
    source = "@misc{c, crossref={b}}\n@misc{a, year=1}\n@misc{b, YEAR={1}}\n"
    assert fixed(source) == "@misc{c, crossref={a}}\n@misc{a, year=1}\n"


def test_a_fix_is_spelt_in_tex_or_withheld_where_the_encoding_lacks_its_text():
    source = "@misc{a, title={café &#321;}, note={&#20013;}}\n".encode("latin-1")
    assert fixed(source, "html-entity", "biblatex") == source.replace(b"&#321;", b"{\\L}")


def test_stray_bytes_outside_a_fix_stay():
    source = "@misc{a, title={ü & ".encode() + b"\xe9}}\n"
    assert fixed(source, "unescaped-special", "biblatex") == source.replace(b"&", b"\\&")


def test_only_latin_text_is_spelt_in_part():
    assert (
        fixed("@misc{a, author={Đinh, Zoë}, title={«Мох»}}")
        == '@misc{a, author={Đinh, Zo{\\"e}}, title={«Мох»}}'
    )


@pytest.mark.parametrize(
    "source",
    [
        "@misc{b, titl=e = jb}\n",
        "@misc{a, jounral =={Bogs}}\n",
        '@strin{jb = "Bogs"}\n',
        "@misc{c, year=1}\n@misc{d} @misc{c} \n",
        "@misc{d} @misc{e, crossref={gone}} \n",
    ],
)
def test_damage_that_no_safe_fix_may_touch(source):
    assert "error" in {finding.severity for finding in lint(source)}
    assert fixed(source, unsafe=False) == source


def test_files_are_checked_together():
    database = open_database('@string{j = "Bogs"}\n@misc{a, year=1}\n', "@misc{A, journal=j}\n")
    [finding] = Linter(database, rules_for("")).all_findings()
    assert finding.rule.name == "duplicate-key"
    assert finding.block.document is database.documents[1]


def test_a_chain_of_parents_is_put_in_order():
    source = "@misc{c, year=1}\n@misc{b, crossref={c}}\n@misc{a, crossref={b}}\n"
    assert fixed(source, "crossref-order") == "".join(reversed(source.splitlines(keepends=True)))


def test_a_related_entry_is_missed_when_it_goes():
    database = open_database("@misc{a, related={b}}\n@misc{b,}\n", dialect="biblatex")
    linter = Linter(database, rules_for("related-missing"))
    assert linter.all_findings() == []
    linter.follow(database.apply(Change("Remove", editing.remove_blocks(database.entries[1:]))))
    assert [each.message for each in linter.all_findings()] == ["no entry has the key b"]


def test_no_fix_hides_that_a_letter_was_lost():
    assert [each.fix for each in lint("@misc{a, note={d\x8ependance}}", "invisible-character")] == [None]
