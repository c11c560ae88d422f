"""The main screens as pictures. After a deliberate change: `pytest --snapshot-update`, and look at them."""

import pytest

from bibtui.cli.open import open_for_app
from bibtui.ui.app import BibtuiApp
from tests.ui.driver import Driver
from tests.ui.scenes import SCENES, SIZE

SCREENS = [pytest.param(scene, SIZE, id=scene) for scene in SCENES]
SCREENS.append(pytest.param("fixing", (80, 24), id="small"))


@pytest.mark.parametrize(("scene", "size"), SCREENS)
def test_screen(snap_compare, example, monkeypatch, scene, size):
    monkeypatch.delenv("COLORFGBG", raising=False)

    async def play(pilot):
        app = Driver(pilot)
        await app.settle()
        for key in SCENES[scene]:
            await app.press(key)

    assert snap_compare(BibtuiApp(open_for_app([example])), terminal_size=size, run_before=play)
