"""The user's `settings.toml`, with the project's `.bibtui.toml` on top."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bibtui.core.encoding import decode
from bibtui.core.errors import BibError
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.model.toolchain import BACKENDS, ENGINES, Backend, Engine, Toolchain
from bibtui.core.storage import files
from bibtui.core.syntax.grammar import is_name
from bibtui.core.text import suggest

PROJECT_FILE = ".bibtui.toml"
DEFAULT_COLUMNS = ("key", "author", "year", "title", "type", "venue")


class SettingsError(BibError):
    """A settings file is wrong; the message names the file and the setting."""


@dataclass(frozen=True)
class Settings:
    """Everything that can be set. No setting names a program."""

    theme: str | None = None
    columns: tuple[str, ...] = DEFAULT_COLUMNS
    dialect: Dialect | None = None
    backend: Backend | None = None
    engine: Engine | None = None
    style: str | None = None
    packages: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    key_pattern: str | None = None
    pdf_folder: Path | None = None
    journal_list: Path | None = None
    trusted_files: tuple[Path, ...] = ()
    rules_select: tuple[str, ...] = ()
    rules_ignore: tuple[str, ...] = ()
    keys: Mapping[str, str] = field(default_factory=dict)
    lookup_crossref_url: str = "https://api.crossref.org"
    lookup_datacite_url: str = "https://api.datacite.org"
    lookup_dblp_url: str = "https://sparql.dblp.org"
    lookup_openalex_url: str = "https://api.openalex.org"
    lookup_openalex_key: str | None = field(default=None, repr=False)
    lookup_doi_url: str = "https://doi.org"
    lookup_arxiv_url: str = "https://export.arxiv.org"
    lookup_openlibrary_url: str = "https://openlibrary.org"
    lookup_pubmed_url: str = "https://api.ncbi.nlm.nih.gov"
    lookup_mailto: str | None = None
    lookup_timeout: float = 15.0
    origins: Mapping[str, Path] = field(default_factory=dict)
    """The file each setting came from, by its name there."""

    def over(self, toolchain: Toolchain) -> Toolchain:
        """A paper's toolchain with what is set here on top."""
        packages = toolchain.packages | set(self.packages)
        if self.backend in ("pandoc", "typst") or (self.backend == "bibtex" and toolchain.backend == "biber"):
            packages -= {"biblatex"}
        return replace(
            toolchain,
            backend=self.backend or toolchain.backend,
            engine=self.engine or toolchain.engine,
            style=self.style or toolchain.style,
            packages=packages,
            commands=toolchain.commands | {name.removeprefix("\\") for name in self.commands},
        )

    def complain(self, name: str, trouble: str) -> SettingsError:
        """An error about a setting that only its user can check."""
        return SettingsError(f"{self.origins.get(name, 'settings')}: {name}: {trouble}")


def _user_folder(variable: str, kind: str) -> Path:
    # platformdirs ignores the XDG variables on some systems, where people still set them.
    if os.environ.get(variable) and Path(os.environ[variable]).is_absolute():
        return Path(os.environ[variable], "bibtui")
    import platformdirs

    folders = platformdirs.PlatformDirs("bibtui", False, roaming=sys.platform == "win32" and kind == "config")
    return Path(getattr(folders, f"user_{kind}_dir"))


def user_settings_path() -> Path:
    """Where the user's settings are. `config.toml` beside it belongs to an unrelated program."""
    return _user_folder("XDG_CONFIG_HOME", "config") / "settings.toml"


def state_folder() -> Path:
    """Where the recovery journals and the remembered layout are."""
    return _user_folder("XDG_STATE_HOME", "state")


def cache_folder() -> Path:
    """Where the services' replies are kept."""
    return _user_folder("XDG_CACHE_HOME", "cache")


def _text(value: object) -> str:
    if not isinstance(value, str) or not value:
        raise ValueError("must be text in quotes")
    return value


def _texts(value: object) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise ValueError('must be a list of names, as in ["one", "two"]')
    return tuple(value)


def _columns(value: object) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.lower() for name in _texts(value)))
    if not names or not all(map(is_name, names)):
        raise ValueError(f"must list some of {', '.join(DEFAULT_COLUMNS)}, source, or any field names")
    return names


def _one_of(choices: tuple[str, ...]) -> Callable[[object], object]:
    def read(value: object) -> object:
        if value not in choices:
            quoted = [f'"{choice}"' for choice in choices]
            raise ValueError(f"must be {', '.join(quoted[:-1])} or {quoted[-1]}")
        return value

    return read


def _keys(value: object) -> dict[str, str]:
    if not isinstance(value, dict) or not all(isinstance(key, str) for key in value.values()):
        raise ValueError('must be a table of actions and keys, as in delete-entry = "x"')
    return value


