"""The arguments and options that commands share, each declared once."""

from inspect import Parameter, get_annotations
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import Argument, Option

from tcgraph.utils.choices import DURATION_UNITS, REPEATS

if TYPE_CHECKING:
    from tcgraph.rule import Rule

Graph = Annotated[str, Argument(metavar="GRAPH", help="A stored name, a file, or - for standard input.")]
File = Annotated[str, Argument(metavar="FILE", help="A file, or - for standard input.")]
Stored = Annotated[str, Argument(metavar="NAME", help="The name of a stored graph.")]
Name = Annotated[str | None, Option("--name", metavar="NAME", help="Store the graph under this name.")]
Output = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Write here; the extension picks the format.")
]
Parameters = Annotated[
    list[str] | None,
    Option(
        "--param",
        metavar="K=V",
        help='A parameter of the query. V is JSON if it can be: 7 is a number, "7" text.',
    ),
]
Packed = Annotated[
    bool, Option("--packed", help="Store the labels in blocks: far faster, but not as relationships.")
]
Yes = Annotated[bool, Option("--yes", "-y", help="Do not ask first.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option(min=1, metavar="N", help="Threads to use; by default, one a core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Start = Annotated[str | None, Option(metavar="TIME", help="Leave then or later.")]
End = Annotated[str | None, Option(metavar="TIME", help="Arrive by then.")]


def text(metavar: str, purpose: str) -> Any:
    return Option(metavar=metavar, help=purpose)


def choice(metavar: str, values: tuple[str, ...], purpose: str) -> Any:
    """An option whose values the shell completes. The library checks them, and words the error."""
    return Option(metavar=metavar, help=purpose, autocompletion=lambda: values)


class Group:
    """Options that travel together. A subclass declares them as annotated attributes with defaults."""

    def __init__(self, values: dict[str, Any]) -> None:
        vars(self).update(values)

    @classmethod
    def declared(cls) -> dict[str, Any]:
        """Each option's annotation by its name, those of base classes first."""
        options: dict[str, Any] = {}
        for base in reversed(cls.__mro__):
            options |= get_annotations(base)
        return options

    @classmethod
    def parameters(cls) -> list[Parameter]:
        """The options as Typer reads them from a signature."""
        return [
            Parameter(name, Parameter.KEYWORD_ONLY, default=getattr(cls, name), annotation=annotation)
            for name, annotation in cls.declared().items()
        ]

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {name: value for name, value in vars(self).items() if value != getattr(type(self), name)}


class StaticReading(Group):
    """How to read a file of edges with no times."""

    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="By default, what the format or the header says.")
    ] = None
    columns: Annotated[str | None, text("SOURCE,TARGET", "Header names, or numbers from 1.")] = None
    delimiter: Annotated[str | None, text("CHAR", "What separates columns, such as ';' or tab.")] = None
    encoding: Annotated[str | None, text("NAME", "The text's encoding, such as cp1252.")] = None
    sheet: Annotated[str | None, text("NAME", "The sheet of a workbook.")] = None
    member: Annotated[str | None, text("NAME", "The file in an archive or a folder.")] = None
    skip_bad_rows: Annotated[bool, Option("--skip-bad-rows", help="Count unreadable rows and go on.")] = False


class Reading(StaticReading):
    """How to read a file of labels."""

    columns: Annotated[str | None, text("SOURCE,TARGET,TIME", "Header names, or numbers from 1.")] = None
    duration: Annotated[str | None, text("COL", "The column with each step's travel time.")] = None
    arrival: Annotated[str | None, text("COL", "The column with each step's time of arrival.")] = None
    properties: Annotated[str | None, text("COL,...", "Columns to keep on each label.")] = None
    time_format: Annotated[str | None, text("FORMAT", "How times are written, such as %d/%m/%Y or unix.")] = (
        None
    )
    timezone: Annotated[str | None, text("ZONE", "The zone of times without one; by default UTC.")] = None
    duration_unit: Annotated[str | None, choice("UNIT", DURATION_UNITS, "Of --duration: s, m, h or d.")] = (
        None
    )
    intervals: Annotated[str | None, text("START,END", "The columns between which each link is open.")] = None
    step: Annotated[str | None, text("SPAN|exact", "The time between an interval's labels.")] = None
    split: Annotated[str | None, text("SEPARATOR", "An end's cell is a list of names.")] = None
    bipartite: Annotated[bool, Option("--bipartite", help="The two ends name different things.")] = False
    missing: Annotated[list[str] | None, text("VALUE", "This name means nobody; repeat it for more.")] = None
    repeats: Annotated[
        str | None, choice("first|sum", REPEATS, "For the numbers of rows that are one label.")
    ] = None
    date: Annotated[str | None, text("DATE", "GTFS: the service day; by default the busiest.")] = None
    merge_stops: Annotated[bool, Option("--merge-stops", help="GTFS: join near stops of one name.")] = False
    hops: Annotated[bool, Option("--hops", help="GTFS: bare hops, without a timetable's rules.")] = False


