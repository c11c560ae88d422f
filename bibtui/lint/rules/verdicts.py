"""What verifying an entry against a source has shown.

They have no check of their own: `exchange/verify/findings.py` finds them.
"""

from bibtui.lint.rule import Rule, split_about

retracted = Rule(
    "retracted",
    "error",
    *split_about(
        """The work has been retracted or withdrawn
        Its findings no longer stand. Cite another work, or say in the text that this one is retracted and
        ignore the problem. Only verifying reports this."""
    ),
    "@article{a, doi = {10.5555/withdrawn}}",
    instead="@article{a, doi = {10.5555/withdrawn}, note = {Retracted}, bibtui-ignore = {retracted}}",
)
differs_from_record = Rule(
    "differs-from-record",
    "warning",
    *split_about(
        """A field says something else than the source's record of the work
        Readers may not find the work, or may credit the wrong people. Records have mistakes too, so look at
        the work itself if in doubt. Only verifying reports this."""
    ),
    "@article{a, year = {2091}} % the record has 2019",
    instead="@article{a, year = {2019}}",
)
not_found = Rule(
    "not-found",
    "warning",
    *split_about(
        """No source that was asked has this work
        The reference may be garbled, or the sources may lack it. Look for the work itself, and then correct
        the entry or ignore the problem. Only verifying reports this."""
    ),
    "@article{a, title = {Tides of Peat}}",
    instead="@article{a, title = {Tides in Peat}, doi = {10.5555/peat.2022.4}}",
)
record_has_more = Rule(
    "record-has-more",
    "hint",
    *split_about(
        """The source's record has a field that the entry lacks
        A DOI, volume or page range helps readers find the work. It is safe to add if all else is confirmed.
        Only verifying reports this."""
    ),
    "@article{a, title = {Tides in Peat}}",
    instead="@article{a, title = {Tides in Peat}, doi = {10.5555/peat.2022.4}}",
)
notice_of_concern = Rule(
    "notice-of-concern",
    "warning",
    *split_about(
        """The publisher has expressed concern about the work, or retracted a part
        Read the notice, and ignore the problem if it does not bear on what you cite. Only verifying reports
        this."""
    ),
    "@article{a, doi = {10.5555/doubted}}",
    instead="@article{a, doi = {10.5555/doubted}, bibtui-ignore = {notice-of-concern}}",
)
