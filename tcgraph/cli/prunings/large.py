"""Pruning a file or a stored graph that exceeds the memory budget."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from tcgraph.cli.loading import mention_packing
from tcgraph.cli.opening import chunks_of_large_file, is_large_file
from tcgraph.cli.options import Opening
from tcgraph.errors import InputError
from tcgraph.runtime import progress

if TYPE_CHECKING:
    from tcgraph import Info, Rule, Store, TemporalGraph
    from tcgraph.graph import Dropped
    from tcgraph.streaming.pruning import Analysis


class Pieces(NamedTuple):
    """A file's chunks, which have at most `rows` labels."""

    chunks: Iterator["TemporalGraph"]
    rows: int


def can_stream(choices: dict[str, Any]) -> bool:
    """Whether `tcgraph.streaming.prune` honours these options of `tcgraph.prune`."""
    from tcgraph.streaming.pruning import STREAMED_METHODS

    known = choices.keys() <= {"method", "seconds", "seed", "threads", "scheduler"}
    return known and choices.get("method", "auto") in STREAMED_METHODS


def pieces_if_large(
    file: str, opening: Opening, rule: "Rule", choices: dict[str, Any], *, streamable: bool
) -> Pieces | None:
    """A file's chunks if it exceeds the budget and the options allow them. Wrong options are refused now."""
    if not is_large_file(file, opening):
        return None
    if not streamable:
        progress.warn(f"{file} exceeds the memory budget, but these options need it in memory.")
        return None
    from tcgraph.rule import resolved_limits
    from tcgraph.streaming.pruning import checked_request

    checked_request(rule=rule, **choices)
    content = chunks_of_large_file(file, opening)
    if content is None:
        return None
    first = next(content)
    resolved_limits(rule, first.time_kind)
    return Pieces(chain([first], content), content.rows)


def store_chunks(store: "Store", name: str, pieces: Pieces, *, packed: bool) -> "Dropped":
    """Load a file's chunks unless the same graph is there already. Returns what their reading left out."""
    from tcgraph.store.api import stored_fingerprint
    from tcgraph.streaming.digests import Digest, digest_of

    if name not in store:
        mention_packing(pieces.rows, packed=packed)
        digest = Digest(fingerprint=False)
        store.save(name, digest.through(pieces.chunks), packed=packed)
        return digest.dropped
    digest = Digest()
    bare = digest_of(map(_bare_labels, digest.through(pieces.chunks)))
    if digest.fingerprint == stored_fingerprint(store, name):
        progress.note(f"The same graph is already stored as {name}, so it is used as it is.")
    elif bare.fingerprint == digest_of(map(_bare_labels, store.stream(name))).fingerprint:
        progress.warn(
            f"{name} is stored with these labels, but other properties or attributes. It is used as it is: "
            f"`tcgraph load FILE --name {name} --replace` stores this file's, and deletes its runs."
        )
    else:
        raise name_in_use(name)
    return digest.dropped


def _bare_labels(chunk: "TemporalGraph") -> "TemporalGraph":
    """All that a pruning of a stream depends on."""
    from tcgraph.graph import edge_ends, label_arrays, unchecked_graph

    times = label_arrays(chunk)[2:]
    return unchecked_graph(chunk.names, *edge_ends(chunk), *times, chunk.directed, chunk.time_kind)


def name_in_use(name: str) -> InputError:
    return InputError(
        f"The name {name!r} is in use by another graph: choose one with --name, "
        f"or drop that graph with `tcgraph drop {name}`."
    )


def recorded_analysis(
    store: "Store", name: str, rule: "Rule", choices: dict[str, Any]
) -> tuple["Info", "Analysis"]:
    """A stored graph's figures, pairs and recorded pruning, from one reading of Neo4j."""
    from tcgraph.store.api import running
    from tcgraph.streaming.digests import Digest
    from tcgraph.streaming.pruning import analysed, checked_request

    digest, request = Digest(), checked_request(rule=rule, **choices)
    with running(store, name, "prune", request.parameters() | rule.parameters()) as run:
        analysis = analysed(run.chunks(digest), digest, rule=rule, **choices)
        pruning = replace(analysis.pruning, run=run.finish(analysis.pruning))
    return digest.info(name), analysis._replace(pruning=pruning)
