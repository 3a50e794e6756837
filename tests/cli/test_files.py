import subprocess
import sys

import pytest

import tcgraph
from tests.cli.calls import WARD, ask, refusal, run, table_file

CHAIN = "source,target,time\nann,bo,1\nbo,cy,2\ncy,di,2\n"


def test_a_journey_and_the_lack_of_one(tmp_path):
    file = table_file(tmp_path, CHAIN)
    found = ask("journey", file, "ann", "cy")
    assert (found["found"], found["departure"], found["arrival"], found["run"]) == (True, 1, 2, None)
    assert [(step["source"], step["target"]) for step in found["steps"]] == [("ann", "bo"), ("bo", "cy")]
    assert ask("journey", file, "ann", "di", code=1)["found"] is False
    assert ask("journey", file, "ann", "di", "--non-strict")["found"] is True
    assert ask("journey", file, "bo")["arrivals"] == [{"vertex": "cy", "arrival": 2, "via": "bo"}]


def test_check_and_reach_agree(tmp_path):
    file = table_file(tmp_path, CHAIN)
    assert ask("check", file, code=1)["witness"][0] == "di"
    assert ask("reach", file)["pairs"] == 4
    assert ask("reach", file, "--undirected", "--non-strict")["pairs"] == 10


def test_a_pruned_file_keeps_its_pairs(tmp_path):
    pruned = ask("prune", WARD, "-o", tmp_path / "kept.csv")
    assert ask("reach", tmp_path / "kept.csv")["pairs"] == pruned["pairs"] == ask("reach", WARD)["pairs"]
    assert len(tcgraph.read(tmp_path / "kept.csv")) == pruned["kept"] < pruned["labels"] / 4


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["reach", "absent.csv"], "absent.csv"),
        (["reach", WARD, "--columns", "u,v,when"], "when"),
        (["journey", WARD, "adda", "ben"], "Did you mean 'ada'"),
        (["journey", WARD, "ada", "--start", "noon"], "not a date-time"),
        (["prune", WARD, "--start", "2026-03-02"], "cut the graph first"),
        (["prune", WARD, "-o", WARD], "ward.csv"),
        (["export", WARD, "-o", "x.csv", "--removed"], "--run"),
        (["load", WARD, "--name", "two words"], "cannot name a graph"),
    ],
)
def test_bad_input_is_refused_with_its_cause(words, cause):
    assert cause in refusal(*words)


def test_names_cannot_steer_the_terminal(tmp_path):
    file = table_file(tmp_path, "u,v,time\n\x1b[2Jann,[bold]bo,1\n")
    shown = run("reach", file).stdout
    assert "\\x1b[2Jann" in shown
    assert "[bold]bo" in shown


def test_help_imports_nothing_heavy():
    script = (
        "import sys, tcgraph.cli; print({'numpy', 'numba', 'polars', 'neo4j', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
