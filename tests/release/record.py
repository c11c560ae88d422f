"""Record what a release offers and stores: `python -m tests.release.record NAME`, in a checkout of it.

The files under `NAME/` are what the real app left on disk, with its folder's path as `PROJECT`.
"""

import json
import os
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from tests.release.surface import surface
from tests.terminal import Terminal

SETTINGS = """\
# Mine.
columns = ["key", "author", "year", "title", "doi"]
key-pattern = "[auth:lower][year]"
pdf-folder = "papers"

[rules]
select = ["name-order"]

[keys]
delete-entry = "X delete"

[lookup]
mailto = "me@example.org"
timeout = 30
doi-url = "http://127.0.0.1:9"
arxiv-url = "http://127.0.0.1:9"
openlibrary-url = "http://127.0.0.1:9"
"""
PROJECT = {
    "a.bib": "@misc{smith, title = {Wealth}, year = 1776}\n\n@misc{draft, title = {Poverty}, year = 2020}\n",
    "b.bib": "@misc{lind, title = {Peat}, year = 2001}\n",
    "paper.tex": "\\cite{smith} and \\cite{draft,lind}.\n\\bibliography{a,b}\n",
    "marks.bib": '@string{jb = "Bogs"}\n@string{jb = "Journal of Bogs"}\n\n'
    "@article{one, author = {Oru, Pia}, title = {Tides - a history}, journal = jb, year = 2001}\n\n"
    "@article{two, author = {Oru, Pia}, title = {Tides -- a history}, journal = jb, year = 2001}\n\n"
    "@misc{three, title = {Fens}, note = {Caf\u00e9}}\n",
}


def _type(terminal, *steps):
    """Each step is keys, then the text that shows they have been taken."""
    for *keys, expected in steps:
        terminal.press(*keys)
        terminal.see(expected)


def _leave_marks(project, environment):
    with Terminal("marks.bib", cwd=project, env=environment) as terminal:
        terminal.see("three")
        _type(terminal, ("D", "1 group"), ("Enter", "Merge duplicates"), ("n", "Mark as different"))
        for rule in ("macro-redefined", "lone-hyphen", "non-ascii"):
            _type(terminal, ("l", "Problems"), (rule,))
            while f"{rule}:" not in _explained(terminal):
                terminal.press("]")
            keys = (
                [("I", "Switch off"), ("Enter", "switched off")] if rule == "non-ascii" else [("i", "Ignore")]
            )
            _type(terminal, *keys, ("l", "Enter fields"))
        _type(terminal, ("C-p", "theme", "Enter", "bibtui-light"), ("light", "Enter", "Enter fields"))
        _type(
            terminal, ("s", "year", "Enter", "Sorted"), ("S", "descending"), ("z", "Layout"), ("b", "Filter")
        )
        _type(terminal, ("C-s", "Saved"), ("q", "exit status 0"))


def _explained(terminal):
    terminal.press("e")
    screen = terminal.see("Example")
    terminal.press("Escape")
    time.sleep(0.5)
    return screen


def _leave_journals(project, environment):
    with Terminal("paper.tex", cwd=project, env=environment) as terminal:
        terminal.see("lind")
        for key in ("smith1776", "smith"):
            _type(terminal, ("r", "F7", key, "Enter", "follow when you save"), ("Enter", "j", "unsaved"))
        _type(terminal, ("R", "Mark as read"))
        os.kill(terminal.pid, signal.SIGKILL)
        terminal.see("exit status 137")


def record(target):
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch).resolve()
        for name in ("project", "config/bibtui", "scratch"):
            (home / name).mkdir(parents=True)
        for name, text in PROJECT.items():
            (home / "project" / name).write_text(text)
        (home / "config/bibtui/settings.toml").write_text(SETTINGS)
        environment = [f"XDG_CONFIG_HOME={home}/config", f"XDG_STATE_HOME={home}/state"]
        _leave_journals(home / "project", environment)
        _leave_marks(home / "project", environment)
        for name in ("project", "config", "state"):
            shutil.copytree(home / name, target / name)
        for journal in target.rglob("*.journal"):
            journal.write_bytes(journal.read_bytes().replace(os.fsencode(home / "project"), b"PROJECT"))
        (target / "surface.json").write_text(json.dumps(surface(home / "scratch"), indent=1) + "\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
