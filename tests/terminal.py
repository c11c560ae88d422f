"""The app in a real terminal."""

import os
import shlex
import subprocess
import sys
import time
import uuid

from tests.support import ROOT, require


class Terminal:
    """One run of bibtui in a tmux server of its own."""

    def __init__(self, *arguments, cwd=ROOT, env=(), job_control=False):
        require("tmux")
        self._tmux = ["tmux", "-u", "-f", os.devnull, "-L", f"bibtui-test-{uuid.uuid4().hex}"]
        command = ["env", f"PYTHONPATH={ROOT}", *env, sys.executable, "-m", "bibtui", *map(str, arguments)]
        script = f"trap : INT QUIT; {shlex.join(command)}; echo exit status $?; read line"
        shell = ["sh", "-i"] if job_control else ["sh", "-c", script]
        self.tmux("new-session", "-d", "-x", "120", "-y", "35", "-c", str(cwd), *shell)
        if job_control:
            self.press(shlex.join(command), "Enter")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.tmux("kill-server")

    def tmux(self, *arguments):
        return subprocess.run([*self._tmux, *arguments], capture_output=True, text=True).stdout

    @property
    def pid(self):
        shell = self.tmux("display", "-p", "#{pane_pid}").strip()
        return int(subprocess.run(["pgrep", "-P", shell], capture_output=True, check=True).stdout)

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def see(self, text):
        deadline = time.monotonic() + 30
        while text not in (screen := self.tmux("capture-pane", "-p")):
            assert time.monotonic() < deadline, f"{text!r} is not on the screen:\n{screen}"
            time.sleep(0.02)
        return screen
