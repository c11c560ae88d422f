"""One harness for every rule."""

import re

import pytest

from bibtui.lint.manual import remedy
from bibtui.lint.rules import RULES
from tests.lint.helpers import fixed, lint, names
from tests.oracle import read_with_bibtex
from tests.support import ROOT


def misc(*fields):
    return [f"@misc{{a, {field}}}" for field in fields]


def articles(*fields):
    return [f"@article{{a, {field}}}" for field in fields]


def each(field, *values):
    return misc(*(f"{field} = {{{value}}}" for value in values))


NEAR_MISSES = {
    "lone-capital": each(
        "title",
        "X rays",
        "Moss: B sides",
        "Moss Is A Plant",
        "On N-grams",
        "Of {D} and $X Y$",
        "On {J}. {Moor}",
        "\\v S",
    ),
    "math-capitals": each("title", "On $x_1$ and {$T_c$}", "$\\mathrm{Fe}$ at \\$5 Or \\$6", "\\url{a$B$}"),
    "sentence-capital": each(
        "title", "Moss? {A} survey", "Moss vs. Peat", "Yahoo! Moss", "Moss: A tale", "On ``moss?'' Today"
    ),
    "proper-noun": each(
        "title", "Peru and its bogs", "Bogs: Peru", "The Bogs of {Peru}", "Deep Learning of Moss Growth"
    ),
    "lowercase-name": each("title", "Le verbe en hindi", "Moss for the turkey", "The {markov} package"),
    "straight-quotes": each(
        "title", "The ``dead'' moss", 'M\\"uller', '"Uber das Ma"s', 'A 5" disk', "Rock 'n' roll in the '90s"
    ),
    "space-before-colon": [
        *each("title", "Les mousses : une histoire", "Moss at 1 : 100", "On $a : b$"),
        *each("title", "The C : N : P of moss", "The {Mg} : {Ca} of peat", "The root : shoot ratio"),
        *misc("title = {Sphaignes : inventaire}, langid = {french}"),
    ],
    "author-spelling": [
        "@misc{a, author = {Oru, Pia}}\n@misc{b, author = {Oru, P.}}",
        "@misc{a, author = {Oru, Pia M.}}\n@misc{b, author = {Pia M. Oru}}",
    ],
    "venue-spelling": ["@misc{a, booktitle = {Bogs 2001}}\n@misc{b, booktitle = {Bogs 2002}}"],
    "name-hyphen": each("author", "Ban, Ki-moon", "Jean-Paul van Oolen", "{al-Hakim}, Ali", "Ki{-}moon Ban"),
    "corporate-name": each("author", "{World Health Organization}", "Team, Pia", "Ugo Teamster", "Society"),
    "unsortable": [*misc("key = {T}"), "@manual{a, organization = {Fen}}", "@article{a, title = {T}}"],
    "missing-comma": ["@misc{a, title = {Moss} # {peat}, year = 2001}", "@misc{a}"],
    "extra-comma": misc("title = {Moss,, peat},"),
    "missing-equals": misc("title\n  = {Tides}"),
    "missing-value": misc('note = ""'),
    "unquoted-value": misc("year = 2001, month = jan"),
    "quote-in-quotes": misc('author = "M{\\"u}ller"', 'author = {M\\"uller}'),
    "unclosed-value": misc("title = {Moss @ {HOME}}, note = {see\n@mossfans}"),
    "unbalanced-brace": misc('title = "{Moss} and peat"'),
    "unclosed-entry": ["@book(a}b, year = 1)"],
    "fields-after-end": ["@misc{a, title = {Tides}},\n@misc{b}"],
    "wrong-delimiter": ['@STRING(x = "y")'],
    "missing-opener": ['@preamble {"\\relax"}'],
    "illegal-type": ["@tech-report {a}"],
    "illegal-field-name": misc("online-first = {2021}, author+an = {1=x}"),
    "space-in-key": ["@book{ aaker:1981a ,\n year = 1981}"],
    "odd-space": each("title", "Moss\u00a0bog"),
    "unreadable-text": ["check this\n@misc{a}"],
    "comment-in-entry": each("note", "50\\% % of it"),
    "several-definitions": ['@string{a = "Moss, b = Peat"}'],
    "stray-at": ["@comment tidy later\n@misc{b, note = {ilse@example.org}}"],
    "lost-on-last-line": ["@misc{a} @misc{b}\n\n"],
    "conflict-marker": each("note", "a <<<<<<< b"),
    "over-limit": each("title", "{" * 50 + "}" * 50),
    "commented-entry": ["% misc{old, title = {Gone}}\n@misc{a}"],
    "empty-key": ["@misc{0}"],
    "illegal-key": ["@misc{Oru:2019/a_b-c+d.e}", "@book(a}b, year = 1)"],
    "duplicate-key": ["@misc{a}\n@misc{ab}", "@misc{,}\n@misc{,}"],
    "duplicate-entry": [
        "@misc{a, title = {T}}\n@book{b, title = {T}}",
        "@index{ff, category = {letter}}\n@index{ng, category = {letter}}",
        "@misc{a, title = one}\n@misc{b, title = other}",
        "@misc{a, title = {T}, bibtui-distinct = {b}}\n@misc{b, title = {T}}",
        "\n".join(f"@article{{e{issue}, title = {{Editorial}}, number = {issue}}}" for issue in range(40)),
    ],
    "misspelt-type": ["@online{a}", "@mvbook{a}", "@blogpost{a}"],
    "unknown-type": ["@conference{a}", "@artcle{a}", "@IEEEtranBSTCTL{a}"],
    "chapter-as-book": [
        "@inbook{a, author = {Oru}, title = {Bogs}, booktitle = {Bogs}}",
        "@inbook{a, author = {Oru}, title = {T}, crossref = {b}}\n@book{b, booktitle = {Bogs}}",
    ],
    "crossref-missing": ["@misc{a, crossref = {B}}\n@misc{b}", "@misc{a, crossref = {}}"],
    "crossref-cycle": ["@misc{a, crossref = {c}}\n@misc{b, crossref = {c}}\n@misc{c}"],
    "crossref-order": ["@misc{a, crossref = {b}}\n@misc{b}"],
    "undefined-macro": ['@string{JB = "x"}\n@misc{a, note = jb # Jan # cacm}'],
    "macro-redefined": ['@string{jan = "Januar"}'],
    "value-equals-macro": [
        '@string{x = "Bogs"}\n@string{y = "Bogs"}\n@misc{a, note = {Bogs}}',
        '@misc{a, note = {Bogs}}\n@string{x = "Bogs"}',
    ],
    "missing-field": [
        "@book{a, editor = {Oru}, title = {T}, publisher = {P}, year = 1}",
        "@inproceedings{a, author = {Oru}, title = {T}, crossref = {p}}\n"
        "@proceedings{p, title = {B}, booktitle = {B}, year = 1}",
        "@article{a, author = {Oru}, title = {T}, jounral = {J}, year = 1}",
    ],
    "repeated-field": misc("url = {a}, url2 = {b}"),
    "misspelt-field": misc(
        *("fjournal = {J}", "bibtui-ignore = {x}, bibtui-distinct = {b}", "xnote = {n}", "url2 = {u}"),
        *("journal = {J}, jounral = {K}", "eissn = {1}", "data = {x}", "ISSN-L = {1}", "journaltitle = {J}"),
    ),
    "misplaced-field": [
        *articles("issue = {91}, number = {2}", "city = {Oslo}", "issue = {}"),
        "@inproceedings{a, location = {Oslo}}",
        "@book{a, city = {Oslo}, address = {Bergen}}",
    ],
    "doubled-word": [
        *each("edition", "Second", "Revised and updated", "Limited", "edition"),
        *each("volume", "VI", "Volume", "Volcanoes 2"),
        *each("pages", "P12--P14", "pp", "passim"),
        *each("booktitle", "In the Bog", "Inference", "In Process"),
        *each("editor", "Lind, Ed", "Oru, Ed.", "{The Editors}"),
    ],
    "edition-number": each("edition", "2nd", "1.4", "1993"),
    "edition-ordinal": each("edition", "2", "2nd ed.", "Second, revised"),
    "related-missing": ["@misc{a, related = {b, c}, xref = {b}}\n@misc{b}\n@misc{d, ids = {c}}"],
    "comment-in-preamble": ['@preamble{"\\def\\a{5\\%\n b}"}', '@preamble{"\\relax % the end\n"}'],
    "misprinted-sign": [
        *each("title", "$a<b$", "\\texttt{a|b}", "<i>Bryum</i>", "\\url{a|b}", 'Auf"|lage', "\\own{<a>}"),
        *each("url", "a|b"),
    ],
    "lost-tilde": each("title", "Part~2", "Part ~2", "Vol. ~2", "Pe\\~na 5", "$a ~5$", "\\url{a.org/~b}"),
    "name-bracket": each("author", "{[Anonymous]}", "Oru, P[ia]", "P[ia] Oru"),
    "placeholder": [*each("title", "None"), *each("number", "0"), *each("journal", "NA")],
    "author-and-editor": [
        "@incollection{a, author = {Oru}, editor = {Lind}}",
        "@book{a, author = {}, editor = {Lind}}",
    ],
    "arxiv-as-journal": [
        *articles("journal = {Corrosion}, volume = {2101.01234}", "journal = {Bogs}, eprint = {2101.01234}"),
        *articles("journal = {Bogs, also arXiv:2101.01234}"),
    ],
    "conference-as-journal": articles(
        *(
            f"journal = {{{name}}}"
            for name in (
                *(
                    "Proceedings of the IEEE",
                    "Proc. Natl. Acad. Sci.",
                    "Journal of Physics: Conference Series",
                ),
                *("AIP Conference Proceedings", "EPJ Web of Conferences", "History Workshop Journal"),
                *(
                    "Blood.Conference: 51st Annual Meeting",
                    "Cold Spring Harbor Symposia on Quantitative Biology",
                ),
                *("Proceedings of the ACM on Human-Computer Interaction", "Library of Congress Gazette"),
            )
        )
    ),
    "lower-case-venue": [
        *each(
            "journal", "Journal of the Bog", "eLife", "npj Moss Science", "arXiv preprint", "Acta mathematica"
        ),
        *each(
            "journal",
            "Revue de botanique",
            "Stroke; a journal of circulation",
            "Journal of Bogs (new series)",
        ),
        *each("journal", "Annalen der Physik", "Journal of Non-linear Moss", "J. of {appl.} Moss"),
        *each("booktitle", "A history of the bogs"),
    ],
    "implausible-year": [
        *misc("title = {T}, year = 1543", "title = {T}, year = {-44}", "title = {T}, year = {19xx}"),
        "@book{a, title = {Almagest}, year = 150}",
    ],
    "url-repeats-doi": misc(
        "url = {https://doi.org/10.1000/182}",
        "doi = {10.1000/182}, url = {https://doi.org/10.1000/183}",
        "doi = {10.1000/182}, url = {https://example.org/doi/10.1000/182}",
    ),
    "proxy-url": each(
        "url",
        *(
            "https://example.org/proxy/a.com.proxy.b",
            "https://docs.haproxy.org/a",
            "https://proxy.example.org/a",
        ),
        *("https://www.oclc.org/ezproxy", "https://example.org/go?url=https://proxy.example.org"),
    ),
    "swapped-number": [
        *each("isbn", "0-201-13447-0", "0896-3208", "0896-3207, 0201134470"),
        *each("issn", "0896-3207"),
    ],
    "empty-field": ["@misc{a, note = {}, crossref = {b}}", "@misc{a, note = undefined}"],
    "unknown-field": misc("doi = {x}, bibtui-ignore = {x}, bibtui-distinct = {b}, jounral = {J}"),
    "unescaped-special": [
        *each(
            "title", "Moss \\& $x_1$ \\(y_2\\) \\ensuremath{z_3}", "Moss &amp; peat", "\\char`\\_ \\string#"
        ),
        *each("note", "\\url{a_b&c} \\path|a_b| \\verb+&+ \\cite[p.~1]{a_b} \\href{a&b}{c}"),
        *misc("url = {a_b&c}, doi = {10.1/a_b}, file = {a#b}, abstract = {5% & up}, timestamp = {a_b}"),
    ],
    "odd-dollar": [*each("title", "\\$9", "$a$$b$", "$$a$$", "\\url{a$b}"), *misc('title = "$" # "x$"')],
    "misspelt-command": each(
        "title", "Fran\\c{c}ois \\c cois", "Moss\\dash bog", "\\Lisp", "\\url{a\\ccois}"
    ),
    "undefined-command": [
        *each("title", "\\emph{Moss} \\LaTeX\\ \\& $\\alpha$ \\url{a\\b}", "\\def\\bog{x}\\bog"),
        *each("abstract", "\\apj"),
        '@misc{a, note = {\\bog}}\n@preamble{"\\newcommand{\\bog}{x}"}',
    ],
    "lowercased-command": [
        *each("title", "On {\\LaTeX} and {Erd\\H{o}s} {\\em \\TeX}", "On \\AA land, \\TH or and \\L uk"),
        *("@book{a, title = {Using \\LaTeX}}", "@misc{a, note = {Using \\LaTeX}}"),
    ],
    "math-outside-math": each(
        "title",
        "$\\alpha$ \\(\\beta\\) \\ensuremath{\\gamma} \\ensuremath\\pi \\ldots",
        "Ko\\ifmmode \\check{s}\\else \\v{s}\\fi{}ir",
        "\\ce{\\alpha} \\own{a}{\\beta}",
    ),
    "malformed-tex": each(
        "title",
        "$x_a^b y_{a_b} {}_a{}_b x_\\mathrm{a}^2$ $a$$b$",
        "\\{a\\} \\~{} \\'e {\\TeX} $\\left(\\mbox{\\v s $x$}\\right)$",
        "$\\ifmmode \\check{s}\\else \\v{s}\\fi$",
    ),
    "unsupported-character": [*each("title", "Gödel – “ą” ° € \\url{α}"), *each("abstract", "α")],
    "biber-accent": each("author", "Garc\\'ia, \\v{S}. and Y{\\i}ld{\\i}z, \\c{C}."),
    "lone-hyphen": [*each("title", "Peat- and moss", "$a - b$", "A -- b"), *each("abstract", "a - b")],
    "html-entity": [*each("title", "R\\&D; a guide"), *each("url", "a?b&amp;c")],
    "html-tag": each("title", "The <p> tag, and/or more", "$a<i$ and/or $b>c$"),
    "escaped-url": each("url", "https://a.org/b_c%20d"),
    "escaped-tex": each("title", r"The {\textbackslash}alpha command", r"At \$5 {\textbackslash}moss \$6"),
    "detached-accent": each("title", "Müller at 5˚", "The ´ and ¨ signs", "GÃ¨ne", r"M\´{e}"),
    "mojibake": each("title", "„Fuß“ in São Paulo", "« café\xa0»", "“AMANHÃ” É", "Ångström"),
    "invisible-character": each("title", "می\u200cخواهم", "a\xa0b"),
    "non-ascii": [*each("author", 'G{\\"o}del'), *each("abstract", "Gödel"), *each("file", "Gödel.pdf")],
    "et-al": [
        *each("author", "Ugo Lind and others", "Janet Albers and Bret Al"),
        *each("title", "Oru et al."),
    ],
    "empty-name": each("author", "Pia Oru AND Ugo Lind", "{Moss, and and Peat,}", "Rand and Anders"),
    "name-separator": each(
        "author",
        *(
            "Brakel, Jr., Otto",
            "{Moss and Peat, Ltd.}",
            "ter horn, Mila",
            "Pe\\~{n}ol, R.~T.",
            "{Moss \\& Peat}",
        ),
        *("Van Oolen, Jan Willem", "Vargas Llosa, Mario Pedro and Oru, Pia", "Vargas Llosa, Mario P."),
        *("family=Oolen, given=Jan, prefix=van, useprefix=true", "A.\\,B. Oru"),
    ),
    "name-suffix": each("author", "Brakel, Jr., Otto", "Otto {Brakel, Jr.}", "Brakel Jr., Otto", "Henry IV"),
    "name-initials": each(
        "author",
        "Smith, J. H.",
        "J. H. Smith",
        "Pe\\~{n}ol, R.~T.",
        "Siemens AG",
        "Pia Oru and Apu V",
        "Oru, III",
    ),
    "name-capitals": each(
        "author", "UNESCO", "{CERN TEAM}", "IEEE Computer Society", "Oru, PIA", "Otto Oru III"
    ),
    "extended-name": each("author", "M{\\=a}ori, Pia"),
    "name-order": [
        *each("author", "Oru, Pia and others", "{Moss Ltd}", "Smith JH"),
        *each("editor", "Pia Oru"),
    ],
    "unprotected-capitals": each(
        "title",
        "{DNA} of $T_N$",
        "Hyphenated-Word (Strange)",
        "{\\LaTeX} Vitamin D",
        '\\"Uber',
        "THE ART OF MOSS",
    ),
    "title-capitals": each("title", "DNA", "{IEEE} {POSIX}", "HTML, CSS, XML"),
    "title-braces": [
        *each("title", "{LaTeX}", "{A} and {B}", "{\\em Moss bog}"),
        *misc('title = "{Moss bog}"'),
    ],
    "title-period": each("title", "Moss, peat, etc.", "Moss in the U.S.", "And then...", "Moss, e.g."),
    "journal-capitals": each(
        "journal", "Journal of the Bog", "eLife", "{npj} Moss", "npj Moss", "arXiv preprint"
    ),
    "page-dash": each("pages", "7:1--7:19", "e1234", "041702", "041702-1", "12-1--12-9", "1--2, 5--7"),
    "page-shortened": each("pages", "7:1--7:19", "98--102", "198--173", "041702--9"),
    "page-backwards": each("pages", "1234--56", "7:9--8:1", "xii--4", "5--5", "A12--B3"),
    "non-integer-year": [*each("year", "2001", "-44", "{\\noopsort{1973b}}1973", ""), *misc("year = 2001")],
    "month-macro": [*misc("month = mar", 'month = mar # "/" # apr'), *each("month", "Spring", "13", "Ma")],
    "invalid-date": each(
        "date",
        "2020-03",
        "2020-02-29",
        "2001/",
        "../2003",
        "19XX",
        "1723~",
        "-0876",
        "2004-22",
        "2004-04-05T14:34:00Z",
    ),
    "doi-url": [*each("doi", "10.1000/182"), *each("url", "https://doi.org/10.1000/182")],
    "doi-malformed": each(
        "doi", "10.1002/(SICI)1097<3::AID>3.0.CO;2-#", "https://doi.org/10.1000/1", "10/b2c3"
    ),
    "invalid-isbn": each(
        "isbn",
        "0-201-13447-0 (hardcover), 0-8044-2957-X",
        "978 0 201 13447 6",
        "0201134470 9780201134476",
        "????",
    ),
    "invalid-issn": each("issn", "0896-3207 (print), 2434-561X (electronic)", "08963207"),
    "quotes-to-braces": each("title", '"Tides"'),
    "quoted-integer": each("pages", "041702", "1--2"),
    "extra-space": each("title", "Moss\n      and {peat  bog}"),
}
# Only a person can mend these examples.
WITHOUT_FIX = {rule.name for rule in RULES.values() if rule.instead}
CASES = [(rule, dialect) for rule in RULES.values() for dialect in rule.dialects]
every_rule = pytest.mark.parametrize(("rule", "dialect"), CASES, ids=lambda each: getattr(each, "name", each))


