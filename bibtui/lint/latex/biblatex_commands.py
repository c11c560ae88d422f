"""LaTeX's own means for the commands that only biblatex defines."""

SIGNS = {
    name: text
    for text, names in {
        "-": "hyphen nbhyphen",
        "--": "bibrangedash bibdaterangesep",
        ".": "adddot addperiod",
        ".\\ ": "adddotspace",
        ",": "addcomma",
        ":": "addcolon",
        ";": "addsemicolon",
        "/": "addslash",
        " ": "addspace addabbrvspace addlowpenspace addhighpenspace",
        "~": "addnbspace",
        "\\,": "addthinspace addnbthinspace addabthinspace",
        "\\-": "hyphenate",
        "[\\dots]": "bibellipsis textelp",
        "~sq.": "psq",
        "~sqq.": "psqq",
        "": "isdot nopunct midsentence bibsentence unspace allowhyphens nopp",
    }.items()
    for name in names.split()
}
"""The text that each prints."""
FONTS = {
    "mkbibemph": "emph",
    "mkbibitalic": "textit",
    "mkbibbold": "textbf",
    "mkbibsuperscript": "textsuperscript",
}
"""The command that does the same."""
