"""The command line: one module per command, each importing its heavy parts only when it runs."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import elastolayer
from elastolayer.cli.guard import GuardedGroup

# Each command's module and function, in the order of the help.
_COMMANDS = {
    "app": ("workbench", "workbench"),
    "solve": ("solve", "solve"),
    "compare": ("compare", "compare"),
    "calibrate": ("calibrate", "calibrate"),
    "springs": ("springs", "springs"),
    "sweep": ("sweep", "sweep"),
    "maps": ("maps", "maps"),
    "validate": ("validate", "validate"),
    "view": ("view", "view"),
    "import": ("importing", "import_files"),
    "example": ("example", "example"),
}


def app_for(words: Sequence[str]) -> typer.Typer:
    """The program for some arguments. If the first names a command, the others are not even loaded."""
    app = typer.Typer(cls=GuardedGroup, no_args_is_help=True, add_completion=False, rich_markup_mode=None)
    app.callback()(_root)
    named = [word for word in words[:1] if word in _COMMANDS]
    for name in named or _COMMANDS:
        module, function = _COMMANDS[name]
        app.command(name)(getattr(import_module(f"elastolayer.cli.{module}"), function))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"elastolayer {elastolayer.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Settlements and stresses of elastic soil under foundations, and the hand methods checked against them.

    Try: elastolayer compare example:footing

    Exit status: 0 done; 1 tolerance missed or a check failed; 2 bad input.
    """
