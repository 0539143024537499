"""From the words of a command line to a subcommand, and from its refusal to one line."""

import logging
from typing import Any

import typer

from engine import InputError
from explorer.cli.correlation import correlation
from explorer.cli.flags import with_flag_groups
from explorer.cli.modes import modes
from explorer.cli.pages import plot, serve
from explorer.cli.runs import run, sweep
from explorer.cli.streams import REFUSED, complain
from explorer.cli.theory import mupos, theory

_SETTINGS = {"help_option_names": ["-h", "--help"]}
_HELP = """Explore stickiness in open mushroom billiards. With no command, this serves the page.

Numbers may be expressions, such as 1/3, 1e8 or "cos((5+sqrt(2))*pi/23)".

Each command has its own --help, and mushrooms --version gives the release."""


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


def dispatch(words: list[str]) -> int:
    is_implicit = not words or (words[0].startswith("-") and words[0] not in ("-h", "--help"))
    if is_implicit:
        words = ["serve", *words]
    command = _command()
    logging.getLogger("engine").addHandler(notices := _Notices(logging.WARNING))
    try:
        return command.main(words, prog_name="mushrooms", standalone_mode=False, windows_expand_args=False) or 0
    except InputError as error:
        complain(str(error))
    except typer.TyperException as error:
        if is_implicit and command.commands.keys() & words[1:]:
            advice = "put the command before its flags"
        elif words[0] in command.commands:
            advice = f"see mushrooms {words[0]} --help"
        else:
            advice = f"the commands are {', '.join(command.commands)}"
        complain(f"{error.format_message()[:200].rstrip('.')} ({advice})")
    finally:
        logging.getLogger("engine").removeHandler(notices)
    return REFUSED


def _command() -> Any:
    app = typer.Typer(help=_HELP, add_completion=False, context_settings=_SETTINGS)
    for function in (serve, theory, mupos, run, sweep, correlation, modes, plot):
        app.command()(with_flag_groups(function))
    group: Any = typer.main.get_command(app)
    for command in (group, *group.commands.values()):
        command.get_help_option(command.context_class(command, **_SETTINGS)).metavar = ""  # not <bool>
    for command in group.commands.values():
        for flag in command.params:  # Typer has no annotation for a flag that takes several values and repeats
            if flag.multiple:
                flag.nargs = len(flag.metavar.split())
    return group
