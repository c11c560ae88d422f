"""References in a .csl style, by the real Pandoc."""

from xml.etree import ElementTree

from bibtui.core.jobs import Job
from bibtui.exchange.printing.running import Bounds, PrintError, find_program, run
from bibtui.exchange.printing.styles import Style

SECONDS = 10.0
_SECONDS_AN_ENTRY = 0.1
_ARGUMENTS = (
    *("+RTS", "-M2g", "-RTS"),  # a style's macro may call itself
    *("--data-dir=.", "--from=csljson", "--to=plain", "--wrap=none", "--citeproc", "--csl=style.csl"),
    *("--output=references.txt", "references.json"),
)


def print_with_pandoc(style: Style, items: bytes, count: int) -> Job[list[str]]:
    """A line for each of `count` CSL-JSON items, in the style's order."""
    _require_independent(style)
    command = [find_program("Pandoc"), *_ARGUMENTS]
    bounds = Bounds(SECONDS + _SECONDS_AN_ENTRY * count, 1_000_000 + 10 * len(items))
    files = {"style.csl": style.content, "references.json": items}
    done = yield from run(command, files, "references.txt", bounds, style.name)
    if done.status:
        raise PrintError(f"{style.name} fails", f"Pandoc says: {' '.join(done.messages.split())[:300]}")
    lines = [" ".join(paragraph.split()) for paragraph in done.output.split("\n\n") if paragraph.strip()]
    if not lines:
        raise PrintError(f"{style.name} prints no references")
    return lines


def _require_independent(style: Style) -> None:
    """Pandoc fetches the parent of a dependent style from the network, even with `--sandbox`."""
    try:
        text = style.content.decode("utf-8-sig")
        if "<!DOCTYPE" in text:  # its entities could hide a link from this parser
            raise ValueError("it has a DOCTYPE")
        root = ElementTree.fromstring(text)
    except (ValueError, ElementTree.ParseError) as error:
        raise PrintError(f"{style.name} is not a CSL style", str(error)) from error
    for element in root.iter():
        if any("independent-parent" in value for value in element.attrib.values()):
            parent = element.get("href", "its parent")
            raise PrintError(f"{style.name} only points to another style", f"download {parent} and give that")
