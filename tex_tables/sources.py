"""The files that are asked about. Of several that define a command, a finding names the first."""

from bibtui.core.model.datamodel import word_set


def _files(suffix: str, names: str) -> list[str]:
    return [name + suffix for name in names.split()]


ENCODINGS = _files("enc.def", "t1 t2a t5 lgr")
PACKAGES = _files(
    ".sty",
    """amsmath amssymb url hyperref xcolor graphicx csquotes mhchem gensymb siunitx natbib biblatex textgreek
    upgreek eurosym bm mathrsfs nicefrac xfrac xspace relsize soul ulem doi hologo metalogo mflogo
    tipa wasysym marvosym pifont stmaryrd latexsym textcase slashed braket
    mathtools chemformula units cancel accents textalpha alphabeta babel
    a4wide acro acronym adjustbox afterpage algorithm algorithm2e algorithmic algorithmicx algpseudocode
    amsbsy amscd amsfonts amsopn amstext amsthm anyfontsize apacite appendix array arydshln authblk avant
    balance bibentry bibunits blindtext bookmark booktabs breakurl breakcites calc caption changepage
    chapterbib charter chngcntr cite cleveref cmap color colortbl comment courier datetime dcolumn diagbox
    emptypage endnotes enumerate enumitem environ epigraph epsfig epstopdf eso-pic etoolbox eucal euscript
    fancybox fancyhdr fancyvrb fix-cm float floatrow flushend fontenc footmisc forest framed fullpage
    geometry glossaries graphics harvard helvet hhline hypcap hyphenat ifpdf iftex ifthen import
    indentfirst inputenc kvoptions lastpage lineno lipsum listings lmodern longtable lscape makecell makeidx
    marginnote mathpazo mathptmx mdframed microtype multibib multicol multirow nameref newfloat
    newunicodechar nomencl ntheorem orcidlink overpic palatino paralist parskip pdflscape
    pdfpages pgf pgfplots placeins pxfonts ragged2e rotating sectsty setspace sidecap standalone stfloats
    subcaption subfig subfigure subfiles tabularx tabulary tcolorbox textcomp thmtools threeparttable tikz
    tikz-cd times titlesec titletoc titling tocbibind tocloft todonotes txfonts varioref verbatim wrapfig
    xkeyval xparse xr xstring xurl xy path texnames bibnames""",
)
CLASSES = _files(
    ".cls",
    """aastex631 mnras article report book amsart amsbook memoir scrartcl scrreprt scrbook extarticle beamer
    IEEEtran acmart llncs elsarticle revtex4 revtex4-1 revtex4-2 apa7 ltugboat""",
)
# Its \arcsec is a function, and whoever writes that in a title means the astronomers' sign.
LAST_PACKAGES = ["physics.sty"]
# What published bibliographies load with \input in their @preamble.
INPUTS = ["tugboat.def"]
STYLES = _files(
    ".bst",
    """plain abbrv alpha unsrt plainnat abbrvnat unsrtnat apalike acm ieeetr siam amsplain amsalpha IEEEtran
    IEEEtranN IEEEtranS ACM-Reference-Format splncs04 elsarticle-num elsarticle-num-names elsarticle-harv
    aasjournal mnras apsrev4-1 apsrev4-2 chicago apacite agsm plainurl alphaurl abbrvurl unsrturl""",
)

# How to load those that need more than their name.
PREAMBLES = {
    "mhchem.sty": r"\usepackage[version=4]{mhchem}",
    "babel.sty": r"\usepackage[english]{babel}",
    "fontenc.sty": r"\usepackage[OT1]{fontenc}",
    "inputenc.sty": r"\usepackage[utf8]{inputenc}",
    "breakurl.sty": r"\usepackage{hyperref,breakurl}",
    "hypcap.sty": r"\usepackage{hyperref}\usepackage[all]{hypcap}",
    "thmtools.sty": r"\usepackage{amsthm,thmtools}",
    "bibnames.sty": r"\input bibnames.sty",
    "texnames.sty": r"\input texnames.sty",
    "tugboat.def": r"\input tugboat.def",
}
# Classes may define these only to raise an error.
OLD_FONT_COMMANDS = word_set("rm sf tt bf it sl sc")
