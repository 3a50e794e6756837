"""How far something spreads, on average and over time, and who is at risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from time import perf_counter

import numpy as np

from tcgraph import time
from tcgraph.errors import InputError, checked_seed, whole_number
from tcgraph.graph import TemporalGraph
from tcgraph.model.bare_hops import note_bare_hops
from tcgraph.model.vertex_sets import group_means, set_members, vertex_groups, vertex_set
from tcgraph.results import Job, Result, Rows, Tabular, best_first, job_since, python_only
from tcgraph.rule import ONE_PASS_LIMITS, STRICT, Rule, honour_only
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.scheduling import workers_for
from tcgraph.spreading.contagion import Contagion, Disease, contagion_of
from tcgraph.spreading.lanes import fits_in_lanes, lanes_of, simulate_in_lanes
from tcgraph.spreading.outbreaks import Experiment, seeds_for, simulate
from tcgraph.time import Span, Time, TimeKind
from tcgraph.utils.options import option

DEFAULT_RUNS, MAX_RUNS = 1000, 1_000_000
_CURVE_STEPS = 50
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Risk(Result):
    """The share of the runs in which a vertex is infected."""

    vertex: str
    risk: float


@dataclass(frozen=True)
class GroupRisk(Result):
    """The mean `risk` of the `vertices`, a count, whose attribute has the value `group`."""

    group: object
    vertices: int
    risk: float


@dataclass(frozen=True)
class CurvePoint(Result):
    """How many have been infected by this `time`: the mean over the runs, and five quantiles."""

    time: Time
    mean: float
    q05: float
    q25: float
    median: float
    q75: float
    q95: float


@dataclass(frozen=True)
class Spread(Tabular):
    """The outcome of many simulated outbreaks. As a table, it has the rows of `by_vertex`.

    Attributes
    ----------
    runs : int
        How many outbreaks were simulated.
    mean_size, standard_error : float
        How many vertices an outbreak infects on average, its sources included, and the standard error of
        that mean. After a single run the error is None.
    by_vertex : sequence of Risk
        Every `vertex` with its `risk`, highest first.
    curve : sequence of CurvePoint
        At evenly spaced times, how many have been infected so far: the `mean`, and the quantiles `q05`,
        `q25`, `median`, `q75` and `q95`.
    by_group : sequence of GroupRisk
        With `by`: each value as `group`, the number of its `vertices`, and their mean `risk`.
    run : str or None
        The id of the run, once it is recorded in a store.
    """

    runs: int
    mean_size: float
    standard_error: float | None
    by_vertex: Sequence[Risk]
    curve: Sequence[CurvePoint]
    by_group: Sequence[GroupRisk]
    run: str | None
    _job: Job = python_only()

    _row_type = Risk

    def _table_rows(self) -> Sequence[Risk]:
        return self.by_vertex


def spread(
    graph: TemporalGraph,
    sources: object,
    *,
    probability: float | str,
    latent: Span | None = None,
    infectious: Span | None = None,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    by: str | None = None,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Spread:
    """Simulate outbreaks over the labels: the models SI, SIR and SEIR.

    A source is infectious from the rule's `start`, or else from its own first departure. A label that
    leaves an infectious vertex infects its other end, on arrival, with the given probability. Nobody is
    infected twice, and the steps of an outbreak follow one another as those of a journey do.

    Parameters
    ----------
    graph : TemporalGraph
        The graph.
    sources : name or iterable of names
        Who is infected at first. `ATTRIBUTE=VALUE` stands for the vertices that have that value.
    probability : float or str
        The chance that one label infects, from 0 to 1; or the property that holds each label's.
    latent : span, optional
        How long after its infection a vertex turns infectious; by default, at once.
    infectious : span, optional
        How long it then stays so, both ends included; by default, for ever.
    runs : int, default 1000
        How many outbreaks to simulate, at most a million.
    seed : int, default 0
        The same seed gives the same result, on any number of threads.
    by : str, optional
        A vertex attribute. `by_group` then has each group's mean risk.
    rule : Rule
        Which sequences of labels count as journeys. A window and `min_wait` are honoured.
    threads : int, optional
        How many threads to use; by default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of threads.

    Returns
    -------
    Spread
        The mean size, each vertex's risk, and the curve over time.

    Raises
    ------
    InputError
        If a probability is not from 0 to 1, a name is unknown, or the rule cannot be honoured.

    Notes
    -----
    A run takes time in proportion to the vertices, and to the labels that would infect a healthy vertex.
    For SI with one probability over strict contacts, 64 runs share one pass over the labels instead.

    Examples
    --------
    >>> path = TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 5])
    >>> spread(path, "a", probability=1).mean_size, spread(path, "a", probability=1, infectious=2).mean_size
    (3.0, 2.0)
    """
    began = perf_counter()
    honour_only(rule, "spread", ONE_PASS_LIMITS)
    note_bare_hops(graph, "spread")
    runs, seed, disease = checked_runs(runs), checked_seed(seed), Disease(probability, latent, infectious)
    members, groups = set_members(graph, sources), None if by is None else vertex_groups(graph, by)
    contagion = contagion_of(graph, vertex_set(graph, members, "sources"), disease, rule)
    ticks = _curve_ticks(graph.time_kind, contagion)
    seeds, doing = seeds_for(runs, seed), "Simulating outbreaks"
    with workers_for(threads, scheduler) as workers:
        if fits_in_lanes(graph, disease, rule):
            infected, cases = simulate_in_lanes(
                lanes_of(graph, rule, contagion, seeds, ticks), workers, doing
            )
        else:
            points, nobody = ticks.searchsorted(contagion.ticks).astype(np.uint8), np.zeros(0, np.int32)
            infected, cases = simulate(
                Experiment(contagion, seeds, nobody, points, len(ticks)), workers, doing
            )

    risks, sizes = infected / runs, cases[:, -1]
    order = best_first(risks, None)
    return Spread(
        runs=runs,
        mean_size=float(sizes.mean()),
        standard_error=standard_error(sizes),
        by_vertex=Rows(len(order), lambda row: Risk(graph.names[order[row]], float(risks[order[row]]))),
        curve=_curve(graph.time_kind, ticks, cases),
        by_group=() if groups is None else tuple(GroupRisk(*row) for row in group_means(risks, *groups)),
        run=None,
        _job=job_since(
            began, "spread", graph, rule, sources=members, runs=runs, seed=seed, **disease.parameters()
        ),
    )


def checked_runs(runs: object) -> int:
    count = whole_number("number of runs", runs, 1)
    if count > MAX_RUNS:
        raise InputError(f"{option('runs', runs)} is past the limit of {MAX_RUNS:,}: ask for fewer.")
    return count


def standard_error(sizes: Array) -> float | None:
    return float(sizes.std(ddof=1) / np.sqrt(len(sizes))) if len(sizes) > 1 else None


def _curve_ticks(kind: TimeKind, contagion: Contagion) -> Array:
    """Evenly spaced times, from the first source's onset to the last arrival."""
    first, last = int(contagion.ticks[-contagion.sources :].min()), int(contagion.ticks.max())
    if kind is TimeKind.DECIMAL:
        low, high = map(Fraction, time.tick_floats([first, last]).tolist())
        inner = time.float_ticks(
            [float(low + (high - low) * step / _CURVE_STEPS) for step in range(_CURVE_STEPS)]
        )
    else:
        inner = np.array([first + (last - first) * step // _CURVE_STEPS for step in range(_CURVE_STEPS)])
    return np.unique(np.append(inner, last))


def _curve(kind: TimeKind, ticks: Array, cases: Array) -> tuple[CurvePoint, ...]:
    figures = np.vstack((cases.mean(0), np.quantile(cases, _QUANTILES, axis=0))).T.tolist()
    return tuple(
        CurvePoint(time.time_value(kind, tick), *row) for tick, row in zip(ticks, figures, strict=True)
    )
