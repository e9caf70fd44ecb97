"""The `evac-studio` command."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from evac_studio.cli import console
from evac_studio.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from evac_studio.version import __version__

# Each command's name, and the module beside this one that holds its function `command`.
_COMMANDS = {
    "open": "studio",
    "run": "run",
    "check": "check",
    "import": "import_plan",
    "study": "study",
    "advise": "advise",
    "reproduce": "reproduce",
    "validate": "validate",
    "calibrate": "calibrate",
    "tune": "tune",
    "export": "export",
    "examples": "examples",
}
_OWN_OPTIONS = ("--help", "-h", "--version")


def _print_version(wanted: bool) -> None:
    if wanted:
        console.say(f"Evac Studio {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Draw a building, watch it evacuate live in 3D, and export videos and statistics.

    With no command, `evac-studio [SCENARIO] [--play]` opens the studio. Nothing else needs a display.

    Exit status: 0 done, 2 bad input, 3 time limit reached with people still under way.
    """


def _without_values_for_flags(options: list[Any]) -> list[Any]:
    """Typer would list them as `--overwrite <bool>`, as if they took a value."""
    for option in options:
        if getattr(option, "is_flag", False):
            option.metavar = ""
    return options


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_values_for_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_values_for_flags(super().get_params(ctx))


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_top)
    for name, module in _COMMANDS.items():
        app.command(name, cls=_Command)(import_module(f"evac_studio.cli.{module}").command)
    return app


def _with_command(arguments: list[str]) -> list[str]:
    """Arguments that name no command are for the studio, unless they look like a misspelt one."""
    if arguments and arguments[0] in (*_COMMANDS, *_OWN_OPTIONS):
        return arguments
    if arguments[:1] == ["help"]:
        return [*arguments[1:2], "--help"]
    for_studio = len([argument for argument in arguments if argument not in ("--play", *_OWN_OPTIONS)]) <= 1
    return ["open", *arguments] if for_studio else arguments


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        build_app()(_with_command(list(sys.argv[1:] if arguments is None else arguments)), prog_name="evac-studio")
    except InputError as error:
        console.complain(str(error))
        sys.exit(console.BAD_INPUT)
    except OSError as error:
        if not error.filename:
            raise
        console.complain(f"Cannot use {error.filename}: {error.strerror}. Check the path and its permissions.")
        sys.exit(console.BAD_INPUT)
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        console.complain(OUT_OF_MEMORY)
        sys.exit(console.BAD_INPUT)
    sys.exit(0)
