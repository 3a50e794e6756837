"""Queries that would mislead on a packed graph: they ask for time edges, or read damaged blocks."""

import re
from collections.abc import Mapping

from tcgraph.errors import InputError
from tcgraph.runtime import progress
from tcgraph.store.connection.database import Database
from tcgraph.store.connection.queries import text_of
from tcgraph.store.graphs import catalog, reading
from tcgraph.utils.options import either

_QUOTED_NAME = re.compile(r"""['"]([\w-]+)['"]""")


def check_query(
    database: Database, query: str, parameters: Mapping[str, object] | None, *, refuse: bool
) -> None:
    """Warn of a query that names a packed graph and asks for TIME_EDGE, or `refuse` it.

    One that names no graph at all may well be meant for the others, so it gets a note.
    """
    text = text_of(query)
    if text != query and "TcgraphBlock" in text:
        _check_blocks(database, parameters or {})
    if "TIME_EDGE" not in text or "TcgraphBlock" in text:
        return
    words = set(_QUOTED_NAME.findall(text))
    for value in (parameters or {}).values():
        words.update(map(str, value if isinstance(value, list | tuple) else [value]))
    graphs = catalog.nodes(database)
    named = [node for node in graphs if node["name"] in words or str(node.get("graph_id")) in words]
    packed = [node["name"] for node in named or graphs if node.get("format_version") == catalog.PACKED_FORMAT]
    if not packed:
        return
    copying = either(
        python=f"store.copy({packed[0]!r}, NEW, start=..., end=...)",
        command_line=f"`tcgraph load --from-graph {packed[0]} --start TIME --end TIME --name NEW`",
    )
    message = (
        f"Graph {packed[0]!r} is packed, so this query finds no TIME_EDGE in it: copy a window to "
        f"relationships with {copying}, or list one vertex's labels with the query `timeline`."
    )
    if named and refuse:
        raise InputError(message)
    (progress.warn if named else progress.note)(message)


def _check_blocks(database: Database, parameters: Mapping[str, object]) -> None:
    """Cypher cannot compute a checksum, so the graph of a named query is read here first."""
    if "run" in parameters:
        names = [row["name"] for row in database.read("graph_of_run", run=str(parameters["run"]))]
    else:
        names = [str(parameters.get("graph"))]
    for node in catalog.nodes(database):
        if node["name"] in names and node.get("format_version") == catalog.PACKED_FORMAT:
            for _ in reading.stream_graph(database, node["name"], None, None):
                pass
