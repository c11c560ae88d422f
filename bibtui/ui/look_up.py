"""A look-up or verification that may be waiting for a service."""

from collections.abc import Callable

from textual.dom import DOMNode
from textual.worker import Worker

from bibtui.ui.key_dispatch import Flow


class LookUp:
    """Runs beside the keys, as a worker of `owner`. `ended` is called unless it is cancelled."""

    def __init__(self, owner: DOMNode, ended: Callable[[], None]) -> None:
        self._owner, self._ended = owner, ended
        self._worker: Worker[None] | None = None
        self.doing = ""
        """Its words in the title bar; empty while there is none."""

    def start(self, doing: str, work: Flow) -> None:
        """Begin one."""

        async def run() -> None:
            await work()
            self.doing = ""
            self._ended()

        self.doing, self._worker = doing, self._owner.run_worker(run)

    def cancel(self) -> None:
        """Stop waiting."""
        if self._worker:
            self._worker.cancel()
        self.doing = ""
