"""Converting a document whole, and reading what BibTeX printed."""

import re

from bibtui.core.jobs import finish
from bibtui.core.model.toolchain import Toolchain
from bibtui.exchange.conversion.in_place import Conversion, notes_of


def convert(document, dialect, keys=None, toolchain=None):
    conversion = Conversion(document.database, dialect, toolchain or Toolchain())
    proposal = finish(conversion.propose([document[key] for key in keys] if keys else document.entries))
    document.database.apply(finish(proposal.make([part.value for part in proposal.parts])))
    return notes_of(proposal) + [reason for _, reason in proposal.refused]


def bibitems(bbl):
    return dict(re.findall(r"\\bibitem\{(.*?)\}(.*?)\n\n", bbl, re.DOTALL))
