"""Loading and streaming beside the usual ways, and how quickly commands start."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import tcgraph
from benchmarks.common import agree, own_server, print_table, real_graph, timed
from tcgraph import Store, TemporalGraph

TCGRAPH = Path(sys.executable).with_name("tcgraph")
INDEXES = (
    "CREATE INDEX FOR (v:Usual) ON (v.graph, v.name)",
    "CREATE INDEX FOR ()-[e:USUAL]-() ON (e.graph, e.label)",
    "CALL db.awaitIndexes()",
)
USUAL_LOAD = """UNWIND $rows AS row
MATCH (a:Usual {graph: $graph, name: row.source}) MATCH (b:Usual {graph: $graph, name: row.target})
CREATE (a)-[:USUAL {graph: $graph, label: row.time}]->(b)"""
USUAL_STREAM = """MATCH (a)-[e:USUAL {graph: $graph}]->(b) WHERE e.label IS NOT NULL
RETURN a.name, b.name, e.label ORDER BY e.label"""


def usual_load(store: Store, name: str, graph: TemporalGraph) -> None:
    with store._database.session(write=True) as session:
        session.run(
            "UNWIND $names AS name CREATE (:Usual {graph: $graph, name: name})", graph=name, names=graph.names
        )
        for low in range(0, len(graph), 10_000):
            columns = (
                column[low : low + 10_000].tolist() for column in (graph.sources, graph.targets, graph.times)
            )
            rows = [
                {"source": graph.names[a], "target": graph.names[b], "time": t}
                for a, b, t in zip(*columns, strict=True)
            ]
            session.run(USUAL_LOAD, graph=name, rows=rows).consume()


def usual_stream(store: Store, name: str) -> list[int]:
    with store._database._driver.session() as session:
        return [record[2] for record in session.run(USUAL_STREAM, graph=name)]


def seconds_of(*command: object, repeats: int = 7, **environment: str) -> float:
    options = {"check": True, "capture_output": True, "env": os.environ | environment}
    return timed(lambda: subprocess.run([str(word) for word in command], **options), repeats)[1]


def main() -> list[float]:
    graph, warm_up = real_graph("sp_copresence_sfhh"), real_graph("sp_highschool2013")
    with own_server(), tcgraph.connect() as store, tempfile.TemporaryDirectory() as empty:
        for query in INDEXES:
            store.cypher(query, write=True)
        # Java compiles as it runs, so each way gets a smaller graph first.
        store.save("warm", warm_up)
        usual_load(store, "warm", warm_up)
        agree("the warm-up", sum(map(len, store.stream("warm"))), len(usual_stream(store, "warm")))
        load = timed(lambda: usual_load(store, "big", graph))[1], timed(lambda: store.save("big", graph))[1]
        labels, slow = timed(lambda: usual_stream(store, "big"))
        chunks, fast = timed(lambda: list(store.stream("big")), 3)
        agree("the streams", [time for chunk in chunks for time in chunk.times.tolist()], labels)
        journey = seconds_of(TCGRAPH, "journey", "big", graph.names[0], graph.names[1])
        ward = (TCGRAPH, "analyze", Path(__file__).parents[1] / "examples" / "ward.csv")
        cold, warm = (seconds_of(*ward, repeats=1, NUMBA_CACHE_DIR=empty) for _ in range(2))
        kernels = len(list(Path(empty).rglob("*.nbc")))
    rows = [
        ("Load, against UNWIND of maps", *load),
        ("Stream, against a record a label", slow, fast),
        (
            "`--help`, against `import typer`",
            seconds_of(sys.executable, "-c", "import typer"),
            seconds_of(TCGRAPH, "--help"),
        ),
        (
            "A second `journey`, against `import numba, neo4j`",
            seconds_of(sys.executable, "-c", "import numba, neo4j"),
            journey,
        ),
    ]
    print_table("Neo4j and start-up", ["Job", "Baseline, s", "tcgraph, s"], rows)
    print(
        f"\nThe first `analyze` compiles {kernels} kernels in {cold - warm:.0f} s; "
        f"the next takes {warm:.1f} s in all."
    )
    return [theirs / ours for _, theirs, ours in rows]


if __name__ == "__main__":
    main()
