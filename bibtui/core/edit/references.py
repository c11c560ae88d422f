"""Finding everything in the files that names a key, and making it follow when the key changes.

A reference is a key in `crossref`, `xref`, `xdata`, `related`, `entryset` or `bibtui-distinct`, a value such
as `xdata=key-author`, or a `\\cite` in a field, @string or @preamble. The manuscript's citations are outside
the files, so the change only says what they are to become:

>>> from bibtui.core import parse
>>> document = parse(r"@misc{a, crossref={Old}, note={See \\cite{old,b}.}} @book{old, year=1}")
>>> change = rename(document.database, {document["old"]: "new"})
>>> _ = document.database.apply(change)
>>> print(document.text)
@misc{a, crossref={new}, note={See \\cite{new,b}.}} @book{new, year=1}
>>> change.renames
{'old': 'new'}

A reference follows the entry that it reached. So renaming the second of two entries with one key redirects
nothing, and a reference through an `ids` alias stays as it is.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from bibtui.core.edit import editing
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import DISTINCT_FIELD, KEY_FIELDS, is_verbatim
from bibtui.core.model.key_index import Aliases, KeyIndex, split_keys
from bibtui.core.model.xdata import xdata_references
from bibtui.core.syntax.spans import Field
from bibtui.core.tex.citations import cited_keys, may_cite
from bibtui.core.text import Replacement, plural, replace

KEY_LISTS = KEY_FIELDS | {DISTINCT_FIELD}
_LISTED_KEY = re.compile(r"[^,\s]++(?:\s++[^,\s]++)*+")
NewKey = Callable[[str], str]
"""Gives what a key is to become, which is mostly the key itself."""


class Reference(NamedTuple):
    """A key, and where it stands in a value."""

    key: str
    start: int
    end: int
    kind: Literal["link", "xdata", "citation", "distinct"]


def references_in(name: str, value: str) -> Iterator[Reference]:
    """The references in a value of the field `name`, in order. A @string or @preamble has the name ""."""
    if name in KEY_LISTS:
        for key in _LISTED_KEY.finditer(value):
            yield Reference(key[0], *key.span(), "distinct" if name == DISTINCT_FIELD else "link")
    elif found := [Reference(each["key"], *each.span("key"), "xdata") for each in xdata_references(value)]:
        yield from found
    elif "\\" in value and not is_verbatim(name) and may_cite(value.lower()):
        yield from (Reference(*cited[:3], "citation") for cited in cited_keys(value) if cited.key != "*")


def references_of(command: Command) -> list[Reference]:
    """The references in a command's values, with macros put in. Repeats count: Biber reads the last."""
    found: list[Reference] = []
    for name, value in command.written_fields():
        text = value if isinstance(value, str) else command.scope.expand(value).text
        found += references_in(_role(command, name), readable(text))
    return found


def _role(command: Command, name: str) -> str:
    return name if isinstance(command, Entry) else ""


def _may_refer(text: str) -> bool:
    text = text.lower()
    return any(map(text.__contains__, KEY_LISTS)) or may_cite(text)


class _Referrers(KeyIndex):
    def keys_in(self, command: Command) -> Iterable[str]:
        # A citation that comes from a macro is redirected at its @string, so only the text itself counts.
        return [each.key for each in references_of(command)] if _may_refer(command.text) else ()


def referrers(database: Database, keys: Collection[str]) -> list[Command]:
    """The commands that may name one of these keys, in reading order."""
    return database.table(_Referrers).look_up(keys)


def finding_referrers(database: Database) -> Job[None]:
    """The long part of a first rename: finding what refers to a key, and which keys are aliases."""
    for index in (_Referrers, Aliases):
        yield from database.table(index).reading()


def with_needed(database: Database, entries: Iterable[Entry]) -> dict[Entry, bool]:
    """The entries, then all that they and the preambles lead to; each with whether a field cites it."""
    needed = dict.fromkeys(entries, False)
    waiting: list[Command] = [*filter(database.is_live, database.preambles), *needed]
    macros_refer = any(_may_refer(block.text) for block in database.strings)
    for command in waiting:  # which grows on the way
        for key, _, _, kind in references_of(command) if macros_refer or _may_refer(command.text) else ():
            # An alias is followed in any dialect, as an entry too many does no harm.
            entry = database.find(key) or next(iter(database.with_alias(key)), None)
            if entry and kind != "distinct":
                waiting += [entry] * (entry not in needed)
                needed[entry] = needed.get(entry, False) or kind == "citation"
    return needed


def _replacements(name: str, value: str, new_key: NewKey) -> Iterator[Replacement]:
    for key, start, end, kind in references_in(name, value):
        if (new := new_key(key)) != key:
            if kind == "xdata" and "-" in new:
                raise EditError(f"the key {new} cannot hold a hyphen, as it is used in xdata={key}-…")
            yield Replacement(start, end, new)


def redirected(name: str, value: str, new_key: NewKey) -> str:
    """A value with its references redirected. Where two keys of a list became one, that stands once."""
    text = replace(value, _replacements(name, value, new_key))
    if name in KEY_LISTS and len(keys := dict.fromkeys(split_keys(text))) < len(set(split_keys(value))):
        return ", ".join(keys)
    return text


