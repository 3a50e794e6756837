"""A stored label keeps its properties, so an append that offers others must say that they went unused."""

from tcgraph.graph import TemporalGraph, select, step_of
from tcgraph.model.building import first_lost_property, loses_a_value
from tcgraph.runtime import progress
from tcgraph.store.graphs.members import twins
from tcgraph.utils.wording import when


class UnusedValues:
    """The count of such labels in one append, and the first of them."""

    def __init__(self) -> None:
        self._count, self._example = 0, ""

    def note(self, merged: TemporalGraph, offered: TemporalGraph) -> None:
        """`merged` has the stored labels and all those `offered`, with the same vertices and columns."""
        if not offered.properties:
            return
        kept = select(merged, twins(merged, offered))
        is_unused = loses_a_value(kept, offered)
        if is_unused.any() and not self._count:
            row = int(is_unused.argmax())
            step, name = step_of(kept, row), first_lost_property(kept, offered, row)
            stored = kept.properties[name][row]
            self._example = (
                f"{step.source!r}, {step.target!r} at {when(step.time)}, whose {name!r} stays "
                f"{'empty' if stored is None else repr(stored)} and not {offered.properties[name][row]!r}"
            )
        self._count += int(is_unused.sum())

    def warn(self) -> None:
        if self._count:
            progress.warn(
                "Labels that keep their stored properties, though other values were appended: "
                f"{self._count:,}, such as {self._example}. To change them, replace the graph."
            )
