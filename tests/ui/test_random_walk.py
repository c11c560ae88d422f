"""Random keys never crash the app, and undoing everything restores the bytes.

BIBTUI_WALKS=200 runs many more seeds than the few that the test suite keeps.
"""

import os
import random

import pytest

from bibtui.ui.actions import ACTIONS
from tests.support import EXAMPLE
from tests.ui.driver import SAMPLE, running

BROKEN = (
    b"% ask ilse@example.org\r\n@string{a = b # }\r\n@misc{, title={Caf\xe9 [/b] \x1b[2J}}\r\n"
    b"@article{van Aal, title={Up 4{{\\%}, year=2001}\r\n% @misc{old, title={Gone}}\r\n"
    b'@book{c, crossref={c}, author="M\\"uller" note=1,, note=2 % why\r\n}\r\n<<<<<<< HEAD\r\n@misc{C, x={'
)
FILES = [EXAMPLE.read_bytes(), BROKEN, SAMPLE.encode("utf-16"), b""]
SIZES = [(80, 24), (10, 4), (130, 36), (31, 9), (1, 1)]
KEYS = [key for action in ACTIONS for key in action.keys if action.id not in ("quit", "edit-outside")]
KEYS += (
    ["enter"] * 22
    + ["escape"] * 10
    + ["down", "tab", "f", "l", "backspace"] * 4
    + list('{}"\\1,=#Ł語')
    + ["left", "right", "ctrl+t"]
)
PASTES = ["@misc{p, title={Pasted}}", "@misc{q, title={", "\x1b[31m\n", "10.1000/x"]


@pytest.mark.parametrize("seed", range(int(os.environ.get("BIBTUI_WALKS", "8"))))
async def test_random_walk(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VISUAL", "true")
    monkeypatch.setattr("bibtui.exchange.attachments.open_target", lambda target: None)
    monkeypatch.setattr("bibtui.ui.flows.copying.copy_locally", lambda text: True)
    chance, original = random.Random(seed), FILES[seed % len(FILES)]
    path = tmp_path / "refs.bib"
    path.write_bytes(original)
    async with running(path, size=SIZES[seed % len(SIZES)]) as app:
        app.app.exit = lambda: None  # the palette has Quit too
        for _ in range(35):
            await app.press(*chance.choices(KEYS, k=chance.randint(1, 9)))
            if chance.random() < 0.1:
                await app.paste(chance.choice(PASTES))
            if chance.random() < 0.1:
                await app.pilot.resize_terminal(*chance.choice(SIZES))
            if chance.random() < 0.2:
                width, height = app.app.size
                await app.pilot.click(offset=(chance.randrange(width), chance.randrange(height)), times=2)
        while app.in_dialog or app.ui.pane == "search" or app.ui.look_up.doing:
            await app.press("escape")
        await app.press(*"u" * len(app.ui.library.history.done))
        assert app.ui.library.documents[0].to_bytes() == original
        assert app.app.return_code is None
