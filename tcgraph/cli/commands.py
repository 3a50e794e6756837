"""What every command shares: option groups as arguments, an example, and errors as sentences."""

import inspect
import os
import re
import sys
import traceback
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from itertools import takewhile
from typing import Any, NoReturn

import typer
from typer.core import TyperGroup

from tcgraph import __version__
from tcgraph.cli.listener import QuietListener, TerminalListener
from tcgraph.cli.options import Group, Printing
from tcgraph.cli.screen import complain, printing_as, show_error
from tcgraph.errors import TcgraphError
from tcgraph.runtime import progress
from tcgraph.runtime.output import writing_output
from tcgraph.utils.options import naming_flags

Command = Callable[..., None]
FAULT, INTERRUPTED, CUT_OFF = 70, 130, 141
_ERROR_KINDS = {1: "infeasible", 2: "input", 3: "database", FAULT: "fault", INTERRUPTED: "interrupted"}


def printing_asked_in(words: Sequence[str]) -> Printing:
    """How to print an error that comes before the words have been parsed."""
    return Printing({"as_json": "--json" in takewhile(lambda word: word != "--", words)})


class _Commands(TyperGroup):
    """Lists commands under their headings, and under --json shows Typer's usage errors as JSON too."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        # Typer itself shows the headings only through Rich.
        width = max(map(len, self.commands))
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None) or "Commands"
            first_sentence = command.get_short_help_str(limit=sys.maxsize)
            sections.setdefault(heading, []).append((name.ljust(width), first_sentence))
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta.setdefault("tcgraph.printing", printing_asked_in(args))
        with _usage_errors_shown(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _usage_errors_shown(ctx):
            return super().invoke(ctx)


@contextmanager
def _usage_errors_shown(context: Any) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Their class is Click's or Typer's own, by Typer's version. Only the outermost group shows them.
        if context.parent is None and hasattr(error, "format_message"):
            with printing_as(context.meta["tcgraph.printing"]):
                show_error("usage", error.format_message())
        raise


def new_app(purpose: str, *, example: str, completion: bool = True) -> typer.Typer:
    # Plain help, since Rich alone takes longer to import than all the rest.
    return typer.Typer(
        cls=_Commands,
        help=purpose,
        epilog=f"\b\nExample:\n  {example}",
        no_args_is_help=True,
        add_completion=completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
    )


def add_commands(
    app: typer.Typer,
    *groups: list[Command],
    heading: str | None = None,
    with_json: bool = True,
    needed: Container[str] | None = None,
) -> None:
    """Name each command after its function. Its docstring ends with `Example:` and a line to paste.

    `--help` lists them under the heading. Those that have no result to print are added without --json.
    If some names are `needed`, the other commands are listed but do nothing.
    """
    for function in (function for group in groups for function in group):
        purpose, _, example = inspect.cleandoc(function.__doc__ or "").partition("\n\nExample: ")
        name = function.__name__.rstrip("_")
        command = app.command(
            name,
            help=purpose,
            epilog=f"\b\nExample:\n  {example}",
            rich_help_panel=heading,
        )
        command(_with_groups(function, with_json) if needed is None or name in needed else lambda: None)


def _with_groups(function: Command, with_json: bool) -> Command:
    """Show Typer each field of a `Group` parameter as an option of its own, and add those of `Printing`."""
    groups: dict[str, type[Group]] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Group):
            groups[parameter.name] = parameter.annotation
            flat += parameter.annotation.parameters()
        else:
            flat.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
    shared = [option for option in Printing.parameters() if with_json or option.name != "as_json"]
    flat += shared

    @wraps(function)
    def run(**given: Any) -> None:
        end = given.get("end")
        for name, group in groups.items():
            given[name] = group({option.name: given.pop(option.name) for option in group.parameters()})
        printing = Printing({option.name: given.pop(option.name) for option in shared})
        listener = QuietListener() if printing.quiet else TerminalListener()

        def work() -> None:
            _note_a_bare_date(end)
            function(**given)

        with printing_as(printing), progress.reporting_to(listener), naming_flags():
            guarded(work)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def _note_a_bare_date(end: object) -> None:
    day = str(end).strip()
    if re.fullmatch(r"\d{4}-\d\d-\d\d", day):
        progress.note(
            f"--end {day} means the start of that day, 00:00 UTC. "
            f"To include the day, write --end {day}T23:59:59.999999."
        )


def guarded(work: Callable[[], None]) -> None:
    """Do the work, and end any failure with a sentence and its exit code. Python's own 1 would mean "no"."""
    try:
        work()
        with writing_output():
            sys.stdout.flush()
    except (SystemExit, typer.Exit, typer.Abort, typer.BadParameter):
        raise
    except TcgraphError as error:
        _end(f"Error: {error}", error.exit_code)
    except KeyboardInterrupt:
        _end("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        _end("", CUT_OFF)
    except MemoryError:
        _end("Error: The machine ran out of memory. Cut the graph to a window, or use a larger machine.", 2)
    except BaseException as error:  # A panic in a Rust library is no Exception.
        if isinstance(error, OSError) and not _arose_in_an_import(error):
            cause = f"{error.filename or 'A file'} cannot be used: {error.strerror or error}"
            _end(f"Error: {cause}. Mend that and retry.", 2)
        _end(_fault_report(error), FAULT)


def _arose_in_an_import(error: BaseException) -> bool:
    return any(frame.f_code.co_name == "<module>" for frame, _ in traceback.walk_tb(error.__traceback__))


def _fault_report(error: BaseException) -> str:
    cause = "".join(traceback.format_exception_only(error)).strip()
    report = (
        f"Error: tcgraph {__version__} failed through a fault of its own or of its installation: {cause}\n"
        "Please report it with the command that you ran. PYTHONDEVMODE=1 before the command shows where."
    )
    return "".join([*traceback.format_exception(error), report]) if sys.flags.dev_mode else report


def _end(message: str, exit_code: int) -> NoReturn:
    if message:
        with suppress(OSError):
            complain(message)
        show_error(_ERROR_KINDS[exit_code], message.removeprefix("Error: "))
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Python would try again as it exits, and on failing put 120 in place of our code.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(exit_code)
