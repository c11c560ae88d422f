import textwrap

import pytest

from bibtui.core.errors import BibError
from tests.exchange.helpers import works_of

NBIB = """
PMID- 90000001
OWN - NLM
IS  - 1234-5679 (Electronic)
VI  - 104
IP  - 3
DP  - 2016 Jul-Aug
TI  - Peat baths for gout in the
      UK - a trial.
LID - 10.5555/gout [doi]
LID - e17
FAU - Lind, Ugo K
AU  - Lind UK
AD  - Oulu.
CN  - Moss and Peat
FAU - Oru, Pia Jr
AU  - Oru P Jr
LA  - eng
PT  - Retracted Publication
TA  - BMC Bog Med
JT  - BMC bog medicine (Oulu, Finland)
PMC - PMC7

PMID- 90000002
PB  - Fen Press
DP  - 1993
TI  - Gout.
BTI - Bog Reviews
AU  - van Oolen JP
FED - Horn, Mila
ED  - Horn M
"""


@pytest.mark.parametrize("text", [NBIB, NBIB.replace("\n", "\r\n"), "Saved:" + textwrap.indent(NBIB, "  ")])
def test_an_article_and_a_chapter(text):
    article, chapter = works_of(text)
    assert article.fields == {
        "author": "Lind, Ugo K. and {Moss and Peat} and Oru, Jr, Pia",
        "title": "Peat baths for gout in the {UK} - a trial",
        "journaltitle": "BMC Bog Medicine",
        "shortjournal": "BMC Bog Med",
        "volume": "104",
        "number": "3",
        "pages": "e17",
        "date": "2016-07",
        "issn": "1234-5679",
        "doi": "10.5555/gout",
        "pmid": "90000001",
        "pmcid": "PMC7",
        "langid": "english",
    }
    assert [note.rpartition(": ")[2] for note in article.notes] == [
        "PMID 90000001 has been retracted",
        "AD, OWN, PT",
    ]
    assert (chapter.type, chapter.fields["booktitle"]) == ("incollection", "Bog Reviews")
    assert (chapter.fields["author"], chapter.fields["editor"]) == ("van Oolen, J. P.", "Horn, Mila")


def test_a_record_that_is_cut_short():
    with pytest.raises(BibError, match="line 2: this record has no title"):
        works_of("x" + NBIB[:60])
