"""Each command's time and peak memory at 1, 10 and 20 million generated labels.

Give any of `files`, `layouts` and `large`, and perhaps other millions:
python -m benchmarks.scale large 20 200
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from benchmarks.common import agree, own_server, print_table

# Each label joins two of `present` vertices, and the vertices come and go evenly. It is written in pieces.
PASSING = """
import pathlib, sys, tempfile, numpy as np, polars as pl
count, vertices, present = map(int, sys.argv[2:])
random = np.random.default_rng(0)
with tempfile.TemporaryDirectory() as folder:
    for first in range(0, count, 5 * 10**6):
        times = np.arange(first, min(first + 5 * 10**6, count))
        ends = times * (vertices - present + 1) // count + random.integers(present, size=(2, len(times)))
        rows = pl.DataFrame({"u": ends[0], "v": ends[1], "time": times})
        rows.write_parquet(pathlib.Path(folder, f"{first:012}.parquet"))
    pl.scan_parquet(sorted(pathlib.Path(folder).iterdir())).sink_parquet(sys.argv[1])
"""
STREAMING = """
import sys, time, tcgraph
with tcgraph.connect() as store:
    began = time.perf_counter()
    print(sum(map(len, store.stream(sys.argv[1]))), time.perf_counter() - began)
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def write_passing(path: Path, labels: int, vertices: int, present: int) -> None:
    subprocess.check_call([sys.executable, "-c", PASSING, path, *map(str, (labels, vertices, present))])


def measured(*words: object, **environment: str) -> Cost:
    return measured_python("-m", "tcgraph", *words, **environment)


def measured_python(*words: object, **environment: str) -> Cost:
    began, command = perf_counter(), [sys.executable, *map(str, words)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=os.environ | environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if os.waitstatus_to_exitcode(status) != 0:
            sys.exit(f"{command} failed: {errors.read()}")
        return Cost(seconds, usage.ru_maxrss / 2**20, output.read())


def layouts(file: Path) -> Iterator[tuple[str, object]]:
    """Load, stream, search and drop one graph in each layout. Streaming is timed without Python's start."""
    costs, counts = {}, set()
    for layout, flags in (("packed", ["--packed"]), ("relationships", [])):
        yield f"load, {layout}", (load := measured("load", file, "--name", "wide", *flags))
        stream = measured_python("-c", STREAMING, "wide")
        count, seconds = stream.output.split()
        counts.add(count)
        yield f"stream, {layout}", (stream := stream._replace(seconds=float(seconds)))
        journey = ("journey", "wide", 0, 1)
        yield f"journey as a stream, {layout}", measured(*journey, TCGRAPH_MEMORY="90m")
        yield f"first journey, {layout}", measured(*journey)
        yield f"second journey, {layout}", measured(*journey)
        yield f"drop, {layout}", (drop := measured("drop", "wide", "--yes"))
        costs[layout] = load, stream, drop
    agree("the labels streamed from the two layouts", len(counts), 1)
    for job, packed, plain in zip(("load", "stream", "drop"), *costs.values(), strict=True):
        yield f"{job}, times faster if packed", plain.seconds / packed.seconds


def past_the_budget(millions: int, file: Path) -> Iterator[tuple[str, object]]:
    """Load, prune and record a graph on 5,000 vertices, with so small a budget that it is streamed."""
    write_passing(file, millions * 10**6, 5000, 500)
    cost = measured("analyze", file, "--name", "passing", "--packed", "--json", TCGRAPH_MEMORY="1g")
    pruning = json.loads(cost.output)["prune"]
    agree("a minimal, recorded pruning", (pruning["minimal"], bool(pruning["run"])), (True, True))
    yield "analyze --packed, with turnover", cost
    yield "the labels that it keeps", pruning["kept"]
    yield "drop, of that graph", measured("drop", "passing", "--yes")


def jobs(millions: int, folder: Path, parts: list[str]) -> Iterator[tuple[str, object]]:
    wide, other, vertices = folder / "wide.parquet", folder / "other.parquet", 5000 * millions
    shape = ("--vertices", vertices, "--probability", 400 / (vertices - 1))
    if set(parts) != {"large"}:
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
    if "layouts" in parts:
        yield from layouts(wide)
    if "large" in parts:
        yield from past_the_budget(millions, other)


def main() -> None:
    sizes = [int(word) for word in sys.argv[1:] if word.isdigit()] or [1, 10, 20]
    parts = [word for word in sys.argv[1:] if not word.isdigit()] or ["files", "layouts"]
    rows: dict[str, list[object]] = {}
    with tempfile.TemporaryDirectory() as folder, own_server(start=parts != ["files"]):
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
