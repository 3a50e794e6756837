"""How small prunings get, how close to their bounds, and what the minimal pass costs."""

import subprocess
import sys
from statistics import geometric_mean

import tcgraph
from benchmarks.common import fresh, print_table, real_graph, timed
from tcgraph import generate

# What 15 seconds of adding labels at random, and pruning the old ones first, kept in a trial.
RANDOM_SEARCH = {
    "sp_hospital": 159,
    "sp_workplace2013": 217,
    "sp_primaryschool": 513,
    "sp_highschool2013": 749,
    "sp_sfhh": 977,
    "sp_copresence_sfhh": 886,
    "out.radoslaw_email": 329,
    "snap_CollegeMsg": 8363,
    "snap_email-Eu-core": 3813,
}
PEAK = """
import resource, tcgraph, benchmarks.common as c
tcgraph.prune(c.real_graph("snap_sx-mathoverflow"), method="minimal")
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def sizes() -> None:
    rows = []
    for name, trial in RANDOM_SEARCH.items():
        graph = real_graph(name)
        default, seconds = timed(lambda graph=graph: tcgraph.prune(graph))
        minimal, best = tcgraph.prune(graph, method="minimal"), tcgraph.prune(graph, seconds=15)
        figures = (minimal.kept, default.kept, seconds, best.kept, best.lower_bound)
        rows.append((name, len(graph), *figures, f"{best.kept / trial:.4f}", best.kept / best.lower_bound))
    means = [geometric_mean(float(row[column]) for row in rows) for column in (-2, -1)]
    header = ["File", "Labels", "Minimal", "Default", "Its seconds", "15 s", "Bound", "/ trial", "/ bound"]
    print_table("Labels kept", header, [*rows, ("Geometric mean", *[""] * 6, f"{means[0]:.4f}", means[1])])


def large_minimal() -> None:
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK]))
    graph = real_graph("snap_sx-mathoverflow")
    _, sweep = timed(lambda: tcgraph.reachability(fresh(graph)), 5)
    pruning, seconds = timed(lambda: tcgraph.prune(fresh(graph), method="minimal"), 3)
    header = ["Kept", "Seconds", "One sweep, s", "Ratio", "Peak MB"]
    print_table(
        "Minimal on snap_sx-mathoverflow", header, [(pruning.kept, seconds, sweep, seconds / sweep, peak)]
    )


def small_cliques() -> None:
    rows = []
    for lifetime in (None, 2, 3, 5, 10):
        cliques = [generate.clique(7, lifetime=lifetime, seed=seed) for seed in range(40)]
        runs = [timed(lambda clique=clique: tcgraph.prune(clique, method="exact")) for clique in cliques]
        rows.append((lifetime or "distinct", sum(p.optimal for p, _ in runs), max(s for _, s in runs)))
    print_table("Exact on 40 cliques of 7", ["Lifetime", "Proved", "Slowest, s"], rows)


if __name__ == "__main__":
    tcgraph.prune(real_graph("sp_hospital"), method="exact", seconds=0.1)
    large_minimal()
    small_cliques()
    sizes()
