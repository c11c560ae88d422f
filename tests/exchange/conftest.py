import pytest

from tests.services import Services


@pytest.fixture
def services():
    with Services() as running:
        yield running


@pytest.fixture
def fake_programs(tmp_path, monkeypatch):
    """Installs shell scripts as the only programs on PATH. Each logs its arguments and input beside it."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    for name in ("SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY", "TMUX", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)

    def install(name, ending=""):
        script = (
            'PATH=/bin:/usr/bin; cat > "$0.input"; printf "%s\\n" "$@" > "$0.tmp"; mv "$0.tmp" "$0.arguments"'
        )
        (folder / name).write_text(f"#!/bin/sh\n{script}\n{ending}\n")
        (folder / name).chmod(0o755)
        return folder / f"{name}.arguments", folder / f"{name}.input"

    return install
