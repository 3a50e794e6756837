"""Each command's time and peak memory at 1, 10 and 20 million generated labels.

Give `files`, `stored` or both, and perhaps other millions: python -m benchmarks.scale files 1 10
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from benchmarks.common import own_server, print_table

# Each label joins two of `present` vertices, and the vertices come and go evenly.
PASSING = """
import sys, numpy as np, tcgraph
count, vertices, present = map(int, sys.argv[2:])
times = np.arange(count)
ends = times * (vertices - present + 1) // count + np.random.default_rng(0).integers(present, size=(2, count))
tcgraph.write(tcgraph.TemporalGraph.from_arrays(*ends, times), sys.argv[1])
"""


def write_passing(path: Path, labels: int, vertices: int, present: int) -> None:
    subprocess.check_call([sys.executable, "-c", PASSING, path, *map(str, (labels, vertices, present))])


def measured(*words: object, **environment: str) -> str:
    began, command = perf_counter(), [sys.executable, "-m", "tcgraph", *map(str, words)]
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        errors.seek(0)
        if os.waitstatus_to_exitcode(status) != 0:
            sys.exit(f"{command} failed: {errors.read().decode()}")
    return f"{perf_counter() - began:.1f} s, {usage.ru_maxrss / 2**20:.2f} GB"


def jobs(millions: int, folder: Path, parts: list[str]) -> Iterator[tuple[str, str]]:
    wide, other, vertices = folder / "wide.parquet", folder / "other.parquet", 5000 * millions
    shape = ("--vertices", vertices, "--probability", 400 / (vertices - 1))
    yield "generate", measured("generate", "gnp", *shape, "-o", wide)
    if "files" in parts:
        yield "export", measured("export", wide, "-o", folder / "wide.csv")
        yield "info, from CSV", measured("info", folder / "wide.csv")
        yield "journey", measured("journey", wide, 0, 1)
        yield "journey --kind fastest", measured("journey", wide, 0, 1, "--kind", "fastest")
        for command in ("check", "reach", "prune", "repair"):
            yield command, measured(command, wide)
        yield "design", measured("design", wide)
        # No certificate settles a graph that is not connected, so these sweep it all.
        write_passing(other, millions * 10**6, vertices, vertices // 10)
        for command in ("reach", "prune"):
            yield f"{command}, with turnover", measured(command, other)
        # These take vertices x labels steps.
        write_passing(other, millions * 10**6, 100, 100)
        for command in ("components", "centrality", "critical"):
            yield f"{command}, 100 vertices", measured(command, other)
    if "stored" in parts:
        yield "load", measured("load", wide)
        yield "journey, as a stream", measured("journey", "wide", 0, 1, TCGRAPH_MEMORY="90m")
        yield "journey, first", measured("journey", "wide", 0, 1)
        yield "journey, second", measured("journey", "wide", 0, 1)
        yield "drop", measured("drop", "wide", "--yes")


def main() -> None:
    sizes = [int(word) for word in sys.argv[1:] if word.isdigit()] or [1, 10, 20]
    parts = [word for word in sys.argv[1:] if not word.isdigit()] or ["files", "stored"]
    rows: dict[str, list[str]] = {}
    with tempfile.TemporaryDirectory() as folder, own_server(start="stored" in parts):
        # A first round compiles the kernels.
        list(jobs(1, Path(folder), parts))
        for millions in sizes:
            for job, cost in jobs(millions, Path(folder), parts):
                print(f"{millions} million, {job}: {cost}", file=sys.stderr, flush=True)
                rows.setdefault(job, []).append(cost)
    header = ["Command", *(f"{millions} million labels" for millions in sizes)]
    print_table("Scale", header, [(job, *costs) for job, costs in rows.items()])


if __name__ == "__main__":
    main()
