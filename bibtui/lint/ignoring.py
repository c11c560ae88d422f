"""Findings that the file itself says to ignore: in a `bibtui-ignore` field or comment line."""

import re

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Block, Entry, FreeText
from bibtui.core.model.changes import Edit
from bibtui.core.model.key_index import split_keys
from bibtui.lint.rule import Finding

IGNORE = "bibtui-ignore"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n|\Z)")
_COMMENT = re.compile(rf"[ \t]*+%++[ \t]*+{IGNORE}:([^\r\n@]*+)(?!@)")
_NAMEABLE_FIELD = re.compile(r"[\w.:+/-]+", re.ASCII)
# Free text is seldom more than a comment and a @comment in a row.
REACH = 4


def without_ignored(block: Block, findings: list[Finding], listed: str) -> list[Finding]:
    """The findings that neither `listed`, the entry's own field, nor a comment line above excuses."""
    above = "".join([each.text for each in _free_text_before(block)])
    in_free_text = isinstance(block, FreeText)
    text = above + block.text if in_free_text else above + "@"
    if not listed and IGNORE not in text:
        return findings
    everywhere = set(split_keys(listed.lower()))
    by_position = _excused_lines(text) if IGNORE in text else []
    kept = []
    for finding in findings:
        position = len(above) + (finding.start if in_free_text else 0)
        while by_position and by_position[-1][1] <= position:
            by_position.pop()
        here = by_position[-1][2] if by_position and by_position[-1][0] <= position else ()
        if not any(tag in everywhere or tag in here for tag in (finding.rule.name, _tag(finding))):
            kept.append(finding)
    return kept


def _excused_lines(text: str) -> list[tuple[int, int, set[str]]]:
    """The span of each line that follows ignore comments, with their tags; the last line first."""
    lines = []
    tags: set[str] = set()
    for line in _LINE.finditer(text):
        if comment := _COMMENT.match(line[0]):
            tags.update(split_keys(comment[1].lower()))
        elif tags:
            lines.append((*line.span(), tags))
            tags = set()
    return lines[::-1]


def _free_text_before(block: Block) -> list[Block]:
    blocks: list[Block] = []
    previous = block.document.before(block)
    while isinstance(previous, FreeText) and len(blocks) < REACH:
        blocks.insert(0, previous)
        previous = block.document.before(previous)
    return blocks


def _tag(finding: Finding) -> str:
    named = finding.field and _NAMEABLE_FIELD.fullmatch(finding.field)
    return f"{finding.rule.name}:{finding.field}" if named else finding.rule.name


def ignore_edits(finding: Finding) -> list[Edit]:
    """The edits that make the file say to ignore a finding."""
    block = finding.block
    if isinstance(block, Entry) and not block.syntax.problems and not block.commented:
        tags = [*split_keys(block.fields.get(IGNORE, "")), _tag(finding)]
        return editing.set_first(block, IGNORE, ", ".join(tags))
    newline = block.document.newline
    line = f"% {IGNORE}: {_tag(finding)}{newline}"
    position = finding.start if isinstance(block, FreeText) else 0
    chain = [*_free_text_before(block), block]
    for each in reversed(chain):
        text = each.text[:position] if each is block else each.text
        if line_start := max(text.rfind("\n"), text.rfind("\r")) + 1:
            return [Edit(each, line_start, line_start, line)]
    previous = block.document.before(chain[0])
    starts_line = previous is None or previous.text.rstrip(" \t").endswith(("\n", "\r"))
    return [Edit(chain[0], 0, 0, line if starts_line else newline + line)]
