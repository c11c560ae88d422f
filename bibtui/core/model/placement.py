"""Two facts about a command that depend on the text around it.

It may be commented out, which Biber respects and BibTeX does not. And it may share the file's last line
with an earlier command, in which case BibTeX never reads it.
"""

import re
from collections.abc import Sequence
from itertools import compress, count

from bibtui.core.model.blocks import Block, Command, Comment, FreeText
from bibtui.core.text import unpaired_braces

_LINE_BREAK = re.compile(r"[\r\n]")
_OPEN_COMMENT = re.compile(r"@\s*comment\s*\{", re.IGNORECASE)
_FREE_TEXT = frozenset({FreeText, Comment})  # `isinstance` is slow to say no


def find_commented(blocks: Sequence[Block]) -> set[Block]:
    """The commands that stand behind a `%` or `@comment` on their line, or inside `@comment{...}`."""
    commented: set[Block] = set()
    # For each brace that is still open: the index of the @comment that it opens, or None for any other.
    opened: list[int | None] = []
    spans: list[range] = []  # the indexes of the blocks inside each outermost `@comment{...}`
    for index in compress(count(), map(_FREE_TEXT.__contains__, map(type, blocks))):
        block = blocks[index]
        opens_comment = isinstance(block, Comment) and _OPEN_COMMENT.match(block.text)
        if opened or opens_comment:
            for at in unpaired_braces(block.text):
                if block.text[at] == "{":
                    opened.append(index if opens_comment and at == opens_comment.end() - 1 else None)
                elif opened and (start := opened.pop()) is not None:
                    while spans and spans[-1].start > start:
                        spans.pop()
                    spans.append(range(start, index))
        last_line = block.text[max(block.text.rfind("\n"), block.text.rfind("\r")) + 1 :]
        if "%" in last_line or (isinstance(block, Comment) and not opens_comment and last_line == block.text):
            commented.update(_rest_of_line(blocks, index + 1))
    commented.update(blocks[index] for span in spans for index in span if isinstance(blocks[index], Command))
    return commented


def _rest_of_line(blocks: Sequence[Block], index: int) -> list[Block]:
    """The commands from `index` on that start on one line."""
    commands: list[Block] = []
    while index < len(blocks) and isinstance(blocks[index], Command):
        commands.append(blocks[index])
        if _LINE_BREAK.search(blocks[index].text):
            break
        index += 1
    return commands


def find_lost_on_last_line(blocks: Sequence[Block]) -> set[Block]:
    """The commands that BibTeX never reads.

    After each command, BibTeX asks whether the file has more lines, and stops if it has none. So of the
    commands that end on the last line, it reads only the first.
    """
    commands: list[Block] = []
    for index in range(len(blocks) - 1, -1, -1):
        block = blocks[index]
        text = block.text
        if index == len(blocks) - 1 and text.endswith(("\n", "\r")):
            text = text[:-1]  # BibTeX reads CRLF as two line ends, so such a file ends in an empty line
        if isinstance(block, Command) and not _LINE_BREAK.search(text, len(block.source)):
            commands.append(block)
        elif isinstance(block, Comment) and not _LINE_BREAK.search(text):
            commands.append(block)  # to BibTeX, the word @comment is a whole command
        if _LINE_BREAK.search(text):
            break
    return {block for block in commands[:-1] if isinstance(block, Command)}