@every_rule
def test_fires_on_its_example(rule, dialect):
    # For Biber, a % does hide an @.
    example = rule.example.lstrip("% ") if (rule.name, dialect) == ("stray-at", "biblatex") else rule.example
    findings = lint(example, rule.name, dialect)
    assert set(names(findings)) == {rule.name}
    assert dialect != rule.dialects[0] or findings[0].severity == rule.severity
    for finding in findings:
        assert 0 <= finding.start <= finding.end <= len(finding.block.text)
        assert finding.message.strip() and "\n" not in finding.message
        assert dialect != rule.dialects[0] or bool(finding.fix) == (rule.name not in WITHOUT_FIX)


@every_rule
def test_stays_quiet_on_near_misses(rule, dialect):
    for source in NEAR_MISSES[rule.name]:
        if dialect == "bibtex" or not re.search(r"abstract|a}b|crossref = \{B|cacm|@conference", source):
            assert names(lint(source, rule.name, dialect)) == [], source


@pytest.mark.parametrize("rule", RULES.values(), ids=repr)
def test_says_what_to_use_instead(rule):
    text = remedy(rule).text
    assert text.strip() and text != rule.example
    assert lint(text, rule.name, rule.dialects[0]) == []


@pytest.mark.parametrize("name", sorted(RULES.keys() - WITHOUT_FIX))
def test_fix_removes_the_finding_and_a_second_run_changes_nothing(name):
    rule = RULES[name]
    once = fixed(rule.example, name, rule.dialects[0])
    assert once != rule.example
    assert lint(once, name, rule.dialects[0]) == []
    assert fixed(once, name, rule.dialects[0]) == once
    assert read_with_bibtex(once.encode() + b"\n", ["title"]).errors == []


@pytest.mark.parametrize("rule", [rule for rule in RULES.values() if len(rule.dialects) == 1], ids=repr)
def test_is_off_in_the_other_dialect(rule):
    assert lint(rule.example, rule.name, "bibtex" if rule.dialects == ("biblatex",) else "biblatex") == []


def test_every_problem_of_the_parser_is_a_rule():
    source = "".join(path.read_text() for path in (ROOT / "bibtui" / "core").rglob("*.py"))
    codes = set(re.findall(r'(?:self\.report|SyntaxProblem)\(\s*"([a-z-]+)"', source))
    assert len(codes) > 20
    assert codes <= RULES.keys()
