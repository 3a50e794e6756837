"""What every command shares: option groups as arguments, an example, and errors as sentences."""

import inspect
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

import typer

from tcgraph import progress
from tcgraph.cli.listener import TerminalListener
from tcgraph.cli.options import Group
from tcgraph.cli.screen import complain
from tcgraph.errors import TcgraphError

Command = Callable[..., None]
INTERRUPTED, CUT_OFF = 130, 141


def new_app(purpose: str, *, example: str, completion: bool = True) -> typer.Typer:
    # Plain help, since Rich alone takes longer to import than all the rest.
    return typer.Typer(
        help=purpose,
        epilog=f"\b\nExample:\n  {example}",
        no_args_is_help=True,
        add_completion=completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
    )


def add_commands(app: typer.Typer, *groups: list[Command]) -> None:
    """Name each command after its function. Its docstring ends with `Example:` and a line to paste."""
    for function in (function for group in groups for function in group):
        purpose, _, example = inspect.cleandoc(function.__doc__ or "").partition("\n\nExample: ")
        command = app.command(
            function.__name__.rstrip("_"), help=purpose, epilog=f"\b\nExample:\n  {example}"
        )
        command(_with_groups(function))


def _with_groups(function: Command) -> Command:
    """Show Typer each field of a `Group` parameter as an option of its own."""
    groups: dict[str, type[Group]] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Group):
            groups[parameter.name] = parameter.annotation
            flat += parameter.annotation.parameters()
        else:
            flat.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @wraps(function)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group({option.name: given.pop(option.name) for option in group.parameters()})
        _guarded(lambda: function(**given))

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def _guarded(work: Callable[[], None]) -> None:
    try:
        with progress.reporting_to(TerminalListener()):
            work()
            sys.stdout.flush()
    except TcgraphError as error:
        _fail(str(error), error.exit_code)
    except KeyboardInterrupt:
        complain("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(CUT_OFF) from None
    except MemoryError:
        _fail("The machine ran out of memory. Cut the graph to a window, or use a larger machine.", 2)
    except OSError as error:
        _fail(
            f"{error.filename or 'A file'} cannot be used: {error.strerror or error}. Mend that and retry.", 2
        )


def _fail(message: str, exit_code: int) -> NoReturn:
    complain(f"Error: {message}")
    raise typer.Exit(exit_code)
