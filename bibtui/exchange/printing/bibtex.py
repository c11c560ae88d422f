"""References in a .bst style, by the real BibTeX."""

import re
import time
from collections.abc import Iterable

from bibtui.core.jobs import Job, Runner
from bibtui.exchange.printing.bbl import Reference, read_bbl
from bibtui.exchange.printing.running import Bounds, PrintError, find_program, run
from bibtui.exchange.printing.styles import Style

SECONDS = 5.0
_SECONDS_AN_ENTRY = 0.01
_CITABLE = re.compile(r"(?!\*\Z)[^\s\x00-\x1f\x7f,{}%\\]+")
# With so high a number, a parent that was not asked for lends its fields and is not listed.
_ARGUMENTS = ("-terse", "-min-crossrefs=1000000", "references")
_COMPLAINT = re.compile(r"^(.*)\n?(?:while executing)?-{2,3}line (\d+) of file \S*style\.bst", re.MULTILINE)
# REVTeX steers the style that it chooses through an entry that it writes and cites. This is the default one.
_CONTROLS = {"apsrev4-2": ("apsrev42Control", 'author="08",editor="1",pages="0",title="0",year="1"')}


def is_citable(key: str) -> bool:
    """Whether the key survives the way through the .aux and .bbl files, and means only itself there."""
    return _CITABLE.fullmatch(key) is not None


def print_with_bibtex(style: Style, source: str, keys: Iterable[str]) -> Job[list[Reference]]:
    """The entries of a .bib text that have these keys, in the style's order. Some may be missing."""
    command = [find_program("BibTeX"), *_ARGUMENTS]
    cited: dict[bytes, str] = {}
    if style.set_by_class and style.name in _CONTROLS:
        control, fields = _CONTROLS[style.name]
        source, keys = f"@control{{{control},{fields}}}\n{source}", [control, *keys]
    for key in filter(is_citable, keys):
        cited.setdefault(key.encode().lower(), key)
    citations = "".join(f"\\citation{{{key}}}\n" for key in cited.values())
    files = {
        "references.aux": f"{citations}\\bibstyle{{./style}}\n\\bibdata{{./references}}\n".encode(),
        "references.bib": source.encode(),
        "style.bst": style.content,
    }
    bounds = Bounds(SECONDS + _SECONDS_AN_ENTRY * len(cited), 500_000 + 5000 * len(cited) + 2 * len(source))
    done = yield from run(command, files, "references.bbl", bounds, style.name)
    # After an error BibTeX goes on, and LaTeX prints what it wrote. Only a crash or a fatal error stops it.
    reading = Runner(read_bbl(done.output if done.status in (0, 1, 2) else "", source))
    # The style's macros are a program too.
    deadline = time.process_time() + bounds.seconds
    while not reading.run_for(0):
        if time.process_time() > deadline:
            raise PrintError(f"{style.name} takes too long", "its TeX macros do not end")
        yield reading.progress
    if reading.result:
        return reading.result
    if complaint := _COMPLAINT.search(done.messages):
        raise PrintError(f"{style.name} fails", f"line {complaint[2]}: {complaint[1][:200].strip('-')}")
    raise PrintError(f"{style.name} prints nothing", " ".join(done.messages.split())[-300:])
