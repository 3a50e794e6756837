"""Pruning, reachability and digests of chunks, in parts of a few labels."""

import os
from unittest.mock import patch

import numpy as np

import tcgraph
from tcgraph import streaming
from tcgraph.graph import select
from tcgraph.streaming import pruning as streamed_pruning
from tcgraph.streaming import spool
from tcgraph.streaming.digests import digest_of
from tests import reference
from tests.fuzz.cases import SEARCH_LIMITS, Case
from tests.fuzz.journeys import chunks_of, pairs


def trial_prune(draw, folder):
    small = draw.random() < 0.5
    case = Case(draw, *((4, 8) if small else (7, 40)), without=("start", "end", *SEARCH_LIMITS))
    most = draw.choice([0, 3, 8, 100, 100])
    with (
        patch.object(spool, "_MOST_LABELS_A_PART", draw.choice([0, 2, 5])),
        patch.object(streamed_pruning, "_MOST_LABELS_IN_MEMORY", most),
    ):
        pruning = streaming.prune(
            chunks_of(case.graph), rule=case.rule, method=draw.choice(["auto", "minimal"])
        )
    kept = case.labels_of(pruning.graph)
    assert pruning.graph == select(case.graph, pruning.mask)
    assert pairs(case, kept) == pairs(case)
    assert (pruning.pairs, pruning.kept, pruning.labels) == (len(pairs(case)), len(kept), len(case.labels))
    assert pruning.minimal == (pruning.reason is None)
    assert pruning.minimal or len(kept) > most
    if pruning.minimal:
        assert not reference.removable(kept, case.directed, **case.options)
    assert pruning.optimal == (pruning.lower_bound == len(kept))
    if small:
        assert pruning.lower_bound <= reference.fewest_labels(case.labels, case.directed, **case.options)


def trial_reach(draw, folder):
    case = Case(draw, 7, 40, without=("min_wait", *SEARCH_LIMITS))
    with patch.dict(os.environ, TCGRAPH_MEMORY=draw.choice(["1", "1k", "3k"])):
        streamed = streaming.reachability(chunks_of(case.graph), rule=case.rule)
    assert streamed.as_dict() == tcgraph.reachability(case.graph, rule=case.rule).as_dict()


def trial_digest(draw, folder):
    case = Case(draw, 7, 20)
    graph = (
        case.graph.with_attributes({"rôle": dict.fromkeys(case.names, "é")})
        if draw.random() < 0.3
        else case.graph
    )
    chunks = chunks_of(graph)
    chunks.insert(draw.randint(0, len(chunks)), select(graph, np.zeros(0, int)))
    with patch("tcgraph.streaming.edge_sets._LARGEST_TABLE", draw.choice([0, 100])):
        digest = digest_of(chunks)
    assert digest.fingerprint == graph.fingerprint
    assert digest.info("name") == tcgraph.info(graph, name="name")
