"""Seconds for Raphtory to reach out two steps from a source, and whom it reaches.

It keeps every way in which each vertex is reached, so three steps can fill the memory.
It cannot be interrupted either, so it runs in a process of its own.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress

import polars as pl
import psutil

from benchmarks.common import real_graph, timed

STEPS, PATIENCE, MOST_BYTES = 2, 20, 3 << 30


def reach(name: str, source: int) -> tuple[list[int], float] | None:
    """None if it takes over PATIENCE seconds, loading included, or over MOST_BYTES of memory."""
    command = [sys.executable, "-m", "benchmarks.raphtory_reach", name, str(source)]
    deadline = time.monotonic() + PATIENCE
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        while time.monotonic() < deadline and child.memory_info().rss < MOST_BYTES:
            with suppress(subprocess.TimeoutExpired):
                answer, errors = child.communicate(timeout=0.05)
                return sys.exit(errors.decode()) if child.returncode else json.loads(answer.splitlines()[-1])
        child.kill()
    return None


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