def _url(value: object) -> str:
    if not _text(value).startswith(("http://", "https://")):
        raise ValueError("must start with http:// or https://")
    return _text(value).rstrip("/")


def _seconds(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= 3600:
        raise ValueError("must be a number of seconds, above 0 and at most 3600")
    return float(value)


READERS: dict[str, Callable[[object], object]] = {
    "theme": _text,
    "columns": _columns,
    "dialect": _one_of(DIALECTS),
    "backend": _one_of(BACKENDS),
    "engine": _one_of(ENGINES),
    "style": _text,
    "packages": _texts,
    "commands": _texts,
    "key-pattern": _text,
    "pdf-folder": _text,
    "journal-list": _text,
    "trusted-files": _texts,
    "rules.select": _texts,
    "rules.ignore": _texts,
    "keys": _keys,
    "lookup.crossref-url": _url,
    "lookup.datacite-url": _url,
    "lookup.dblp-url": _url,
    "lookup.openalex-url": _url,
    "lookup.openalex-key": _text,
    "lookup.doi-url": _url,
    "lookup.arxiv-url": _url,
    "lookup.openlibrary-url": _url,
    "lookup.pubmed-url": _url,
    "lookup.mailto": _text,
    "lookup.timeout": _seconds,
}


def load_settings(near: Path | None = None) -> Settings:
    """The settings for a file: the user's, then those of the nearest `.bibtui.toml` at or above it."""
    settings = _layer(Settings(), user_settings_path(), trusted=True)
    project = _project_file(near)
    return _layer(settings, project, trusted=False) if project else settings


def _project_file(near: Path | None) -> Path | None:
    start = Path(os.path.abspath(near)).parent if near else Path.cwd()
    candidates = (folder / PROJECT_FILE for folder in (start, *start.parents))
    return next(filter(os.path.isfile, candidates), None)


def _layer(settings: Settings, path: Path, *, trusted: bool) -> Settings:
    values: dict[str, Any] = {}
    written = _read_table(path)
    for name, value in written.items():
        if name not in READERS:
            raise SettingsError(f"{path}: {name} is not a setting{suggest(name, READERS)}")
        if name.startswith("lookup.") and not trusted:
            raise SettingsError(f"{path}: {name} may be set only in {user_settings_path()}")
        try:
            values[name.replace(".", "_").replace("-", "_")] = READERS[name](value)
        except ValueError as error:
            raise SettingsError(f"{path}: {name} {error}") from None
    for name in values.keys() & {"pdf_folder", "journal_list"}:
        values[name] = path.parent / os.path.expanduser(values[name])
    if "trusted_files" in values:
        values["trusted_files"] = tuple(
            path.parent / os.path.expanduser(each) for each in values["trusted_files"]
        )
    values["keys"] = {**settings.keys, **values.get("keys", {})}
    return replace(settings, **values, origins={**settings.origins, **dict.fromkeys(written, path)})


def _read_table(path: Path) -> dict[str, object]:
    try:
        data = files.read_bytes(path)
    except FileNotFoundError:
        return {}
    import tomllib

    try:
        table = tomllib.loads(decode(data)[0])
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path}: not valid TOML: {error}") from None
    flat: dict[str, object] = {}
    for name, value in table.items():
        if name in ("rules", "lookup"):
            if not isinstance(value, dict):
                raise SettingsError(f"{path}: {name} must be a table, headed [{name}]")
            flat.update((f"{name}.{inner}", each) for inner, each in value.items())
        else:
            flat[name] = value
    return flat


def store_theme(theme: str) -> None:
    """Write the theme into the user's settings."""
    _store(user_settings_path(), "theme", theme)


def switch_off_rule(settings: Settings, rule: str, near: Path) -> tuple[Settings, Path]:
    """Ignore a rule in the project of the file `near`. Gives the new settings and the file written."""
    path = _project_file(near) or near.parent / PROJECT_FILE
    ignored = (*settings.rules_ignore, rule)
    _store(path, "rules.ignore", list(ignored))
    return replace(settings, rules_ignore=ignored), path


def _store(path: Path, name: str, value: object) -> None:
    """Write one setting, leaving the rest of the file and its comments as they are."""
    import tomlkit

    section, _, key = name.rpartition(".")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        table = tomlkit.parse(decode(path.read_bytes())[0] if path.exists() else "")
    except (OSError, ValueError) as error:
        raise SettingsError(f"cannot write {name} to {path}: {error}") from error
    (table.setdefault(section, tomlkit.table()) if section else table)[key] = value
    files.write_atomically(path, [tomlkit.dumps(table).encode()])
