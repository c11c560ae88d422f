"""Random files that are dense with what the rules look for."""

from bibtui.lint.rules import RULES

WORDS = [
    *(
        "Moss",
        "of",
        "peat.",
        "DNA",
        "mRNA",
        "THE GROWTH OF",
        "&",
        "%",
        "#",
        "_",
        "a_b",
        "$",
        "$x_1$",
        "$9",
        "\\&",
    ),
    *(
        "-",
        " - ",
        "--",
        "–",
        "—",
        "é",
        "o\u0308",
        "α",
        "中",
        "Ã¶",
        "â€™",
        "\u200b",
        "\xa0",
        "\xad",
        "\x0c",
        "“",
        "”",
    ),
    *(
        "&amp;",
        "&#233;",
        "&lt;",
        "&quot;",
        "&#123;",
        "<i>",
        "</i>",
        "<sub>",
        "</sub>",
        "<br/>",
        "\\",
        '{\\"u}',
    ),
    *(
        "\\TeX",
        "\\emph{Bryum}",
        "\\url{a_b%é}",
        "\\verb|_|",
        "http://a.org/b_c",
        "{GPU}",
        "{}",
        "\n   ",
        "  ",
    ),
    *("Oru, P.", "Smith JH", "Pia Oru", "ORU, PIA", "and", "and", ",", ";", "Jr.", "et al.", "others", "van"),
    *(
        "family=Oolen, given=Jan",
        "1",
        "12",
        "1234",
        "56",
        "2001",
        "2020-3",
        "March",
        "10.1000/x_y",
        "doi:",
        "@",
    ),
]
FIELDS = [
    *("title", "title", "author", "author", "editor", "journal", "jounral", "year", "month", "pages", "date"),
    *("note", "url", "file", "doi", "isbn", "keywords", "abstract", "booktitle", "journaltitle", "shelf"),
]
KEYS = ["a", "A", "b", "c", "d", "e", "f", "", "x#y"]
MACROS = ["jb", "JB", "jc", "jd", "jan", "Sept", "cacm"]
TYPES = ["misc", "misc", "article", "book", "inproceedings", "proceedings", "artcle", "online"]
DAMAGE = ["{", "}", '"', ",", "@", "%", "#", "=", "\n", " ", "(", ")", "% ", "@comment{", "\\"]


def piece(random):
    if random.random() < 0.15:
        return random.choice(MACROS)
    text = random.choice(["", " ", " "]).join(random.choices(WORDS, k=random.choice([0, 1, 1, 2, 3, 5])))
    return random.choice(["{%s}", "{%s}", "{%s}", '"%s"', "{{%s}}"]) % text


def value(random):
    return " # ".join(piece(random) for _ in range(random.choice([1, 1, 1, 1, 2])))


def field(random):
    roll = random.random()
    if roll < 0.2:
        return f"{random.choice(['crossref', 'crossref', 'xdata', 'ids'])} = {{{random.choice(KEYS)}}}"
    return f"{random.choice(FIELDS)} = {value(random)}"


def block(random):
    roll = random.random()
    if roll < 0.15:
        return f"@string{{{random.choice(MACROS)} = {value(random)}}}"
    if roll < 0.25:
        return random.choice([rule for rule in RULES.values() if rule.name != "over-limit"]).example
    if roll < 0.3:
        return (
            f"% bibtui-ignore: {random.choice(['missing-field', 'stray-at', 'macro-redefined', 'empty-key'])}"
        )
    fields = [field(random) for _ in range(random.randrange(4))] if roll < 0.85 else ["title = jb"]
    body = random.choice([", ", ",\n  "]).join([random.choice(KEYS), *fields])
    return f"@{random.choice(TYPES) if roll < 0.85 else 'misc'}{{{body}}}"


def damaged(random, text):
    at = random.randrange(len(text) + 1)
    return text[:at] + random.choice(["", *DAMAGE]) + text[at + random.randrange(2) :]


def bibliography(random, damage=0.3):
    blocks = [block(random) + random.choice(["\n", "\n\n", "\n\n", " "]) for _ in range(random.randint(1, 7))]
    text = "".join(blocks)
    while random.random() < damage:
        text = damaged(random, text)
    return text.replace("\n", "\r\n") if random.random() < 0.1 else text
