"""Expanding the macros of a .bbl file, so that only the TeX of an ordinary field is left.

Styles define their own markup at the top of the file, behind tests such as `\\ifx\\url\\undefined`. This
follows as much of TeX as those definitions use.
"""

import re
from collections.abc import Callable, Container
from contextlib import suppress
from typing import NamedTuple

from bibtui.core.tex.commands import KNOWN
from bibtui.core.tex.tokens import TooComplexError
from bibtui.exchange.printing.lexer import Tokens, name_of, tokenize
from bibtui.exchange.printing.packages import DEFINITIONS, NUMBER_FORMS

_PARAMETER = re.compile(r"#[1-9]")
# A definition that measures, counts or changes how TeX reads cannot be followed, and would print as rubble.
_PROGRAMMING = re.compile(
    r"\\(?:catcode|setbox|[a-z]*dimen|count|advance|multiply|divide|futurelet|afterassignment|the|font|write"
    r"|if(?:num|dim|case|cat|odd)?|lastskip|[a-z]*align|hrule(?:fill)?|spaceskip|@for|loop|uccode|lccode)"
    r"(?![a-zA-Z])"
)
_CONDITION = re.compile(r"\\if(?!thenelse$|f$)[a-zA-Z@]*")
_ASSIGNED = re.compile(r"= ?-?[0-9.]+ ?(?:pt|em|ex|cm|mm|in)?")
_RULE_SIZE = re.compile(r" ?(?:height|depth|width) ?-?[0-9.]+ ?[a-z]{2}\b")
_CITE = re.compile(r"\\(?:short|full|online)?cite(?:[ANpt]|NP|ANP|asnoun|alp|alt)?")
_ESCAPE = re.compile(r"\\(?=[_#%&~])")  # hyperref drops these from \url, but not from \path
_RELAX, _UNDEFINED = "\\relax", ""


class _Macro(NamedTuple):
    parameters: tuple[str, ...]
    body: tuple[str, ...]
    default: tuple[str, ...] | None = None
    """What stands for a first argument in square brackets that is left out."""


# A string is the built-in command or the character that a name was `\let` to.
_Meaning = _Macro | str


