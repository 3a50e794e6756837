"""Graphs for tests: by hand, seeded, and as Hypothesis strategies."""

import random

from hypothesis import settings
from hypothesis import strategies as st

from tcgraph import TemporalGraph


def quick(examples):
    return settings(max_examples=examples, deadline=None, derandomize=True, database=None)


def graph_of(labels, directed=False, vertices=()):
    """From tuples (source, target, time[, duration])."""
    columns = [[(*label, 0)[i] for label in labels] for i in range(4)]
    return TemporalGraph.from_arrays(*columns[:3], durations=columns[3], directed=directed, vertices=vertices)


def in_order(edges):
    """An undirected graph from text such as "01 02 12": one label an edge, in time order."""
    return graph_of([(a, b, time) for time, (a, b) in enumerate(edges.split(), 1)])


def labels_of(steps):
    return [(step.source, step.target, step.time, step.duration) for step in steps]


def random_graph(seed, vertices, labels, *, times=None, directed=None, longest=None):
    """With ties, times around zero and, for some seeds, durations."""
    draw = random.Random(seed)
    times = times or draw.choice([1, 3, 8, 4 * labels + 1])
    longest = draw.choice([0, 0, 1, 3]) if longest is None else longest
    directed = draw.random() < 0.5 if directed is None else directed
    rows = [
        (*draw.sample(range(vertices), 2), draw.randrange(times) - times // 2, draw.randint(0, longest))
        for _ in range(labels if vertices > 1 else 0)
    ]
    return graph_of(rows, directed, range(vertices))


def rules(*, waiting=True):
    """Options for both `Rule` and the reference."""
    limits = {"start": st.integers(-4, 0), "end": st.integers(0, 6)}
    return st.fixed_dictionaries(
        {"strict": st.booleans()}, optional=limits | ({"max_wait": st.integers(0, 3)} if waiting else {})
    )


@st.composite
def graphs(draw, vertices=6, labels=14):
    count = draw(st.integers(2, vertices))
    return random_graph(draw(st.integers(0, 2**32)), count, draw(st.integers(0, labels)))
