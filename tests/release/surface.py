"""What a checkout of bibtui offers to programs, read from the running product."""

import inspect
import json

from bibtui import core
from bibtui.cli import COMMANDS, bibtui
from bibtui.ui.actions import ACTIONS
from tests.support import run_bibtui

# The members that docs/python.md promises, beside the names in `core.__all__`.
_METHODS = ("resolved", "set_field", "to_bytes", "save", "__getitem__", "__contains__")
_LIBRARY = """\
@article{moss, author = {Oru, Pia}, title = {Moss of the far north}, journal = {Bogs}, year = 2019}
@article{copy, author = {Oru, Pia}, title = {Moss of the far north}, journal = {Bogs}, year = 2019}
"""
_JSON_COMMANDS = {
    "list": ["refs.bib"],
    "check": ["refs.bib"],
    "dups": ["refs.bib"],
    "cited": ["paper.tex"],
    "rules": [],
}


def _parameter(parameter):
    default = parameter.default
    return {
        "spellings": [*parameter.opts, *parameter.secondary_opts],
        "choices": list(getattr(parameter.type, "choices", ())),
        "default": default if isinstance(default, str | int) else None,
        "many": parameter.multiple or parameter.nargs == -1,
        "required": parameter.required,
        "switch": getattr(parameter, "is_flag", False),
    }


def _command(name):
    parameters = bibtui.get_command(None, name).params
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    return {
        "arguments": [{**_parameter(each), "spellings": []} for each in arguments],
        "options": [_parameter(each) for each in parameters if each not in arguments],
    }


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, each.default is each.empty] for each in parameters]


def _json_output(folder):
    (folder / "refs.bib").write_text(_LIBRARY)
    (folder / "paper.tex").write_text("\\cite{moss,mos}\\bibliography{refs}\n")
    return {
        name: json.loads(run_bibtui(name, *arguments, "--format", "json", cwd=folder).out)
        for name, arguments in _JSON_COMMANDS.items()
    }


def surface(folder):
    """Commands, JSON keys, rule names, action ids and the Python interface. `folder` is scratch space."""
    output = _json_output(folder)
    functions = {name: each for name in core.__all__ if inspect.isfunction(each := getattr(core, name))}
    functions |= {f"Document.{name}": getattr(core.Document, name) for name in _METHODS}
    return {
        "commands": {name: _command(name) for name in COMMANDS},
        "json": {name: sorted(rows[0]) for name, rows in output.items()},
        "rules": [rule["name"] for rule in output["rules"]],
        "actions": [action.id for action in ACTIONS],
        "names": core.__all__,
        "functions": {name: _signature(function) for name, function in functions.items()},
        "tuples": {name: list(getattr(core, name)._fields) for name in ("Name", "Problem")},
    }
