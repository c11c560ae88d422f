"""Short ways to export, and to run Pandoc."""

import subprocess

from bibtui.exchange.export import export
from tests.exchange.helpers import library_of
from tests.support import require


def exported(source, form, keys=None):
    library = library_of(source)
    entries = library.entries if keys is None else [library.database.find(key) for key in keys]
    return export(library, entries, form)


def pandoc(data, *options):
    require("pandoc")
    done = subprocess.run(["pandoc", "--wrap=none", *options], input=data, capture_output=True, check=True)
    assert done.stderr == b""
    return done.stdout.decode()
