"""`bibtui completion`."""

import click
from click.shell_completion import get_completion_class


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that makes a shell complete commands, options and files.

    \b
      bash:  eval "$(bibtui completion bash)"   in ~/.bashrc
      zsh:   eval "$(bibtui completion zsh)"    in ~/.zshrc, after compinit
      fish:  bibtui completion fish | source    in ~/.config/fish/config.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(context.find_root().command, {}, "bibtui", "_BIBTUI_COMPLETE").source())
