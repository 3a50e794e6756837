"""Commands for Neo4j itself: queries, and the local server."""

import json
import os
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import tcgraph
from tcgraph.cli.commands import Command, add_commands, new_app
from tcgraph.cli.opening import confirm, parameters_of
from tcgraph.cli.options import Parameters, Yes
from tcgraph.cli.rows import RowsOutput, check_rows_output, show_rows
from tcgraph.cli.screen import say, show, table
from tcgraph.errors import InputError
from tcgraph.runtime import progress


def cypher(
    query: Annotated[
        str | None, Argument(metavar="QUERY", help="Cypher text, or a query's name. Without it: list those.")
    ] = None,
    *,
    param: Parameters = None,
    text: Annotated[bool, Option("--show", help="Print the query, to paste into Neo4j Browser.")] = False,
    write: Annotated[bool, Option("--write", help="Let the query change data.")] = False,
    output: RowsOutput = None,
) -> None:
    """Run Cypher. It is read-only without --write.

    Example: tcgraph cypher 'MATCH (v:Vertex {graph: $g}) RETURN count(v)' --param g=ward
    """
    from tcgraph.store.connection.queries import text_of

    if text and output is not None:
        raise InputError("--show gives no rows to write: leave out -o.")
    check_rows_output(output)
    if query is None:
        _list_queries(output)
        return
    if text:
        for line in text_of(query).splitlines():
            say(line)
        return
    parameters = parameters_of(param)
    with tcgraph.connect() as store:
        rows = store.cypher(query, parameters, write=write)

    def cells(row: dict[str, Any]) -> list[str]:
        return [v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in row.values()]

    no_rows = "Committed. The query gives no rows." if write else "No rows."
    show_rows(
        rows,
        output,
        lambda: table(list(rows[0]), rows, cells, limit=50) if rows else say(no_rows),
        row_type=tuple(rows[0]) if rows else (),
    )


def _list_queries(output: str | None) -> None:
    from tcgraph.store.connection.queries import named_queries

    heads = {
        name: [line.removeprefix("// ") for line in text.splitlines()[:2]]
        for name, text in named_queries().items()
    }
    listed = [
        {"name": name, "purpose": purpose, "parameters": re.findall(r"\$(\w+)", needs)}
        for name, (purpose, needs) in heads.items()
    ]

    def describe() -> None:
        table(
            ["query", "parameters", "gives"],
            listed,
            lambda q: [q["name"], ", ".join(q["parameters"]), q["purpose"]],
        )
        say("Run one with: tcgraph cypher QUERY --param NAME=VALUE. Add --show for its text.")

    show_rows(listed, output, describe)


def start() -> None:
    """Start the local server, downloading it the first time.

    Example: tcgraph db start
    """
    from tcgraph import server

    if os.environ.get("NEO4J_URI"):
        raise InputError(
            "NEO4J_URI names the server to use, so no local one is needed: unset it to start one."
        )
    server.ensure_running()
    status()


def stop() -> None:
    """Stop the local server. Its data stays.

    Example: tcgraph db stop
    """
    from tcgraph import server

    server.stop()
    status()


def status() -> None:
    """Say whether the local server runs, and how to reach it.

    Example: tcgraph db status
    """
    from dataclasses import asdict

    from tcgraph import server

    state = server.status()
    if os.environ.get("NEO4J_URI"):
        progress.note("NEO4J_URI is set, so other commands use that server and not the local one.")

    def describe() -> None:
        if not state.running:
            say("The local server is not running. It starts when a command needs it.")
            return
        say(f"Neo4j {state.version} is running at {state.uri} (process {state.pid}).", bold=True)
        say(f"Neo4j Browser: {state.browser}")
        say(f"Log in as {state.user}, with the password in {state.password_file}")

    show({k: str(v) if isinstance(v, Path) else v for k, v in asdict(state).items()}, describe)


def backup(file: Annotated[Path, Argument(metavar="FILE")]) -> None:
    """Save all of the local server's data to a file.

    Example: tcgraph db backup graphs.dump
    """
    from tcgraph import server

    server.backup(file)
    say(f"Saved the local server's data to {file}.")


def restore(file: Annotated[Path, Argument(metavar="FILE")], *, yes: Yes = False) -> None:
    """Replace all of the local server's data with a backup.

    Example: tcgraph db restore graphs.dump --yes
    """
    from tcgraph import server

    confirm("Replace everything in the local server with this backup?", yes)
    server.restore(file)
    say(f"Restored the local server's data from {file}.")


COMMANDS: list[Command] = [cypher]
db = new_app("Manage the local Neo4j server.", example="tcgraph db status", completion=False)
add_commands(db, [start, stop, status])
add_commands(db, [backup, restore], with_json=False)
