"""Problems that lie in no block: a paper's citations and files, and a file that is no bibliography.

They have no check of their own: `library/paper_problems.py` finds them.
"""

from bibtui.lint.rule import Rule, split_about

missing_citation = Rule(
    "missing-citation",
    "error",
    *split_about(
        """The paper cites a key that no entry has
        It prints as [?] or as the key itself. The nearest key is named, and in the app one key cites that
        instead."""
    ),
    r"\cite{oru2091} % the entry is oru2019",
    instead=r"\cite{oru2019}",
)
miscased_citation = Rule(
    "miscased-citation",
    "error",
    *split_about(
        """The paper cites a key in another letter case than its entry's
        Biber, Pandoc and Typst do not find the entry. BibTeX does, but stops if the paper has both
        spellings. The fix writes the entry's key into the paper."""
    ),
    r"\cite{Oru2019} and \cite{oru2019}",
    instead=r"\cite{oru2019} and \cite{oru2019}",
)
unread_file = Rule(
    "unread-file",
    "warning",
    *split_about(
        """The paper names a file that cannot be found or read
        Its citations or entries are not checked, and it is an error if the file is not there. A citation that
        is never closed is reported in the same way. For a file that is made during the build, give the
        .aux or .bcf file in place of the paper."""
    ),
    r"\input{chpater}",
    instead=r"\input{chapter}",
)
paper_setup = Rule(
    "paper-setup",
    "error",
    *split_about(
        """A LaTeX paper does not set up its references in a way that works
        It names no style, or two, or one that is not installed; it cites with a command whose package it
        does not load; or it loads both natbib and biblatex. A class that may set these up is trusted to."""
    ),
    r"\citep{oru2019} \bibliography{refs}",
    instead=r"\usepackage{natbib} \citep{oru2019} \bibliographystyle{plainnat} \bibliography{refs}",
)
no_entries = Rule(
    "no-entries",
    "warning",
    *split_about(
        """A file has text, but no entry, macro or preamble
        BibTeX passes over all of it. It may be another kind of file, or its entries may have lost their @."""
    ),
    "misc{a, title = {Tides}}",
    instead="@misc{a, title = {Tides}}",
)
