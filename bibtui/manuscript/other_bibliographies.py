"""The keys in a paper's bibliographies that are no .bib files on disk. They can be cited, but not edited."""

import re

_ID = r"""^[ -]++id: *+["']?([^\s"',]++)"""
_KEYS = {
    ".json": r'"id"\s*+:\s*+"?([^"\s,}]++)',
    ".ris": r"^ID  - (\S++)",
    ".xml": r"""<(?:mods|bltx:entry)\b[^<>]*?\b(?i:id)=["']([^"']++)""",
    ".bib": r"@\s*+(?!(?i:string|comment|preamble)\b)\w++\s*+[{(]\s*+([^\s,}]++)",
}
_KEYS[".bltxml"] = _KEYS[".xml"]
# In Typst's Hayagriva, each key starts a line.
_HAYAGRIVA = r"""^["']?([^\s"'#-][^\s"']*?)["']?: *+\r?$"""
SUFFIXES = (".json", ".yaml", ".yml", ".ris", ".xml", ".bltxml")


def csl_yaml_keys(text: str) -> list[str]:
    """Those of a list of references in Pandoc's YAML."""
    return re.findall(_ID, text, re.MULTILINE)


def keys_in(text: str, suffix: str) -> list[str]:
    """Those of a file with this suffix."""
    if suffix in (".yaml", ".yml"):
        return csl_yaml_keys(text) or re.findall(_HAYAGRIVA, text, re.MULTILINE)
    return re.findall(_KEYS.get(suffix, _KEYS[".bib"]), text, re.MULTILINE)
