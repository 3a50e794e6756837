"""Changing the labels of a packed graph, by exchanging some of its blocks.

New blocks are written to a holder, which is a staged graph that is never published. One transaction gives
them to the graph, and gives the holder those that they replace. The holder is then cleared like any hidden
graph, so a writer that dies leaves the old blocks or the new, and a change of any size fits the heap.
"""

import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

import neo4j
import numpy as np

from tcgraph.errors import DatabaseError
from tcgraph.graph import Mask, TemporalGraph, departure_ticks, has_durations, select
from tcgraph.model.building import joined
from tcgraph.runtime import progress
from tcgraph.store.connection.database import Database, overlapped, run
from tcgraph.store.graphs import blocks, catalog, faults, packed, removal
from tcgraph.store.graphs.catalog import Entry, Header
from tcgraph.store.graphs.unused_values import UnusedValues
from tcgraph.streaming.digests import Digest
from tcgraph.streaming.edge_sets import Edges, EdgeSet, edge_numbers
from tcgraph.time import tick_range

# More edges than this are not sought in memory: all the stored ones are gathered on disk instead.
MOST_EDGES_SOUGHT = 1_000_000


class Repacking:
    """One change to a packed graph, by its sole writer.

    `scan` is of the graph as it is stored. `entry` has the kind of time and the keys that it will have, and
    `names` are the vertices that it will have. All labels that are given to it must have those.
    """

    def __init__(self, database: Database, scan: packed.Scan, entry: Entry, names: tuple[str, ...]) -> None:
        self._database, self._scan, self._entry, self._names = database, scan, entry, names
        known = dict(zip(scan.members.names, scan.members.block_numbers.tolist(), strict=True))
        self._numbers = np.array([known.get(name, -1) for name in names], np.int64)
        self._numbering = blocks.numbering_of(names, self._numbers)
        self._was_numbered = self._numbers >= 0
        self.new_numbers: dict[str, int] = {}
        self._give_numbers(np.array([name not in known for name in names], np.bool_))
        self._replaced: set[Header] = set()
        self._added, self._has_ties, self._is_timed = 0, False, entry.timed
        self._appended = Digest(fingerprint=False)
        self._unused = UnusedValues()
        self._was_read: set[Header] = set()
        self._edges_read = EdgeSet(len(names))

    def append(
        self,
        chunks: Iterable[TemporalGraph],
        edit: Callable[[neo4j.Transaction], None],
        *,
        changes_vertices: bool,
    ) -> None:
        """Merge the chunks in. `edit` adds the vertices, and gives them their `new_numbers`."""

        def finish(holder: int, written: list[Header]) -> None:
            self._unused.warn()
            if self._added or changes_vertices:
                node = {**self._appended_figures(written), "timed": self._is_timed}
                self._exchange(holder, written, node, edit)

        self._stage(self._merged(self._noted(chunks)), finish)

    def keep_only(
        self, labels: TemporalGraph, figures: Mapping[str, Any], edit: Callable[[neo4j.Transaction], None]
    ) -> None:
        """Put some of the stored labels, which have these figures, in place of all."""
        self._replaced = set(self._entry.blocks)
        node = {**figures, "timed": has_durations(labels)}
        self._stage(
            blocks.cut_into_blocks([labels]),
            lambda holder, written: self._exchange(holder, written, node, edit),
        )

    def _noted(self, chunks: Iterable[TemporalGraph]) -> Iterator[TemporalGraph]:
        for chunk in self._appended.through(chunks):
            self._is_timed = self._is_timed or has_durations(chunk)
            # A vertex that was made by hand is left as it is until it gets a label.
            has_label = np.zeros(len(self._names), np.bool_)
            has_label[chunk.sources] = has_label[chunk.targets] = True
            self._give_numbers(has_label)
            yield chunk

    def _give_numbers(self, needs_number: Mask) -> None:
        newcomers = np.flatnonzero(needs_number & (self._numbers < 0))
        self._numbers[newcomers] = self._entry.next_number + len(self.new_numbers) + np.arange(len(newcomers))
        self.new_numbers.update((self._names[vertex], int(self._numbers[vertex])) for vertex in newcomers)

    def _stage(self, pieces: Iterable[TemporalGraph], finish: Callable[[int, list[Header]], None]) -> None:
        database, entry, holder = self._database, self._entry, secrets.randbits(48)

        def stage_block(labels: TemporalGraph) -> Header:
            return packed.stage_block(
                database, holder, blocks.encode_block(labels, entry.keys, self._numbers)
            )

        node = {"graph_id": holder, "format_version": catalog.PACKED_FORMAT, "lock": entry.name}
        try:
            with progress.task(f"Changing {entry.name} in Neo4j"):
                database.write("stage_graph", graph=node)
                finish(holder, list(overlapped(stage_block, pieces)))
        except Exception:
            with suppress(DatabaseError):
                removal.clear_hidden(database, entry.name)
            raise
        removal.clear_hidden(database, entry.name)

    def _exchange(
        self,
        holder: int,
        written: list[Header],
        figures: Mapping[str, Any],
        edit: Callable[[neo4j.Transaction], None],
    ) -> None:
        entry = self._entry
        node = {
            **figures,
            **catalog.header_lists(self._headers(written)),
            "format_version": catalog.PACKED_FORMAT,
            "next_number": entry.next_number + len(self.new_numbers),
            "properties": list(entry.keys),
            "property_keys": list(entry.keys.values()),
        }
        if keys := entry.attribute_keys:
            node |= {"attributes": list(keys), "attribute_keys": list(keys.values())}
        replaced = [self._scan.elements[header] for header in self._replaced]

        def exchange(transaction: neo4j.Transaction) -> None:
            if not self._scan.saw_one_state(tick_range(entry.time_kind)):
                raise faults.edited_meanwhile(entry.name)
            moved = run(
                transaction, "exchange_blocks", graph_id=entry.graph_id, holder=holder, replaced=replaced
            )
            if [tuple(row) for row in moved] != [(len(written), len(replaced))]:
                raise faults.edited_meanwhile(entry.name)
            edit(transaction)
            run(transaction, "describe_graph", graph_id=entry.graph_id, graph=node)

        self._database.transact(exchange)

    def _headers(self, written: list[Header]) -> list[Header]:
        return sorted([header for header in self._entry.blocks if header not in self._replaced] + written)

    def _merged(self, chunks: Iterable[TemporalGraph]) -> Iterator[TemporalGraph]:
        """The labels of each new block. A group of blocks answers for the times until the next begins."""
        groups = blocks.groups_of(self._entry.blocks)
        if not groups:
            for chunk in chunks:
                self._added += len(chunk)
                yield from self._cut(chunk)
            return
        parts = _split_at([group[0].first for group in groups[1:]], chunks)
        for place, of_one_group in groupby(parts, key=itemgetter(0)):
            yield from self._merged_with(groups[place], map(itemgetter(1), of_one_group))

    def _merged_with(self, group: list[Header], parts: Iterable[TemporalGraph]) -> Iterator[TemporalGraph]:
        """The labels of the new blocks for the times that one group answers for.

        The group is replaced only if it must take in a new label. From then on `held` has the labels, old
        and new, that no new block has yet.
        """
        # A small block takes in its neighbours, or each small append would leave a block of its own.
        is_small = sum(header.size for header in group) < blocks.BLOCK_LABELS // 2
        held, is_replaced = None, False
        for more in parts:
            ticks = departure_ticks(more)
            before, after = ticks < group[0].first, ticks > group[-1].last
            if (before | after).all() and not (is_small or is_replaced):
                self._added += len(more)
                yield from self._cut(select(more, before))
                yield from self._cut(select(more, after))
                continue
            if held is None:
                held = self._read(group)
                self._was_read.update(group)
                self._edges_read.add(held)
            elif is_replaced and len(held) >= blocks.BLOCK_LABELS:
                is_settled = departure_ticks(held) < ticks[0]
                yield from self._cut(select(held, is_settled))
                held = select(held, ~is_settled)
            # Of two equal labels the first stays, with its properties.
            both = joined([held, more], ordered=False)
            self._unused.note(both, more)
            self._added += len(both) - len(held)
            held, is_replaced = both, is_replaced or len(both) > len(held)
        if held is not None and is_replaced:
            self._replaced.update(group)
            yield from self._cut(held)

    def _cut(self, labels: TemporalGraph) -> Iterator[TemporalGraph]:
        """Blocks of these labels. One that overflows is halved, to leave room."""
        ticks = departure_ticks(labels)
        self._has_ties = self._has_ties or bool((ticks[1:] == ticks[:-1]).any())
        if blocks.BLOCK_LABELS < len(labels) < 2 * blocks.BLOCK_LABELS:
            is_early = ticks < ticks[len(ticks) // 2]
            for half in (is_early, ~is_early):
                yield from blocks.cut_into_blocks([select(labels, half)])
        else:
            yield from blocks.cut_into_blocks([labels])

    def _read(self, group: list[Header]) -> TemporalGraph:
        elements = {header: self._scan.elements[header] for header in group}
        return packed.read_group(self._database, self._entry, elements, self._numbering)

    def _appended_figures(self, written: list[Header]) -> dict[str, Any]:
        saved, headers = self._entry.as_saved, self._headers(written)
        edges, labels = saved.edges + self._count_new_edges(), saved.labels + self._added
        now = replace(
            saved,
            vertices=len(self._names),
            edges=edges,
            labels=labels,
            slse=saved.slse and edges == labels and not self._has_ties,
            time_kind=self._entry.time_kind,
        )
        return catalog.figures_of(now, [headers[0].first, headers[-1].last] if headers else [])

    def _count_new_edges(self) -> int:
        """How many of the appended edges no stored block has."""
        unread = [[header] for header in reversed(self._entry.blocks) if header not in self._was_read]
        if self._count_unseen_edges() > MOST_EDGES_SOUGHT:
            for labels in overlapped(self._read, unread):
                self._edges_read.add(labels)
            return self._count_unseen_edges()
        unseen = np.sort(np.concatenate(list(self._appended.edges.outside(self._edges_read))))
        tails, heads = np.divmod(unseen, max(len(self._names), 1))
        # An edge of a new vertex is surely new.
        in_doubt = unseen[self._was_numbered[tails] & self._was_numbered[heads]]
        return len(unseen) - len(in_doubt) + self._count_absent(in_doubt, unread)

    def _count_unseen_edges(self) -> int:
        return sum(map(len, self._appended.edges.outside(self._edges_read)))

    def _count_absent(self, sought: Edges, groups: list[list[Header]]) -> int:
        """How many of some edges, in order, the groups lack. They are read only while one is still sought."""
        for labels in overlapped(self._read, groups if len(sought) else []):
            edges = edge_numbers(labels)
            places = np.minimum(np.searchsorted(sought, edges), len(sought) - 1)
            sought = np.delete(sought, places[sought[places] == edges])
            if not len(sought):
                break
        return len(sought)


def _split_at(firsts: list[int], chunks: Iterable[TemporalGraph]) -> Iterator[tuple[int, TemporalGraph]]:
    """The chunks, cut before each of these ticks. Each part comes with the number of its interval."""
    for chunk in chunks:
        bounds = [0, *np.searchsorted(departure_ticks(chunk), firsts), len(chunk)]
        for place, (start, end) in enumerate(pairwise(bounds)):
            if start < end:
                yield place, select(chunk, np.arange(start, end))