def redirect(command: Command, new_key: NewKey) -> list[Edit]:
    """The edits that redirect one command's references."""
    return [edit for field in command.syntax.fields for edit in redirect_field(command, field, new_key)]


def redirect_field(command: Command, field: Field, new_key: NewKey) -> list[Edit]:
    """The edits that redirect the references in one value."""
    name, value = _role(command, field.name), command.value(field)
    wanted = redirected(name, value, new_key)
    if wanted == value:
        return []
    edits, texts = [], []
    for piece in field.pieces:
        # A \cite in the macro is redirected at its @string. A bare key there is not.
        if piece.kind == "macro":
            texts.append(redirected("", command.scope.get(piece.text) or "", new_key))
        elif piece.kind != "number":
            replacements = list(_replacements(name, readable(piece.text), new_key))
            edits += [
                Edit(command, a + piece.text_start, b + piece.text_start, new) for a, b, new in replacements
            ]
            texts.append(replace(readable(piece.text), replacements))
        else:
            texts.append(piece.text)
    # A key that is a macro, a number or several pieces cannot be changed where it stands.
    return edits if "".join(texts).split() == wanted.split() else editing.set_text(command, field, wanted)


def successor(database: Database, new_keys: Mapping[Entry, str]) -> NewKey:
    """What each key becomes if references to these entries are to use these keys."""

    def new_key(key: str) -> str:
        # Of `smith` and `Smith`, BibTeX reads only the first, but a reference to the second means that.
        holders = database.with_key(key)[:: -1 if database.takes_last_key else 1]
        exact = (each for each in holders if each.key == key and database.is_live(each))
        entry = next(exact, None) or database.find(key)
        return new_keys.get(entry, key) if entry and entry.key.lower() == key.lower() else key

    return new_key


def by_mapping(renames: Mapping[str, str]) -> NewKey:
    """What each key becomes under `renames`. A key that is not listed goes by one that differs in case."""
    loose = {old.lower(): new for old, new in renames.items() if old != new}
    return lambda key: renames.get(key) or loose.get(key.lower(), key)


def following(
    database: Database, new_keys: Mapping[Entry, str], label: str = "", *, skip: Collection[Command] = ()
) -> Change:
    """Make the references to these entries, outside `skip`, use these keys. No entry's own key changes."""
    for entry, key in new_keys.items():
        if key != entry.key and (trouble := _ambiguity(database, entry)):
            raise EditError(trouble)
    new_key = successor(database, new_keys)
    renames = {entry.key: key for entry, key in new_keys.items() if entry.key and entry.key != key}
    renames = {old: new for old, new in renames.items() if new_key(old) == new}
    commands = [command for command in referrers(database, renames) if command not in skip] if renames else []
    return Change(
        label, [edit for command in commands for edit in redirect(command, new_key)], renames=renames
    )


def _ambiguity(database: Database, entry: Entry) -> str:
    """Why the citations of this key cannot follow, if some of them mean an entry in another bibliography."""
    other = next((each for each in database.with_key(entry.key) if database.are_apart(entry, each)), None)
    if other is None:
        return ""
    return (
        f"{other.document.name} is a separate bibliography with its own {other.key}, so there is no telling "
        "which citations should follow: open this file without the paper, and change them yourself"
    )


def rename(database: Database, new_keys: Mapping[Entry, str]) -> Change:
    """Give entries new keys, with all that refers to them. EditError if a key is illegal or taken."""
    new_keys = {entry: key for entry, key in new_keys.items() if key != entry.key}
    check_new_keys(database, new_keys)
    names = [f"{entry.key or 'entry'} to {key}" for entry, key in new_keys.items()]
    label = f"Rename {names[0] if len(names) == 1 else plural(len(names), 'key')}"
    own = [edit for entry, key in new_keys.items() for edit in editing.set_key(entry, key)]
    return following(database, new_keys, label).with_edits(own)


def check_new_keys(database: Database, new_keys: Mapping[Entry, str]) -> None:
    """Raise EditError unless each key is legal, and free once all of them are given."""
    for _, trouble in key_troubles(database, new_keys):
        raise EditError(trouble)


def key_troubles(database: Database, new_keys: Mapping[Entry, str]) -> Iterator[tuple[Entry, str]]:
    """The entries that cannot get their key, each with the reason."""
    given: set[str] = set()
    for entry, key in new_keys.items():
        try:
            editing.check_key(key)
        except EditError as error:
            yield entry, str(error)
            continue
        holder = next((each for each in database.with_key(key) if each not in new_keys), None)
        aliased = next((each for each in database.with_alias(key) if each is not entry), None)
        if key.lower() in given:
            yield entry, f"two entries cannot both get the key {key}"
        elif holder:
            yield entry, f"the key {key} is taken by {holder.key} at {holder.document.name}:{holder.line}"
        elif ambiguity := _ambiguity(database, entry):
            yield entry, ambiguity
        elif aliased:
            yield entry, f"the key {key} is taken: it is an alias in the ids of {aliased.key}"
        else:
            given.add(key.lower())
