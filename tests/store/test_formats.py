"""What a release has stored, every later one opens. A released fixture is never edited."""

from pathlib import Path

import tcgraph
from tcgraph import TemporalGraph

TIMES = {
    "integer": [-1, 2, 2**62],
    "decimal": [0.1, 0.3, 1e9],
    "datetime": ["2024-03-01", "2024-03-01T08:30:00.25Z", "2024-03-02"],
    "clock": ["08:00", "08:30:05", "25:00"],
}


def sample(kind):
    extras = {"vertices": ["alone"], "properties": {"line": ["x", None, "y"], "label": [1, 2, 3]}}
    # Format 1 was first written with the ends of an undirected label in the order of their names.
    ends = (["a", "007", "a"], ["b"] * 3) if kind == "integer" else (["a", "b", "a"], ["b", "007", "b"])
    return TemporalGraph.from_arrays(
        *ends, TIMES[kind], directed=kind != "integer", durations=[0, 0, 2], **extras
    )


def test_format_1_opens_whole(store):
    store.cypher(Path(__file__).with_name("format_1.cypher").read_text(), write=True)
    for kind in TIMES:
        name = f"format_{kind}"
        assert list(store.open(name)) == list(sample(kind))
        assert store.open(name).names == ("007", "a", "alone", "b")
        pruned, journey = store.runs(name)
        assert [(run.kind, run.status, run.stale) for run in (pruned, journey)] == [
            ("prune", "completed", False),
            ("journey", "completed", False),
        ]
        assert tcgraph.reachability(store.open(name, run=pruned.run)).pairs == pruned.figures["pairs"]
        assert len(store.cypher("saved_journey", {"run": journey.run})) == 2
        store.drop(name)


def appended(kind):
    """A label of a vertex that comes first by name, and last by its number in blocks."""
    properties = {"line": [0.5], "late": [True]}
    return TemporalGraph.from_arrays(
        ["0"], ["b"], TIMES[kind][1:2], directed=kind != "integer", properties=properties
    )


def test_format_3_opens_whole(store):
    store.cypher(Path(__file__).with_name("format_3.cypher").read_text(), write=True)
    try:
        for kind in TIMES:
            name, (first, *others) = f"format_packed_{kind}", sample(kind)
            graph = store.open(name)
            assert list(graph) == [first, *appended(kind), *others]
            assert graph.names == ("0", "007", "a", "alone", "b")
            assert store.info(name).layout == "packed"
            pruned, journey = store.runs(name)
            assert [(run.kind, run.stale) for run in (pruned, journey)] == [
                ("prune", False),
                ("journey", False),
            ]
            assert tcgraph.reachability(store.open(name, run=pruned.run)).pairs == pruned.figures["pairs"]
            assert len(store.cypher("saved_journey", {"run": journey.run})) == 2
            assert len(store.cypher("timeline", {"graph": name, "vertex": "b"})) == 4
    finally:
        for kind in TIMES:
            store.drop(f"format_packed_{kind}")
