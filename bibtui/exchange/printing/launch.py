"""A script that becomes a program, within limits that hold even if bibtui is killed.

Its arguments are bibtui's process id, the seconds, the bytes, and the command. `preexec_fn` could set the
same limits, but is not safe beside threads and copies the whole library's page tables.
"""

import os
import resource
import signal
import sys

_SET_PARENT_DEATH_SIGNAL = 1


def main() -> None:
    parent, seconds, size = map(int, sys.argv[1:4])
    for kind, most in (
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_FSIZE, size),
        (resource.RLIMIT_CORE, 0),
    ):
        allowed = resource.getrlimit(kind)[1]
        limit = most if allowed == resource.RLIM_INFINITY else min(most, allowed)
        resource.setrlimit(kind, (limit, limit))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    if sys.platform == "linux":
        try:
            import ctypes
        except ImportError:  # then the limit on time ends it
            pass
        else:
            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() != parent:
            return
    os.execv(sys.argv[4], sys.argv[4:])


if __name__ == "__main__":
    main()
