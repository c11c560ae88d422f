"""LaTeX's own means for the commands that only biblatex defines."""

from bibtui.core.text import by_word

SIGNS = by_word(
    {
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
    }
)
"""The text that each prints."""
FONTS = {
    "mkbibemph": "emph",
    "mkbibitalic": "textit",
    "mkbibbold": "textbf",
    "mkbibsuperscript": "textsuperscript",
}
"""The command that does the same."""
