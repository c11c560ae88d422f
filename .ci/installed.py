"""Open the bundled example with an installed bibtui, away from the checkout."""

import asyncio
import os
import sys
from pathlib import Path

from bibtui.cli.open import EXAMPLE, open_for_app
from bibtui.ui.app import BibtuiApp


async def main() -> None:
    assert EXAMPLE.is_relative_to(sys.prefix), EXAMPLE
    os.environ.update(XDG_CONFIG_HOME=str(Path.cwd()), XDG_STATE_HOME=str(Path.cwd()))
    app = BibtuiApp(open_for_app([EXAMPLE]))
    async with app.run_test(size=(120, 35)) as pilot:
        await pilot.pause()
        assert "godel1931" in app.export_screenshot()
    print("The installed app opens its example.")


asyncio.run(main())