class Expander:
    """Definitions last from one text to the next, as they do from item to item."""

    def __init__(self, entry_commands: Container[str]) -> None:
        """`entry_commands` are those that the .bib text holds, in lower case."""
        self._entry_commands = entry_commands
        self._meanings: dict[str, _Meaning] = {}
        self._fallbacks: dict[str, _Meaning] = {}
        self._tokens = Tokens([])
        self._output: list[str] = []
        self.guessed: set[str] = set()
        """The style's unknown commands that did more than wrap some text, and so may print words."""
        self.learn(DEFINITIONS)
        self._fallbacks, self._meanings = self._meanings, {}
        self.learn(r"\def\urlstyle#1{}")  # which is how styles ask whether the url package is there

    def learn(self, tex: str) -> None:
        """Take in the definitions of a text."""
        with suppress(TooComplexError):
            self.expand(Tokens(tokenize(tex)))

    def expand(self, tokens: Tokens) -> str:
        """Raises TooComplexError if the macros never end."""
        self._tokens, self._output = tokens, []
        while tokens.stack:
            self._step()
        return "".join(self._output)

    def _step(self) -> None:
        token = self._tokens.stack.pop()
        if token[0] != "\\":
            self._emit(token)
            return
        name = name_of(token)
        meaning = None if name in _PRIMITIVES else self._meanings.get(name)
        if meaning in (None, _UNDEFINED, _RELAX):
            meaning = self._fallbacks.get(name, meaning)
        if isinstance(meaning, _Macro):
            self._call(meaning)
            return
        if meaning:
            token = name = meaning
        if name in _PRIMITIVES:
            _PRIMITIVES[name](self, name)
        elif _CONDITION.fullmatch(name):
            self._branch(name in ("\\iftrue", "\\ifhmode"))
        elif _CITE.fullmatch(name):
            self._cite()
        elif name in KNOWN or not name[1:].replace("@", "").isalpha():
            self._emit(token)
        else:
            self._unknown(token)

    def _emit(self, token: str) -> None:
        last = self._output[-1] if self._output else ""
        if last[:1] == "\\" and last[1:].rstrip(" ").isalpha():
            if token == " ":  # one that a macro has put there, and the command must not swallow
                self._output.append("{}")
            elif token[0].isalpha() and last[-1] != " ":
                self._output.append(" ")
        self._output.append(token)

    def _unknown(self, token: str) -> None:
        """Arguments are kept. Without any, an entry's command stands for a word, and a style's for layout."""
        tokens, name = self._tokens, name_of(token)
        if name.lower() in self._entry_commands and "@" not in name:
            self._emit(name if tokens.peek() == "{" else token)
        elif assigned := _ASSIGNED.match("".join(tokens.stack[:-8:-1])):
            tokens.skip_all(tokenize(assigned[0]))
        else:
            arguments = []
            while tokens.peek() == "{":
                arguments.append(tokens.argument())
            if len(arguments) != 1 or arguments[0] in ([], ["."]):
                self.guessed.add(name)
            tokens.push([each for words in arguments if words for each in (" ", "{", *words, "}")][1:])

    def _call(self, macro: _Macro) -> None:
        tokens, arguments = self._tokens, {}
        places = [at for at, each in enumerate(macro.parameters) if _PARAMETER.fullmatch(each)]
        tokens.skip_all(macro.parameters[: places[0]] if places else macro.parameters)
        for at, end in zip(places, [*places[1:], None], strict=False):
            if macro.default is not None and not at:
                argument = tokens.optional()
                argument = list(macro.default) if argument is None else argument
            else:
                ending = macro.parameters[at + 1 : end]
                argument = tokens.until(ending) if ending else tokens.argument()
            arguments[macro.parameters[at]] = argument
        body: list[str] = []
        for token in macro.body:
            if token == "#" * 2:
                body.append("#")
            elif body[-1:] == ["#"] and token[0].isdigit():  # a parameter of a definition inside this one
                body[-1:] = tokenize(f"#{token}")
            else:
                tokens.spend(len(arguments.get(token, "")))
                body += arguments.get(token, [token])
        tokens.push(body)

    # Definitions

    def _meaning(self, name: str) -> _Meaning:
        """What `\\ifx` compares. A fallback counts as undefined, so that the style's definition wins."""
        if name in self._meanings:
            return self._meanings[name]
        if name == "\\@empty" or name == "\\empty":
            return _Macro((), ())
        is_built_in = (
            name[:1] != "\\" or name in _PRIMITIVES or (name in KNOWN and name not in self._fallbacks)
        )
        return name if is_built_in else _UNDEFINED

    def _define(self, name: str, macro: _Macro) -> None:
        if not _PROGRAMMING.search("".join(macro.body)):
            self._meanings[name] = macro

    def _def(self, command: str) -> None:
        tokens, parameters = self._tokens, []
        name = tokens.one()
        while tokens.peek() not in ("{", ""):
            parameters.append(name_of(tokens.stack.pop()))
        self._define(name, _Macro(tuple(parameters), tuple(tokens.argument())))

    def _new_command(self, command: str) -> None:
        tokens = self._tokens
        tokens.skip("*")
        name = "".join(tokens.argument()).strip()
        count = "".join(tokens.optional() or []).strip()
        default = tokens.optional()
        parameters = tuple(f"#{n + 1}" for n in range(int(count) if re.fullmatch("[0-9]", count) else 0))
        macro = _Macro(parameters, tuple(tokens.argument()), None if default is None else tuple(default))
        if command != "\\providecommand" or self._meaning(name) in (_UNDEFINED, _RELAX):
            self._define(name, macro)

    def _let(self, command: str) -> None:
        tokens = self._tokens
        name = tokens.one()
        tokens.skip("=")
        tokens.skip(" ")
        other = tokens.one()
        self._meanings[name] = self._meaning(other) or self._fallbacks.get(other, _UNDEFINED)

    def _define_address(self, command: str) -> None:
        name, setter = self._tokens.one(), self._tokens.one()
        self._meanings[name] = _Macro((), (setter or _RELAX, "{", *self._tokens.argument(), "}"))

    # Tests

    def _branch(self, holds: bool) -> None:
        if not holds:
            self._skip_to(("\\else", "\\fi"))

    def _skip_to(self, endings: Container[str]) -> None:
        stack, depth = self._tokens.stack, 0
        for place in range(len(stack) - 1, -1, -1):
            name = name_of(stack[place])
            if not depth and name in endings:
                del stack[place:]
                return
            depth += bool(_CONDITION.fullmatch(name)) - (name == "\\fi")
        self._tokens.spend(10 * len(stack))  # it was no test after all, so nothing is dropped

    def _ifx(self, command: str) -> None:
        self._branch(self._meaning(self._tokens.one()) == self._meaning(self._tokens.one()))

    def _ifdefined(self, command: str) -> None:
        self._branch(self._meaning(self._tokens.one()) != _UNDEFINED)

    def _ifmmode(self, command: str) -> None:
        self._branch(self._output.count("$") % 2 == 1)
        self._tokens.spend(len(self._output) >> 4)

    def _else(self, command: str) -> None:
        self._skip_to(("\\fi",))

    def _choose(self, holds: bool) -> None:
        first, second = self._tokens.argument(), self._tokens.argument()
        self._tokens.push(first if holds else second)

    def _if_undefined(self, command: str) -> None:
        self._choose(self._meaning("\\" + "".join(self._tokens.argument())) in (_UNDEFINED, _RELAX))

    def _if_empty(self, command: str) -> None:
        self._choose(not "".join(self._tokens.argument()).strip())

    def _if_next(self, command: str) -> None:
        tokens = self._tokens
        wanted, first, second = tokens.argument(), tokens.argument(), tokens.argument()
        tokens.skip(" ")
        tokens.push(first if [tokens.peek()] == wanted else second)

    # The rest

    def _expand_after(self, command: str) -> None:
        tokens = self._tokens
        waiting = []
        while True:  # a chain of these is followed without recursion
            waiting += tokens.stack[-1:]
            del tokens.stack[-1:]
            if not tokens.skip_all([command]):
                break
        name = name_of(tokens.peek())
        if name and (name in ("\\csname", "\\else", "\\fi") or isinstance(self._meanings.get(name), _Macro)):
            self._step()
        tokens.push(waiting)

    def _csname(self, command: str) -> None:
        letters: list[str] = []
        for token in self._tokens.until(["\\endcsname"]):
            meaning = self._meanings.get(name_of(token))
            letters += meaning.body if isinstance(meaning, _Macro) else [token]
        name = "\\" + "".join(letters)
        if self._meaning(name) == _UNDEFINED:
            self._meanings[name] = _RELAX
        self._tokens.push([name])

    def _environment(self, command: str) -> None:
        name = ("\\end" if command == "\\end" else "\\") + "".join(self._tokens.argument())
        if name in self._meanings or name in self._fallbacks:
            self._tokens.push([name])

    def _address(self, command: str) -> None:
        address = self._tokens.argument()
        if len(address) == 1 and isinstance(macro := self._meanings.get(address[0]), _Macro):
            self._tokens.push(list(macro.body))
        else:
            text = "".join(address) if command == "\\path" else _ESCAPE.sub("", "".join(address))
            self._emit(f"\\url{{{text}}}")

    def _link(self, command: str) -> None:
        self._tokens.argument()  # only the words that follow are printed

    def _cite(self) -> None:
        tokens = self._tokens
        tokens.skip("*")
        notes = [note for note in (tokens.optional(), tokens.optional()) if note]
        self._emit(f"\\cite{{{''.join(tokens.argument())}}}")
        tokens.push([token for note in notes for token in (",", " ", *note)])

    def _unskip(self, command: str) -> None:
        while self._output and self._output[-1] in (" ", "~", "\\ ", "\\space", "\\space "):
            self._output.pop()

    def _ignore_spaces(self, command: str) -> None:
        self._tokens.skip(" ")

    def _spell_number(self, command: str) -> None:
        argument = self._tokens.argument()
        number = re.fullmatch("[0-9]{1,4}", "".join(argument))
        self._tokens.push(tokenize(NUMBER_FORMS[command](int(number[0]))) if number else argument)

    def _rule(self, command: str) -> None:
        """Styles draw one in place of the authors of the reference before."""
        while size := _RULE_SIZE.match("".join(self._tokens.stack[:-12:-1])):
            del self._tokens.stack[-len(tokenize(size[0])) :]
        self._emit("———")

    def _nothing(self, command: str) -> None:
        pass


_HANDLED: tuple[tuple[str, Callable[[Expander, str], None]], ...] = (
    ("def gdef edef xdef", Expander._def),
    ("newcommand renewcommand providecommand DeclareRobustCommand", Expander._new_command),
    ("let", Expander._let),
    ("urldef", Expander._define_address),
    ("ifx", Expander._ifx),
    ("ifdefined", Expander._ifdefined),
    ("ifmmode", Expander._ifmmode),
    ("else", Expander._else),
    ("@ifundefined", Expander._if_undefined),
    ("@ifblank", Expander._if_empty),
    ("@ifnextchar", Expander._if_next),
    ("expandafter", Expander._expand_after),
    ("csname", Expander._csname),
    ("begin end", Expander._environment),
    ("url path nolinkurl", Expander._address),
    ("href", Expander._link),
    ("unskip", Expander._unskip),
    ("ignorespaces", Expander._ignore_spaces),
    ("vrule", Expander._rule),
    ("fi protect global long", Expander._nothing),
)
_PRIMITIVES = {f"\\{name}": handler for names, handler in _HANDLED for name in names.split()}
_PRIMITIVES |= dict.fromkeys(NUMBER_FORMS, Expander._spell_number)
