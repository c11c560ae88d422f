"""The few settings that we need from a Markdown file's YAML header or a project's file."""

import re

_ITEM = re.compile(r""""([^"\n]++)"|'([^'\n]++)'|\#[^\n]*+|-\s|([^\s\[\],][^\n\[\],#]*+)""")


def yaml_values(text: str, key: str) -> list[str]:
    """The values under `key:` at any depth, whether one, a list in brackets or a list of lines."""
    setting = (
        rf"^ *+{key} *+:(\s*+\[[^\[\]]*+\]"
        r"|[^\n]*+(?:\n(?: *+(?:- |#)[^\n]*+| ++[^\s:]++ *+$| *+$))*+)"
    )
    values = re.findall(setting, text.replace("\r", ""), re.MULTILINE)
    return [name for value in values for item in _ITEM.findall(value) if (name := "".join(item).strip())]
