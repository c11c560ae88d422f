"""The command line. Each subcommand is a module that is imported only when it runs."""

import importlib
import io
import os
import sys
from pathlib import Path
from typing import NoReturn

import click
from click.shell_completion import CompletionItem

from bibtui import __version__
from bibtui.core.errors import BibError
from bibtui.core.text import printable, suggest

COMMANDS = (
    *("open", "list", "set", "replace", "check", "clean", "format", "rules", "verify"),
    *("add", "dups", "rename", "cited", "export", "diff", "merge", "completion"),
)
# In the first release these opened a file of that name. Alone, none of them is a whole command.
_ONCE_FILE_NAMES = ("replace", "verify", "diff", "merge")
_GROUP_OPTIONS = ("-h", "--help", "--version")


class _Commands(click.Group):
    """Loads subcommands lazily, and takes anything else for the arguments of `open`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"bibtui.cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] == ["help"] and not Path("help").is_file():
            args = args[1:] if ctx.resilient_parsing else _asking_for_help(args[1:], ctx)
        if len(args) == 1 and args[0] in _ONCE_FILE_NAMES and Path(args[0]).is_file():
            args = ["open", *args]
        if args and args[0] not in (*COMMANDS, *_GROUP_OPTIONS):
            _refuse_misspelt_command(args[0], ctx)
            args = ["open", *args]
        return super().parse_args(ctx, args if args or ctx.resilient_parsing else ["open"])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        # Click would cut each summary off at the end of its line.
        commands = ((name, self.get_command(ctx, name)) for name in COMMANDS)
        rows = [(name, command.get_short_help_str(sys.maxsize)) for name, command in commands if command]
        with formatter.section("Commands"):
            formatter.write_dl([*rows, ("help", "Show this page, or with a command's name its options.")])

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, type="file")]

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader has seen enough. Python would complain again while flushing at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)


def _asking_for_help(words: list[str], ctx: click.Context) -> list[str]:
    """The arguments that `bibtui help WORDS` stands for."""
    if not words or words[0] in ("help", *_GROUP_OPTIONS):
        return ["--help"]
    if words[0] not in COMMANDS:
        raise click.UsageError(f"no command {words[0]!r}{suggest(words[0], [*COMMANDS])}", ctx)
    return [words[0], "--help"]


def _refuse_misspelt_command(word: str, ctx: click.Context) -> None:
    if word.isalpha() and not ctx.resilient_parsing and not Path(word).exists():
        from difflib import get_close_matches

        if nearest := get_close_matches(word, COMMANDS, n=1):
            raise click.UsageError(f"no command or file {word!r}; did you mean {nearest[0]!r}?", ctx)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    subcommand_metavar="[FILE...] | COMMAND [ARGS]...",
)
@click.version_option(__version__, prog_name="bibtui", message="%(prog)s %(version)s")
def bibtui() -> None:
    """Browse, search, lint and edit .bib files without losing a byte.

    \b
      bibtui refs.bib     open one or more files (press ? inside for the keys)
      bibtui paper.tex    open the bibliographies a manuscript names
      bibtui --example    try it on a copy of the bundled example

    Exit status: 0 fine, 1 errors or warnings found, 2 could not run.
    """


def main() -> NoReturn:
    """Run the command line, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        bibtui.main(prog_name="bibtui")
    except (BibError, OSError) as error:
        click.echo(f"bibtui: {printable(str(error))}", err=True)
        sys.exit(2)
