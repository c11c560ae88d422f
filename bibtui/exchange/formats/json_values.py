"""Reading JSON that others wrote. A value of an unexpected shape counts as absent."""

from collections.abc import Iterator, Mapping
from typing import Any

from bibtui.exchange.formats.markup import plain

Json = Mapping[str, Any]


def listed(value: object) -> list[Any]:
    """A list as it is, and anything else as a list of one."""
    return value if isinstance(value, list) else [] if value is None else [value]


def objects(value: object) -> list[Json]:
    """The objects in a list, or the one that stands in its place."""
    return [each for each in listed(value) if isinstance(each, dict)]


def texts_of(item: Json, name: str) -> list[str]:
    """The texts and numbers under a name that are not blank."""
    values = (each for each in listed(item.get(name)) if type(each) in (str, int, float))
    return [text for each in values if (text := plain(str(each)))]


def text_of(item: Json, *names: str) -> str:
    """The first text under any of these names."""
    return next((text for name in names if name in item for text in texts_of(item, name)), "")


def at(data: object, *path: str | int) -> Any:
    """What lies at a path in JSON, or None. A service may leave out any part, or send another shape."""
    for step in path:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and step < len(data) else None
        else:
            data = data.get(step) if isinstance(data, dict) else None
    return data


def text_at(data: object, *path: str | int) -> str:
    """Like `at`, for text or a whole number."""
    value = at(data, *path)
    return str(value).strip() if isinstance(value, str | int) and not isinstance(value, bool) else ""


def each_at(data: object, *path: str | int) -> Iterator[Any]:
    """Like `at`, for a list. A lone value counts as a list of one."""
    return iter(listed(at(data, *path)))
