"""Remake the pictures and recording from the real app. Needs rsvg-convert, Fira Code and `.[pictures]`."""

import asyncio
import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from tests.services import CLOSED, settings_toml_for
from tests.support import EXAMPLE
from tests.ui.driver import Driver, running
from tests.ui.scenes import SCENES, SIZE

HERE = Path(__file__).parent
PICTURES = ("fixing", "editing", "merging")
# Each frame's caption, the keys that lead to it, and the text that shows that they have been carried out.
STORY = [
    ("bibtui paper.tex", [], "cited:"),
    ("l lists what stops the build or prints wrong", ["l"], "Problems in"),
    ("S takes the safe fixes, after a review", ["S"], "safe fixes"),
    ("V verifies, here against a trusted file", ["enter", "V", "enter", "o"], "Verified"),
    ("e shows an entry beside its record", ["g", "e"], "Beside"),
    ("F corrects all like it", ["escape", "F"], "differs-from-record fixes"),
    ("S fills in DOIs, volumes and pages", ["enter", "S"], "safe fixes"),
    ("Ctrl+S saves only what has changed", ["enter", "l", "g", "ctrl+s"], "Saved"),
]
FRAME_MILLISECONDS = 3000


def use_settings_in(folder: Path) -> None:
    os.environ.update({f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "STATE", "CACHE")})
    (settings := folder / "CONFIG" / "bibtui").mkdir(parents=True)
    (settings / "settings.toml").write_text(f"trusted-files = ['{EXAMPLE}']\n{settings_toml_for(CLOSED)}")


def picture_of(app: Driver, title: str) -> bytes:
    drawing = app.app.export_screenshot(title=title)
    drawing = drawing.replace("<svg ", '<svg xml:space="preserve" ', 1)  # else rsvg drops leading spaces
    return subprocess.run(["rsvg-convert"], input=drawing.encode(), capture_output=True, check=True).stdout


async def photograph(name: str, folder: Path) -> None:
    async with running(Path(shutil.copy(EXAMPLE, folder)), size=SIZE) as app:
        for key in SCENES[name]:
            await app.press(key)
        (HERE / f"{name}.png").write_bytes(picture_of(app, f"bibtui {EXAMPLE.name}"))


async def record(name: str, folder: Path) -> None:
    frames = []
    os.chdir(shutil.copytree(HERE / name, folder / name))
    async with running(Path("paper.tex"), size=(110, 30)) as app:
        for caption, keys, shown in STORY:
            for key in keys:
                await app.press(key)
            await app.see(shown)
            await app.settle()
            frames.append(Image.open(io.BytesIO(picture_of(app, caption))))
    os.chdir(HERE)
    frames[0].save(
        HERE / f"{name}.gif", save_all=True, append_images=frames[1:], duration=FRAME_MILLISECONDS, loop=0
    )


for make, scene in [*((photograph, each) for each in PICTURES), (record, "story")]:
    with tempfile.TemporaryDirectory() as scratch:
        use_settings_in(Path(scratch))
        asyncio.run(make(scene, Path(scratch)))
    print(scene)
