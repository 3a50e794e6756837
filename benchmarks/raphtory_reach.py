"""Seconds for Raphtory to reach out three steps from a source, and whom it reaches.

It keeps every way in which each vertex is reached, so ten steps do not end in reasonable time.
It cannot be interrupted either, so it runs in a process of its own.
"""

import json
import subprocess
import sys

import polars as pl

from benchmarks.common import real_graph, timed

STEPS, PATIENCE = 3, 20


def reach(name: str, source: int) -> tuple[list[int], float] | None:
    """None if it takes over PATIENCE seconds, loading included."""
    command = [sys.executable, "-m", "benchmarks.raphtory_reach", name, str(source)]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout.splitlines()[-1])


if __name__ == "__main__":
    import raphtory

    graph, source, network = real_graph(sys.argv[1]), int(sys.argv[2]), raphtory.Graph()
    rows = pl.DataFrame({"u": graph.sources, "v": graph.targets, "t": graph.times - graph.times[0] + 1}).cast(
        pl.Int64
    )
    rows = rows if graph.directed else pl.concat([rows, rows.select(u="v", v="u", t="t")])
    network.load_edges(rows, time="t", src="u", dst="v")
    state, seconds = timed(
        lambda: raphtory.algorithms.temporally_reachable_nodes(network, STEPS, 0, [source])
    )
    print("\n" + json.dumps([[node.id for node, ways in state.items() if ways["reachable_nodes"]], seconds]))
