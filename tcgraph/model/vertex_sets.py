"""Sets and groups of vertices, as users name them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tcgraph.errors import InputError, suggest
from tcgraph.graph import TemporalGraph, Vertices, vertex_number
from tcgraph.model.names import vertex_name
from tcgraph.utils.options import option

MAX_GROUPS = 1000


def vertex_set(graph: TemporalGraph, given: object, keyword: str) -> Vertices:
    """The numbers, in order, of the vertices that the option `keyword` names. None names them all.

    It takes one member or any iterable of them. A member is a vertex's name or, failing that,
    `ATTRIBUTE=VALUE`.
    """
    if given is None:
        return np.arange(len(graph.names), dtype=np.int32)
    members = set_members(graph, given)
    if not members:
        raise InputError(f"{option(keyword)} is an empty set: name at least one vertex, or leave it out.")
    numbers = [number for member in members for number in _vertices_named(graph, member)]
    return np.unique(np.array(numbers, np.int32))


def set_members(graph: TemporalGraph, given: object) -> list[str]:
    """A set as a list of texts, which is how a run records it. An iterator is used up."""
    # A tuple may itself be a name, as the nodes of a networkx grid are.
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    is_one = is_one or (isinstance(given, tuple) and given in graph)
    members: Iterable[object] = [given] if is_one else given  # type: ignore[assignment]
    return [str(member) if str(member) in graph else vertex_name(member) for member in members]


def vertex_mask(graph: TemporalGraph, vertices: Vertices) -> NDArray[np.bool_]:
    """True for each of these vertices, in the order of `graph.names`."""
    mask = np.zeros(len(graph.names), np.bool_)
    mask[vertices] = True
    return mask


def vertex_groups(graph: TemporalGraph, attribute: str) -> tuple[list[object], Vertices]:
    """An attribute's values in order, and each vertex's place among them. No value is None, and last."""
    column = attribute_values(graph, attribute).tolist()
    values = sorted(set(column), key=lambda value: (value is None, isinstance(value, str), value))
    if len(values) > MAX_GROUPS:
        raise InputError(
            f"The attribute {attribute!r} has {len(values):,} values, and {option('by')} takes at most "
            f"{MAX_GROUPS:,}: choose a coarser one."
        )
    places = {value: place for place, value in enumerate(values)}
    return values, np.array([places[value] for value in column], np.int32)


def group_means(
    figures: NDArray[np.float64], values: list[object], group_of: Vertices
) -> list[tuple[object, int, float]]:
    """For each group of `vertex_groups`: its value, its number of vertices, and the mean of their figures."""
    sizes, totals = np.bincount(group_of), np.bincount(group_of, figures)
    return list(zip(values, sizes.tolist(), (totals / sizes).tolist(), strict=True))


def attribute_values(graph: TemporalGraph, attribute: str) -> NDArray[np.object_]:
    """One attribute of every vertex. An unknown one is refused, with the nearest ones."""
    if attribute in graph.attributes:
        return graph.attributes[attribute]
    if not graph.attributes:
        remedy = f" It has no attributes at all: add them with {option('attributes')}."
    else:
        known = ", ".join(map(repr, graph.attributes))
        remedy = suggest(str(attribute), graph.attributes) or f" Choose from {known}."
    raise InputError(f"The graph has no vertex attribute {attribute!r}.{remedy}")


def _vertices_named(graph: TemporalGraph, member: str) -> list[int]:
    if member in graph or "=" not in member:
        return [vertex_number(graph, member)]
    attribute, _, wanted = member.partition("=")
    column = attribute_values(graph, attribute).tolist()
    matching = {value for value in set(column) if _is_written_as(value, wanted)}
    if not matching:
        known = sorted({str(value) for value in column if value is not None})
        hint = suggest(wanted, known) or f" Some of its values are {', '.join(map(repr, known[:8]))}."
        raise InputError(f"No vertex has {attribute!r} equal to {wanted!r}, so the set is empty.{hint}")
    return [number for number, value in enumerate(column) if value in matching]


def _is_written_as(value: object, text: str) -> bool:
    if isinstance(value, bool):
        return text.lower() == str(value).lower()
    return value is not None and text in (str(value), vertex_name(value))
