"""Driving the real app by keys, and reading its screen."""

import asyncio
import re
from contextlib import asynccontextmanager
from html import unescape

from rich.cells import cell_len
from textual import events

from bibtui.cli.open import open_for_app
from bibtui.ui.app import BibtuiApp

_SVG_TEXT = re.compile(r'<text[^>]* x="([\d.]+)"[^>]*-line-(\d+)\)">(.*?)</text>')
_SVG_CELL_WIDTH = 12.2

SAMPLE = """\
% Notes at the top.
@string{jm = {Journal of Moss}}

@article{oru2019,
  author  = {Oru, Pia and K{\\"u}hnel, Ugo},
  title   = {Moss of the \\emph{North}},
  journal = jm,
  year    = {2019},
}

@inproceedings{lind2001,
  author   = {Lind, {\\AA}sa},
  title    = {Peat},
  crossref = {bogs},
}

@proceedings{bogs,
  title     = {Bogs},
  booktitle = {Bogs},
  year      = {2001},
}
"""


class Driver:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.ui = self.app.workspace

    async def send(self, *keys):
        """Send keys in one burst, as a fast typist or a slow link does."""
        for key in keys:
            self.app.post_message(events.Key(key, " " if key == "space" else key if len(key) == 1 else None))
        handled = asyncio.Event()
        if self.app.call_later(handled.set):
            await self.until(lambda: handled.is_set() or not self.app.is_running)

    async def press(self, *keys):
        await self.send(*keys)
        await self.settle()

    async def type(self, text, *then):
        await self.press(*("space" if character == " " else character for character in text), *then)

    async def replace(self, text, *then):
        """Type over whatever the box holds."""
        await self.send("f7")
        await self.type(text, *then) if text else await self.press("backspace", *then)

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.press()

    async def command(self, words):
        await self.send("ctrl+p")
        await self.type(words, "enter")

    async def settle(self):
        """Wait until the app has nothing left to do or draw, however slow the machine is."""
        async with asyncio.timeout(60):
            while self.app.is_running:
                await self.until(lambda: not (self.app.is_running and self._is_working))
                if self.app.is_running:
                    await self.pilot.pause(0)  # ends by laying the screen out, which may resize widgets
                if not (self.app.is_running and (self._is_drawing or self._is_working)):
                    return

    @property
    def _is_working(self):
        background = self.ui.background
        return self.ui.footer.wait or not (background.linting and background.idle and self.ui.printer.idle)

    @property
    def _is_drawing(self):
        screen = self.app.screen
        widgets = screen.walk_children(with_self=True)
        # Textual has no public way to ask for these.
        return (
            any(node.message_queue_size or node._next_callbacks for node in (self.app, *widgets))
            or any(widget._layout_required for widget in widgets)
            or bool(screen._callbacks)
            or bool(self.app._batch_count)  # a dialog is closing, and its flow has yet to go on
        )

    async def until(self, condition):
        async with asyncio.timeout(60):
            while not condition():
                await asyncio.sleep(0.002)

    async def see(self, text):
        """Wait for text to appear on the screen."""
        try:
            async with asyncio.timeout(20):
                while text not in self.screen:
                    await asyncio.sleep(0.02)
        except TimeoutError:
            raise AssertionError(f"{text!r} is not on the screen:\n{self.screen}") from None

    @property
    def screen(self):
        lines = [""] * self.app.size.height
        for x, y, text in _SVG_TEXT.findall(self.app.export_screenshot()):
            gap = round(float(x) / _SVG_CELL_WIDTH) - cell_len(lines[int(y)])
            lines[int(y)] += " " * gap + unescape(text).replace("\xa0", " ")
        return "\n".join(lines)

    @property
    def keys(self):
        return [entry.key for entry in self.ui.view.rows]

    @property
    def in_dialog(self):
        return self.app.screen is not self.ui


@asynccontextmanager
async def running(*paths, size=(120, 35), **options):
    app = BibtuiApp(open_for_app(paths, **options))
    async with app.run_test(size=size, notifications=True) as pilot:
        driver = Driver(pilot)
        await driver.settle()
        await driver.press()
        yield driver
