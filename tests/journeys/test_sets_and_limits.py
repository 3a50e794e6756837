"""Sets, the wider rule and `between`, on cases worked by hand. tests/fuzz/journeys.py has the random ones."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import tcgraph
from tcgraph import InputError, Rule
from tests.cli.calls import ask, refusal, run, table_file
from tests.graphs import graph_of, labels_of, random_graph

# The early way to b takes two steps and sets out at 1; the late one takes one, and sets out at 4.
TWO_WAYS = graph_of(
    [("s", "a", 1), ("a", "b", 2), ("s", "b", 4), ("b", "z", 5), ("b", "z", 7)], directed=True
)


@pytest.mark.parametrize(
    ("limits", "times"),
    [
        ({}, [1, 2, 5]),
        ({"max_steps": 2}, [4, 5]),
        ({"within": 1}, [4, 5]),
        ({"min_wait": 2}, [4, 7]),
        ({"min_wait": 2, "within": 2}, []),
        ({"max_steps": 1}, []),
    ],
)
def test_each_limit_changes_the_foremost_journey(limits, times):
    assert [step.time for step in tcgraph.journey(TWO_WAYS, "s", "z", rule=Rule(**limits)).steps] == times


def test_a_wait_that_ends_past_64_bits_catches_no_step():
    last = 2**63 - 1
    graph = graph_of([("a", "b", last - 2), ("a", "b", last - 1), ("b", "c", last)], directed=True)
    assert [tcgraph.reachability(graph, rule=Rule(min_wait=wait)).pairs for wait in (2, 3)] == [3, 2]


@pytest.mark.parametrize("wrong", [{"max_steps": 0}, {"max_steps": 1.5}, {"within": -1}, {"min_wait": "1h"}])
def test_a_limit_that_makes_no_sense_is_refused(wrong):
    with pytest.raises(InputError):
        tcgraph.reachability(TWO_WAYS, rule=Rule(**wrong))


def test_a_set_is_a_name_an_attribute_or_many_and_never_empty():
    graph = replace(TWO_WAYS, attributes={"role": np.array(["hub", "hub", "end", None], object)})
    assert tcgraph.reachability(graph, sources="role=hub", targets=["z", "s"]).pairs == 2
    for given, words in ([], "empty"), ("role=hup", "'hub'"), ("rule=hub", "'role'"), ("zz", "'z'"):
        with pytest.raises(InputError, match=words):
            tcgraph.reachability(graph, sources=given)


def test_the_work_follows_the_smaller_set(monkeypatch):
    from tcgraph.engine import all_pairs

    graph, blocks, swept = random_graph(0, 1500, 6000, times=50), [], all_pairs.joined_by_sweep
    monkeypatch.setattr(all_pairs, "joined_by_sweep", lambda *task: blocks.append(task) or swept(*task))
    counts = tcgraph.reachability(graph).by_vertex
    assert len(blocks) == 3
    assert tcgraph.reachability(graph, targets="7").pairs == counts[7].reached_by
    assert tcgraph.reachability(graph, sources="7").pairs == counts[7].reaches
    assert len(blocks) == 5


def test_between_has_a_detour_and_no_dead_end():
    rows = [("s", "a", 1), ("a", "b", 2), ("b", "a", 3), ("a", "x", 3), ("a", "z", 4), ("s", "a", 5)]
    found = tcgraph.between(graph_of(rows, directed=True), "s", "z")
    assert [label[:3] for label in labels_of(found.steps)] == [*rows[:3], rows[4]]
    assert found.as_dict() == {"vertices": 4, "labels": 4, "run": None}


def test_the_command_counts_writes_draws_and_says_no(tmp_path):
    file = table_file(tmp_path, "u,v,time\nb,s,1\nb,z,2\nb,x,3\n")
    assert ask("between", file, "--from", "s", "--to", "z", "-o", tmp_path / "out.csv")["labels"] == 2
    with (tmp_path / "out.csv").open() as written:
        assert [row[:3] for row in csv.reader(written)][1:] == [["s", "b", "1"], ["b", "z", "2"]]
    assert ask("between", file, "--from", "x", "--to", "s", code=1)["labels"] == 0
    assert "--to" in refusal("between", file, "--from", "s")
    run("plot", file, "--from", "s", "--to", "z", "-o", tmp_path / "between.png")
    assert (tmp_path / "between.png").read_bytes().startswith(b"\x89PNG")
