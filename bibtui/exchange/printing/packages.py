"""What the commands print that styles leave to their LaTeX package. A .bbl's own definitions come first.

A command that only wraps its text needs no line here. `\\@ifblank{text}{then}{else}` is the expander's own.
"""

from collections.abc import Callable
from string import ascii_lowercase

from bibtui.core.model.macros import MONTHS

_LATEX = r"""
\def\@empty{} \def\@firstofone#1{#1} \def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2} \def\@gobble#1{}
\def\@makeother#1{} \def\typeout#1{} \def\message#1{} \def\newblock{ } \def\doi#1{\path{#1}}
\def\bibinfo#1#2{#2} \def\bibfield#1#2{#2} \def\natexlab#1{#1} \def\etalchar#1{$^{#1}$}
\def\citeauthoryear#1#2#3{#2(#3)} \def\astroncite#1#2{#1(#2)} \def\urlprefix{URL }
\def\Url#1{\path{#1}\endgroup}
\def\@after#1#2{\@ifblank{#2}{}{\unskip#1#2}}
\def\@joined#1#2#3{\@ifblank{#1}{#3}{#1\@after{#2}{#3}}}
\def\@bracketed#1{\@ifblank{#1}{}{(#1)}}
"""
_PUBLISHERS = r"""
\def\BIBforeignlanguage#1#2{#2}
\def\bysame{\vrule} \def\MR#1{\unskip\ MR #1}
\def\xfnm[#1]{\unskip, #1}
\def\href@noop#1#2{#2} \def\Eprint#1#2{#2} \def\bibitemNoStop{.} \def\bibitemStop{}
\def\harvardand{\&} \def\harvardyearleft{(} \def\harvardyearright{)} \def\harvardurl#1{URL: \url{#1}}
\def\authorindexentries#1{} \def\PackageError#1#2#3{} \def\setboolean#1#2{}
"""
_APACITE = r"""
\def\APACinsertmetastar#1{} \def\PrintBackRefs#1{} \def\APACSortNoop#1{} \def\bibphant#1{} \def\AX#1{}
\def\APACrefYear#1{(#1)} \def\APACrefYearMonthDay#1#2#3{(#1\@ifblank{#2#3}{}{, \@joined{#2}{ }{#3}})}
\def\APACrefatitle#1#2{#2} \def\APACrefbtitle#1#2{\emph{#2}} \def\Bem{\emph}
\def\APACrefaetitle#1#2{[#2]} \def\APACrefbetitle#1#2{[#2]} \def\APACrefnote{\@bracketed}
\def\APACjournalVolNumPages#1#2#3#4{\emph{#1}\@ifblank{#2}{}{, \emph{#2}}\@bracketed{#3}\@after{, }{#4}}
\def\APACaddressPublisher#1#2{\@joined{#1}{: }{#2}} \def\APACaddressInstitution{\APACaddressPublisher}
\def\APACaddressPublisherEqAuth#1#2{\@joined{#1}{: }{Author}}
\def\APACaddressInstitutionEqAuth{\APACaddressPublisherEqAuth}
\def\APACaddressSchool#1#2{\@joined{#2}{, }{#1}}
\def\APACtypeAddressSchool#1#2#3{\@ifblank{#2#3}{\@bracketed{#1}}{(\@joined{#1}{, }{\@joined{#3}{, }{#2}})}}
\def\APACbVolEdTR#1#2{\@ifblank{#1#2}{}{(\@joined{#1}{; }{#2})}}
\def\APACbVolEdTRpgs#1#2#3{\@ifblank{#2#3}{\@bracketed{#1}}{(\@joined{#1}{; }{\@joined{#2}{, }{#3}})}}
\newcommand\APACrefURL[1][]{Retrieved \@ifblank{#1}{}{#1, }from } \def\APACrefDOI{doi: }
\def\BCntIP{-\BCnt} \def\BCntND{-\BCnt} \def\BOthers#1{et al.}
\def\BOthersPeriod#1{et al.} \def\BDBL{, \dots{} } \def\BPBI{. } \def\BHBI{.-}
"""
_SILENT = """makeatletter makeatother BIBentryALTinterwordspacing BIBentrySTDinterwordspacing BBOQ BBCQ
    mcitedefaultmidpunct mcitedefaultendpunct mcitedefaultseppunct"""
_WORDS = {
    **dict.fromkeys(_SILENT.split(), ""),
    # apacite
    "BBA": r"\&",
    "BCBT": ",",
    "BCBL": ",",
    "BBOP": "(",
    "BBCP": ")",
    "BIn": "In",
    "BIP": "in press",
    "BED": "Ed.",
    "BEDS": "Eds.",
    "BEd": "ed.",
    "BTRANS": "Trans.",
    "BTRANSS": "Trans.",
    "BVOL": "Vol.",
    "BVOLS": "Vols.",
    "BNUM": "No.",
    "BNUMS": "Nos.",
    "BCHAP": "chap.",
    "BCHAPS": "chap.",
    "BPG": "p.",
    "BPGS": "pp.",
    "BTR": "Tech. Rep.",
    "BPhD": "Doctoral dissertation",
    "BUPhD": "Unpublished doctoral dissertation",
    "BMTh": "Master's thesis",
    "BUMTh": "Unpublished master's thesis",
    "bibnodate": "n.d.",
    "bibcomputersoftwaremanual": "Computer software manual",
    # The journals in entries from NASA's ADS
    **{name.lower(): name for name in ("AJ", "ApJ", "ApJL", "ApJS", "MNRAS", "PASP", "PASJ", "PASA")},
    "aap": r"A\&A",
    "araa": r"ARA\&A",
    "nat": "Nature",
}
DEFINITIONS = (
    _LATEX + _PUBLISHERS + _APACITE + "".join(rf"\def\{name}{{{text}}}" for name, text in _WORDS.items())
)

_MONTHS = [*MONTHS.values(), "Winter", "Spring", "Summer", "Fall"]
# These spell out a number. Any other argument prints as it is.
NUMBER_FORMS: dict[str, Callable[[int], str]] = {
    r"\APACmonth": lambda number: _MONTHS[(number - 1) % len(_MONTHS)],
    r"\BCnt": lambda number: ascii_lowercase[(number - 1) % 26],
    r"\PrintOrdinal": lambda number: rf"\nth{{{number}}}",
}
