"""Keeping Python's own housekeeping short, where a library has made millions of objects."""

import gc
import sys

from bibtui.core.jobs import UNKNOWN, Job

_AT_ONCE = 500
_ONLY_HOLDER = 2  # the list, and the call that counts


def hide_from_collector() -> None:
    """Collect the newest garbage, and spare what stays any further pass. Quick if it is done often."""
    gc.collect(0)
    gc.freeze()


def alone_holds_last(held: list[object]) -> bool:
    """Whether nothing but the list refers to its last element."""
    return sys.getrefcount(held[-1]) == _ONLY_HOLDER


def releasing(held: list[object]) -> Job[None]:
    """Empty the list, freeing what only it holds a little at a time. Nothing else is changed."""
    if len(held) > _AT_ONCE:
        while held:
            del held[-_AT_ONCE:]
            yield UNKNOWN
    while held:
        # By taking over an object's parts first, they are kept from all going with it.
        parts = gc.get_referents(held[-1]) if alone_holds_last(held) else []
        held.pop()
        if parts:
            yield UNKNOWN
            yield from releasing(parts)
