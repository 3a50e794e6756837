"""The answers to questions about journeys."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tcgraph.results import Job, Result, RowTable, Step, Tabular, deferred_figure, python_only
from tcgraph.time import Time


@dataclass(frozen=True)
class Arrival(Result):
    """The earliest arrival at `vertex`, by `hops` steps from `origin`, the last of them from `via`."""

    vertex: str
    arrival: Time
    via: str
    origin: str
    hops: int


@dataclass(frozen=True)
class Departure(Result):
    """The latest departure from `vertex`, by `hops` steps to `destination`, the first of them to `via`."""

    vertex: str
    departure: Time
    via: str
    destination: str
    hops: int


@dataclass(frozen=True)
class Ride(Result):
    """A stay on board one vehicle of a timetable, from boarding to alighting.

    Attributes
    ----------
    line : str or None
        The name of the route, or else its id.
    trip : str
        The run, as the property `trip` of its steps names it.
    source, target : str
        The places at which one boards and alights, which are vertices.
    source_name, target_name : str
        The names of the two stops, or else their ids.
    departure, arrival : time
        When the vehicle leaves the one, and reaches the other.
    source_stop, target_stop : str
        The ids of the two stops, which may be platforms of those places.
    hops : int
        How many of the journey's steps it covers.
    """

    line: str | None
    trip: str
    source: str
    target: str
    source_name: str
    target_name: str
    departure: Time
    arrival: Time
    source_stop: str
    target_stop: str
    hops: int


@dataclass(frozen=True)
class Journey(Tabular):
    """One best journey. It is true if one was found.

    Attributes
    ----------
    found : bool
        Whether there is a journey. From a vertex to itself there is, and it has no steps.
    departure, arrival : time or None
        When the first step leaves, and when the last arrives.
    steps : tuple of Step
        In order, each in the direction travelled. In a timetable they are the hops ridden, and the
        walks, which have the property `walk`.
    run : str or None
        The id of the run, once it is recorded in a store.
    reached : sequence of Arrival
        If there is no journey, how far the source does get.
    rides : tuple of Ride
        In a timetable, the vehicles taken, in order. In any other graph there are none.
    """

    found: bool
    departure: Time | None
    arrival: Time | None
    steps: tuple[Step, ...]
    run: str | None
    reached: Sequence[Arrival]
    _job: Job = python_only()
    rides: tuple[Ride, ...] = ()

    def __bool__(self) -> bool:
        return self.found

    def _table_rows(self) -> Iterable[Step]:
        return self.steps


@dataclass(frozen=True)
class Arrivals(Tabular):
    """All that a source reaches.

    Attributes
    ----------
    arrivals : sequence of Arrival
        Earliest first. Each has the `vertex`, its `arrival`, the vertex `via` which it is reached, the
        `origin` of that journey, and its number of `hops`. In a timetable `via` is the place before,
        whether or not one alights there, and `hops` counts rides.
    run : str or None
        The id of the run, once it is recorded in a store.
    steps : sequence of Step
        The steps of all these journeys. They are not part of the JSON.
    """

    arrivals: Sequence[Arrival]
    run: str | None
    steps: Sequence[Step] = python_only()
    _job: Job = python_only()

    _row_type = Arrival

    def _table_rows(self) -> Iterable[Arrival]:
        return self.arrivals


@dataclass(frozen=True)
class Departures(Tabular):
    """All that reach a target.

    Attributes
    ----------
    departures : sequence of Departure
        Latest first. Each has the `vertex`, its `departure`, the vertex `via` which it goes, the
        `destination` of that journey, and its number of `hops`. In a timetable `via` is the next place,
        whether or not one alights there, and `hops` counts rides.
    run : str or None
        The id of the run, once it is recorded in a store.
    steps : sequence of Step
        The steps of all these journeys. They are not part of the JSON.
    """

    departures: Sequence[Departure]
    run: str | None
    steps: Sequence[Step] = python_only()
    _job: Job = python_only()

    _row_type = Departure

    def _table_rows(self) -> Iterable[Departure]:
        return self.departures


@dataclass(frozen=True)
class VertexReach(Result):
    vertex: str
    reaches: int
    reached_by: int


@dataclass(frozen=True)
class GroupReach(Result):
    """Of the `possible` pairs from the group `source` to the group `target`, `pairs` have a journey."""

    source: object
    target: object
    pairs: int
    possible: int


@dataclass(frozen=True)
class TravelTime(Result):
    """The median travel time from `source` to `target`. It is None if it is infinite."""

    source: str
    target: str
    median_seconds: float | None


@dataclass(frozen=True)
class Reachability(Tabular):
    """Who reaches whom, in counts. Its table is `travel_times` or `by_group` if asked for, else `by_vertex`.

    Attributes
    ----------
    pairs : int
        The ordered pairs of different vertices that have a journey.
    connected : bool
        Whether that is all that were asked about.
    by_vertex : sequence of VertexReach
        For each `vertex`, how many others it `reaches`, and how many it is `reached_by`. Only the
        pairs that were asked about count.
    possible : int
        How many ordered pairs were asked about.
    by_group : sequence of GroupReach
        If an attribute was named, `pairs` and `possible` from each of its values to each.
    travel_times : sequence of TravelTime, or None
        With `depart_until`, the `median_seconds` from each `source` to each `target`; None where half
        of the departures or more have no journey. They are not part of the JSON.
    diameter : int, float or None
        The longest time from the start to a first arrival, over the joined pairs that were asked about,
        in seconds or the graph's own unit. The start is the rule's, or else the first departure. With
        fewer targets than sources it is computed when first read, so `==` ignores it. None with no pair,
        in a timetable or from a stream on a cluster.
    """

    pairs: int
    connected: bool
    by_vertex: Sequence[VertexReach]
    possible: int = 0
    by_group: Sequence[GroupReach] = ()
    travel_times: Sequence[TravelTime] | None = python_only(default=None)
    diameter: int | float | None = deferred_figure("diameter")

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"diameter": self.diameter}

    def _table(self) -> RowTable:
        if self.travel_times is not None:
            return RowTable(self.travel_times, TravelTime)
        return RowTable(self.by_group, GroupReach) if self.by_group else RowTable(self.by_vertex, VertexReach)


@dataclass(frozen=True)
class Check(Result):
    """The answer of `check`. It is true if all that was asked holds.

    Attributes
    ----------
    connected : bool
        Whether every ordered pair has a journey.
    witness : tuple of str, or None
        If not, a source and a target that have none.
    minimal : bool or None
        Whether every label is needed; None unless that was asked.
    removable : Step or None
        If not, a label that can go.
    """

    connected: bool
    witness: tuple[str, str] | None
    minimal: bool | None = None
    removable: Step | None = None

    def __bool__(self) -> bool:
        """True for a yes, as the command's exit code says it."""
        return self.connected and self.minimal is not False