class Choosing(Group):
    """Which part of a graph to ask about, be it a file or stored."""

    attributes: Annotated[
        list[str] | None, text("FILE", "A table of vertex attributes, or NAME=COL,COL; repeat it for more.")
    ] = None
    where: Annotated[list[str] | None, text("CONDITION", "Only labels that meet this SQL condition.")] = None
    without: Annotated[
        list[str] | None, text("SET", "Leave out a name or ATTRIBUTE=VALUE; repeat it for more.")
    ] = None

    def selection(self) -> dict[str, Any]:
        """Those that were given, as keywords of `tcgraph.read`. Several conditions must all hold."""
        chosen = {
            name: value for name, value in self.given().items() if name in Choosing.declared() and value
        }
        if self.where:
            several = len(self.where) > 1
            chosen["where"] = " AND ".join(f"({each})" for each in self.where) if several else self.where[0]
        return chosen

    def selection_flags(self) -> list[str]:
        """The same, as words of a command line."""
        given = [(name, value) for name in Choosing.declared() for value in getattr(self, name) or ()]
        return [word for name, value in given for word in (f"--{name}", value)]

    @property
    def tables(self) -> list[str]:
        """The files that may be read beside the graph, which no output may replace."""
        return self.attributes or []


class Opening(Choosing, Reading):
    """How to get the graph. Every command that takes one has this group, and hands it to cli/opening.py.

    What it inherits from `Reading` is for files only.
    """

    walk: Annotated[float | None, text("METRES", "GTFS: allow walks between stops this near.")] = None

    def for_file(self) -> dict[str, Any]:
        """The options given that only a file can honour, as keywords of `tcgraph.read`."""
        return {name: value for name, value in self.given().items() if name in Reading.declared()}

    def selection_flags(self) -> list[str]:
        return super().selection_flags() + ([] if self.walk is None else ["--walk", f"{self.walk:g}"])


class Printing(Group):
    """How to print. cli/commands.py adds this group to every command, so none declares it."""

    as_json: Annotated[bool, Option("--json", help="Print one JSON document, with nothing cut.")] = False
    quiet: Annotated[bool, Option("--quiet", help="No notes and no progress; warnings stay.")] = False


class Sets(Group):
    """Which pairs to ask about. `given()` has the keywords of the analysis."""

    sources: Annotated[
        list[str] | None,
        Option("--from", metavar="SET", help="A name or ATTRIBUTE=VALUE; repeat it for more."),
    ] = None
    targets: Annotated[
        list[str] | None, Option("--to", metavar="SET", help="A name or ATTRIBUTE=VALUE; repeat it for more.")
    ] = None


class Window(Group):
    """A span of time to cut the graph to, for commands that follow no journeys."""

    start: Start = None
    end: End = None


class RuleOptions(Group):
    """The journey rule. Each limit is declared here, under the name of its field in `Rule`.

    A subclass names the limits that its commands show in their help. The others are accepted unseen
    and reach the analysis, which says why it refuses them.
    """

    shown_limits = frozenset[str]()

    non_strict: Annotated[bool, Option("--non-strict", help="Let a journey take many steps at one time.")] = (
        False
    )
    start: Start = None
    end: End = None
    max_wait: Annotated[str | None, text("SPAN", "Wait at most this long between two steps.")] = None
    min_wait: Annotated[str | None, text("SPAN", "Wait at least this long between two steps.")] = None
    max_steps: Annotated[int | None, text("K", "Take at most K steps.")] = None
    within: Annotated[str | None, text("SPAN", "Take at most this long from departure to arrival.")] = None

    @classmethod
    def declared(cls) -> dict[str, Any]:
        options = super().declared()
        for name in options.keys() - {"non_strict", *cls.shown_limits}:
            value_type = get_args(options[name])[0]
            options[name] = Annotated[value_type, Option(hidden=True)]
        return options

    @property
    def limits(self) -> dict[str, Any]:
        """The limits that were given, as keywords of `Rule`."""
        return {name: value for name, value in self.given().items() if name != "non_strict"}

    @property
    def rule(self) -> "Rule":
        from tcgraph.rule import Rule

        return Rule(strict=not self.non_strict, **self.limits)

    def flags(self) -> list[str]:
        """The rule as words of a command line."""
        limits = [(f"--{name.replace('_', '-')}", str(value)) for name, value in self.limits.items()]
        return ["--non-strict"] * self.non_strict + [word for limit in limits for word in limit]

    @property
    def is_only_a_window(self) -> bool:
        """Whether no other limit was given. Only then can all pairs be counted from chunks."""
        return self.limits.keys() <= Window.declared().keys()


class Strictness(RuleOptions):
    """For commands that honour no limit."""


class MinWait(RuleOptions):
    """For commands that honour a shortest wait."""

    shown_limits = frozenset({"min_wait"})


class Windowed(RuleOptions):
    """For commands that honour a window and a shortest wait."""

    shown_limits = frozenset({*Window.declared(), "min_wait"})


class Waits(RuleOptions):
    """For commands that honour a window and both limits on waiting."""

    shown_limits = Windowed.shown_limits | {"max_wait"}


class Journeys(RuleOptions):
    """For commands that honour every limit."""

    shown_limits = frozenset(RuleOptions.declared())
