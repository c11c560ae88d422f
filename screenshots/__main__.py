"""Remake the pictures from the real app. Needs rsvg-convert and the Fira Code font."""

import asyncio
import os
import subprocess
import tempfile
from pathlib import Path

from tests.support import EXAMPLE
from tests.ui.driver import running
from tests.ui.scenes import SCENES, SIZE


async def photograph(name: str, folder: Path) -> None:
    os.environ.update(XDG_CONFIG_HOME=str(folder / "config"), XDG_STATE_HOME=str(folder / "state"))
    path = folder / EXAMPLE.name
    path.write_bytes(EXAMPLE.read_bytes())
    async with running(path, size=SIZE) as app:
        for key in SCENES[name]:
            await app.press(key)
        picture = app.app.export_screenshot(title=f"bibtui {path.name}")
    target = Path(__file__).with_name(f"{name}.png")
    picture = picture.replace("<svg ", '<svg xml:space="preserve" ', 1)  # else rsvg drops leading spaces
    subprocess.run(["rsvg-convert", "--output", target], input=picture.encode(), check=True)
    print(target.name)


for scene in SCENES:
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(photograph(scene, Path(scratch)))
