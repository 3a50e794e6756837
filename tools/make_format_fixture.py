"""Print, as Cypher, a few small graphs in the newest format. For a new format, adapt `store_samples`, then:

python -m tools.make_format_fixture > tests/store/format_N.cypher
"""

import json
import os
import sys
import tempfile

import tcgraph
from tcgraph import server
from tcgraph.store.graphs import blocks
from tests.store.test_formats import TIMES, appended, sample


def literal(value: object) -> str:
    if hasattr(value, "iso_format"):
        return f"datetime('{value.iso_format()}')"
    return json.dumps(value)


def properties(entity: dict[str, object]) -> str:
    return "{" + ", ".join(f"`{key}`: {literal(value)}" for key, value in sorted(entity.items())) + "}"


def store_samples(store: tcgraph.Store) -> None:
    """Packed graphs of several blocks, with a vertex that came later, a pruning and a journey."""
    blocks.BLOCK_LABELS = 2
    for kind in TIMES:
        name = f"format_packed_{kind}"
        store.save(name, sample(kind), packed=True)
        store.append(name, appended(kind))
        graph = store.open(name)
        store.record(name, tcgraph.prune(graph))
        store.record(name, tcgraph.journey(graph, "a", "007"))


def main() -> None:
    with tcgraph.connect() as store:
        store_samples(store)
        with store._database.session() as session:
            stored = session.run("MATCH (n) OPTIONAL MATCH (n)-[e]->() RETURN n, e").graph()
    names = {node.element_id: f"n{number}" for number, node in enumerate(stored.nodes)}
    for node in stored.nodes:
        print(f"CREATE ({names[node.element_id]}:{':'.join(sorted(node.labels))} {properties(node)})")
    for edge in stored.relationships:
        source, target = (names[node.element_id] for node in edge.nodes)
        print(f"CREATE ({source})-[:{edge.type} {properties(edge)}]->({target})")


if __name__ == "__main__":
    if os.environ.get("NEO4J_URI"):
        sys.exit("Unset NEO4J_URI: the fixture needs an empty server of its own.")
    with tempfile.TemporaryDirectory() as os.environ["TCGRAPH_HOME"]:
        try:
            main()
        finally:
            server.stop()
