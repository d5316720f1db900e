"""Runs a subcommand and turns its errors into a message and an exit status."""

import atexit
import gc
import importlib
import importlib.metadata
import io
import sys
import warnings
from collections.abc import Mapping
from typing import Annotated

import typer

from daemon.cli.help import EXIT_STATUS, Command
from daemon.cli.terminal import complain
from planners.errors import InfeasibleError, InputError, InputWarning

_ALLOCATIONS_PER_COLLECTION = 100_000


class CommandError(RuntimeError):
    """A run-time failure that the user can act on; the command exits with status 1."""


def launch(program: str, summary: str, modules: Mapping[str, str]) -> None:
    """Run the subcommand named on the command line. `modules` maps each name to a module with a `command`."""
    # Looking for garbage among the imports, and again on the way out, would be a fifth of a short command's time.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(help=summary, epilog=f"`{program} COMMAND --help` tells more.\n\n{EXIT_STATUS}")(_options)
    # Only the chosen command is imported, so a restart does not wait for the others' libraries.
    for name in [name for name in sys.argv[1:2] if name in modules] or modules:
        module = importlib.import_module(modules[name])
        app.command(name, cls=getattr(module, "Command", Command))(module.command)
    # A terminal that cannot show a name must not lose the rest of the output.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.simplefilter("default", InputWarning)
    warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
    try:
        app(prog_name=program)
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(2)
    except (InfeasibleError, CommandError, OSError) as error:
        complain(f"error: {error}")
        sys.exit(1)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(importlib.metadata.version("firstwave"))
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before the subcommand."""
