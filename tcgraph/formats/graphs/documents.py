"""Reading an XML file as GEXF or GraphML, whichever its root element names."""

from dataclasses import replace
from typing import Any

from tcgraph.errors import InputError
from tcgraph.formats.graphs import gexf, graphml, markup
from tcgraph.formats.graphs.markup import Document
from tcgraph.formats.graphs.presence import all_spells, no_times, timed_values
from tcgraph.formats.graphs.spells import Spell
from tcgraph.formats.source import Source
from tcgraph.formats.tables.columns import vocabulary
from tcgraph.formats.tables.records import records_table
from tcgraph.formats.tables.table import Declared, Table
from tcgraph.formats.tables.text.preamble import declaration
from tcgraph.runtime import progress
from tcgraph.utils.options import option


def read(source: Source) -> Table:
    """A row for each label. The nodes' values join the `attributes` of the source's options."""
    document = _document(source)
    own_kind = declaration([document.note]).time_kind
    edges, title, layout = document.edges, source.title, document.format
    spelled = _has_spelled_times(document, source)
    if spelled:
        labels, how = timed_values(document, _zone(document, source), own_kind, source.options, title)
        layout += how
        source.options = replace(source.options, step=None)  # the table has no intervals left
    else:
        _check_times_in_values(document, source)
        labels = [[(None, e.values | {name: value for name, value, _ in e.dynamic_values})] for e in edges]
    directed = any(edge.directed for edge in edges) if edges else document.directed
    start, end, time = vocabulary.DIRECTED_HEADER if directed else vocabulary.UNDIRECTED_HEADER
    ways = [(edge.source, edge.target, own) for edge, own in zip(edges, labels, strict=True)]
    # Where some edges are directed, the others go both ways.
    ways += [
        (e.target, e.source, own) for e, own in zip(edges, labels, strict=True) if directed and not e.directed
    ]
    records = [
        {**values, start: tail, end: head, **({time: moment} if spelled else {})}
        for tail, head, own in ways
        for moment, values in own
    ]
    named = [*(node.name for node in document.nodes), *(name for way in ways for name in way[:2])]
    vertices = tuple(dict.fromkeys(filter(None, named)))
    if described := _node_values(document, vertices, title, keep_empty=own_kind is not None):
        given = source.options.attributes
        others = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
        source.options = replace(source.options, attributes=[described, *others])
        layout += f", with the vertex attributes {', '.join(map(repr, described))}"
    first = (start, end, time) if spelled or not edges else (start, end)
    declared = Declared(f"its {document.format}", directed, own_kind, vertices=vertices, ends=(0, 1))
    # In a file of ours, an attribute that no edge has is a property with no values.
    last = document.edge_attributes if own_kind is not None else []
    return records_table(records, range(1, len(records) + 1), title, layout, declared, first, last)


def _document(source: Source) -> Document:
    root, options = markup.parse(source.content, source.title), source.options
    if root.tag == "gexf":
        return gexf.document(root, source.title)
    if root.tag == "graphml":
        has_other_use = "start" in source.expected.headings or options.intervals is not None
        has_other_use |= str(options.arrival).casefold() == "end"
        return graphml.document(root, source.title, intervals=not has_other_use)
    raise InputError(f"{source.title} is XML or HTML, but neither GEXF nor GraphML: give the table as CSV.")


def _has_spelled_times(document: Document, source: Source) -> bool:
    """Whether spells give the times, rather than an attribute of the edges."""
    if not source.timed or not document.edges or source.options.intervals is not None:
        return False
    if any(edge.spells for edge in document.edges):
        return True
    if source.options.columns is not None and "time" not in source.expected.headings:
        return False
    static = {name for edge in document.edges for name in edge.values}
    if any(vocabulary.time_rank(name) is not None for name in static):
        return False
    return any(spell != Spell() for spell in all_spells(document))


def _check_times_in_values(document: Document, source: Source) -> None:
    options, title = source.options, source.title
    if options.step is not None and options.intervals is None:
        raise InputError(f"{title} has no intervals, so {option('step')} has nothing to do: leave it out.")
    names = {name for edge in document.edges for name in edge.values}
    names |= {dynamic.name for edge in document.edges for dynamic in edge.dynamic_values}
    if options.columns is None:
        names = {name for name in names if name.casefold() != "weight"}
    if source.timed and document.edges and not names:
        raise no_times(title)


def _zone(document: Document, source: Source) -> str | None:
    given, own = source.options.timezone, document.timezone
    if given and own and given != own:
        progress.warn(
            f"{source.title} says that its zone is {own!r}, but it is read in {given}, as you asked."
        )
    return given or own


def _node_values(
    document: Document, vertices: tuple[str, ...], title: str, *, keep_empty: bool
) -> dict[str, dict[str, Any]]:
    """For each attribute, the value of every vertex. Of a dynamic attribute, that is its first."""
    columns: dict[str, dict[str, Any]] = {name: {} for name in document.node_attributes if keep_empty}
    changing = set()
    for node in document.nodes:
        firsts: dict[str, Any] = {}
        for name, value, _ in node.dynamic_values:
            if firsts.setdefault(name, value) != value:
                changing.add(name)
        for name, value in (node.values | firsts).items():
            columns.setdefault(name, {})[node.name] = markup.plain(value)
    if changing:
        progress.warn(
            f"The nodes of {title} change their {', '.join(map(repr, sorted(changing)))} over time. "
            "A vertex has one value, so each keeps the first that is written."
        )
    return {
        name: {vertex: known.get(vertex) for vertex in vertices} for name, known in columns.items() if name
    }
