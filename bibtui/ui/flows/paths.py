"""Asking for the path of a file."""

import os
from collections.abc import Callable
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.storage.files import is_same_path
from bibtui.library.completion import Suggestion
from bibtui.ui.dialogs.dialog import Answer
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.workspace import Workspace

_MOST = 6


def _expand(typed: str) -> Path:
    return Path(os.path.expanduser(typed))


def suggest_paths(typed: str) -> list[Suggestion]:
    """The files and folders whose path starts with what was typed."""
    start = typed.rpartition("/")[2]
    prefix = typed.removesuffix(start)
    try:
        found = sorted(each for each in _expand(prefix or ".").iterdir() if each.name.startswith(start))
        shown = [each for each in found if start or not each.name.startswith(".")][:_MOST]
        names = [each.name + "/" * each.is_dir() for each in shown]
    except (OSError, ValueError):
        return []
    return [Suggestion(prefix + name, name) for name in names if name != start]


async def ask_path(
    ui: Workspace, title: str, use: Callable[[Path], Answer], draft: str = ""
) -> Answer | None:
    """`use` makes the answer of the path; if it raises BibError, the box stays open."""

    def accept(typed: str) -> Answer:
        if not typed.strip() or "\0" in typed:
            raise BibError("type the path of a file, or press Esc")
        return use(_expand(typed.strip()))

    return await ui.ask(Prompt(title, accept, draft, placeholder="Path of a file", suggest=suggest_paths))


async def ask_destination(ui: Workspace, title: str, draft: str) -> Path | None:
    """A path to write to, which is none of the open files, and is replaced only if the user agrees."""

    def check(path: Path) -> Path:
        if any(each.path and is_same_path(path, each.path) for each in ui.library.documents):
            raise BibError(f"{path} is open here: choose another name")
        if ui.library.manuscript and any(
            is_same_path(path, each.path) for each in ui.library.manuscript.files
        ):
            raise BibError(f"{path} is the manuscript: choose another name")
        if os.path.isdir(path):
            raise BibError(f"{path} is a folder")
        if not os.path.isdir(path.parent):
            raise BibError(f"there is no folder {path.parent}")
        return path

    while path := await ask_path(ui, title, check, draft):
        if not os.path.lexists(path) or await ui.confirm(
            title, f"{path} exists. Replace it?", "r", "replace"
        ):
            return path
        draft = str(path)
    return None
