"""Reading the .bcf file that biblatex writes for Biber."""

import html
import re

from bibtui.manuscript.scan import Mention, Scan

_ELEMENT = re.compile(r"<bcf:(citekey|datasource)\b([^<>]*+)>\s*+([^<]*+)")
_MEMBERS = re.compile(r'members="([^"]*+)"')


def scan_control_file(text: str) -> Scan:
    """The cited keys and the data sources of a .bcf file."""
    scan = Scan(uses_biber=True)
    for element in _ELEMENT.finditer(text):
        content = html.unescape(element[3].strip())
        if element[1] == "datasource":
            scan.bibliographies.append(content)
        elif content == "*":
            scan.cites_all = True
        elif members := _MEMBERS.search(element[2]):  # a set that the manuscript defines
            scan.labels.add(content)
            keys = html.unescape(members[1]).split(",")
            scan.mentions += [Mention(key.strip(), *element.span(3)) for key in keys]
        elif content:
            scan.mentions.append(Mention(content, *element.span(3)))
    return scan
