"""The command line. Each command opens a graph, calls one function and prints.

options.py declares the options that commands share, opening.py turns a GRAPH argument into a graph,
commands.py wraps every command, and screen.py prints. It may use every other folder, and none uses it.
Only Typer and light modules are imported at the top, so that `--help` and completion are instant.
"""

import sys
from collections.abc import Container
from typing import Annotated

import typer

import tcgraph
from tcgraph.cli import database, designing, recorded, storing
from tcgraph.cli.commands import add_commands, guarded, new_app, printing_asked_in
from tcgraph.cli.outbreaks import containing, cutting, shuffling, spreading
from tcgraph.cli.prunings import explain, pictures, pruning
from tcgraph.cli.questions import between, comparing, cycles, journeys, ranking
from tcgraph.cli.screen import printing_as
from tcgraph.runtime.output import buffer_output

_PURPOSE = (
    "Temporal networks: who can reach whom and by when, and which labels are really needed. A label is "
    "one time at which an edge can be used; a journey takes labels forward in time.\n\n"
    "GRAPH is a stored name, or a file (contacts.csv, ./edges, - for standard input), which needs no "
    "database. Exit codes: 0 done or yes, 1 no, 2 wrong input, 3 the database cannot be used, "
    "70 a fault in tcgraph."
)
_STORING = "What a graph holds, and what is stored in Neo4j"
_BY_QUESTION = {
    "Which labels are really needed": [pruning, explain, pictures],
    "Who reaches whom, and how": [journeys, between, cycles, comparing],
    "Which vertices and labels matter most": [ranking],
    "What spreads, and what stops it": [spreading, cutting, containing, shuffling],
    "Which labels would join every pair": [designing],
    _STORING: [storing, recorded, database],
}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"tcgraph {tcgraph.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _app_for(words: Container[str] | None) -> typer.Typer:
    """The command line. With `words`, a command that they do not name is only listed, and has no options."""
    whole = new_app(_PURPOSE, example="tcgraph analyze contacts.csv")
    whole.callback()(_options)
    for question, modules in _BY_QUESTION.items():
        add_commands(whole, *(module.COMMANDS for module in modules), heading=question, needed=words)
    whole.add_typer(database.db, name="db", rich_help_panel=_STORING)
    return whole


def __getattr__(name: str) -> typer.Typer:
    """`app` is the whole command line. It is built only on demand, since `main` has no use for it."""
    if name != "app":
        raise AttributeError(name)
    return _app_for(None)


def main() -> None:
    buffer_output()
    words = sys.argv[1:]
    # Typer takes longer to build every command's options than to start. A completion comes with no words.
    with printing_as(printing_asked_in(words)):
        guarded(lambda: _app_for(words or None)(prog_name="tcgraph"))
