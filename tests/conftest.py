import pytest
from hypothesis import HealthCheck, settings

from bibtui.exchange.catalogues import crossref, datacite, dblp, openalex, resolver, route
from tests.catalogues import Catalogues
from tests.exchange.verify import works
from tests.services import CLOSED, settings_toml_for

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=20_000)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep every test away from the settings and journals of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
    # No test can reach a real service by accident.
    (home / "config" / "bibtui").mkdir(parents=True)
    (home / "config" / "bibtui" / "settings.toml").write_text(settings_toml_for(CLOSED))
    for name in ("NO_COLOR", "VISUAL", "EDITOR"):
        monkeypatch.delenv(name, raising=False)
    return home


@pytest.fixture
def catalogues(monkeypatch):
    """The loopback server with a few works, asked without pauses."""
    for module in (crossref, datacite, dblp, openalex, resolver):
        monkeypatch.setattr(module, "INTERVAL_SECONDS", 0)
    monkeypatch.setattr(route, "BACK_OFF_SECONDS", (0, 0))
    with Catalogues() as server:
        server.crossref, server.datacite = [works.MOSS, works.SILT], [works.PREPRINT]
        server.dblp, server.books_in_dblp = [works.PUBLISHED], {works.BOOK: works.BOOKTITLE}
        server.openalex = [works.FERNS]
        yield server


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


@pytest.fixture(autouse=True)
def background_printing(monkeypatch):
    """Off, so that screens are the same with and without BibTeX. The tests of printing override this."""
    monkeypatch.setattr("bibtui.ui.printer.Printer._start_over", lambda printer: None)
