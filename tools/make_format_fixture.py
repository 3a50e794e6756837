"""Print, as Cypher, what this version stores of a few small graphs. Run once for each new format:

python -m tools.make_format_fixture > tests/store/format_N.cypher
"""

import json
import os
import sys
import tempfile

import tcgraph
from tcgraph import server
from tests.store.test_formats import TIMES, sample


def literal(value: object) -> str:
    if hasattr(value, "iso_format"):
        return f"datetime('{value.iso_format()}')"
    return json.dumps(value)


def properties(entity: dict[str, object]) -> str:
    return "{" + ", ".join(f"`{key}`: {literal(value)}" for key, value in sorted(entity.items())) + "}"


def main() -> None:
    with tcgraph.connect() as store:
        for kind in TIMES:
            graph = sample(kind)
            store.save(f"format_{kind}", graph)
            store.record(f"format_{kind}", tcgraph.prune(graph))
            store.record(f"format_{kind}", tcgraph.journey(graph, "a", "007"))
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
