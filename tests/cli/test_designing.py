import pytest

from tests.cli.calls import WARD, ask, refusal, run, table_file


def test_design_writes_a_connected_minimal_schedule(tmp_path):
    ring = table_file(tmp_path, "u,v\na,b\nb,c\nc,d\nd,e\ne,a\n")
    assert ask("design", ring, "-o", tmp_path / "out.csv") == {
        "cost": 7,
        "age": 5,
        "lower_bound": 7,
        "optimal": True,
    }
    assert ask("check", tmp_path / "out.csv", "--minimal")["minimal"] is True
    assert "diameter" in refusal("design", ring, "--max-age", 1, code=1)


def test_generate_needs_its_own_options_only(tmp_path):
    assert ask("generate", "hypercube", "--dimension", 3)["slse"] is True
    formula = table_file(tmp_path, "x1 x2\nx1 x3\nx1 x4\nx2 x3\nx2 x4\nx3 x4\n")
    assert ask("generate", "xor-gadget", "--formula", formula)["labels"] == 181
    assert "needs --probability" in refusal("generate", "gnp", "--vertices", 4)
    assert "takes no --lifetime" in refusal("generate", "star", "--vertices", 4, "--lifetime", 2)


@pytest.mark.usefixtures("neo4j")
def test_the_papers_commands_work_on_stored_graphs():
    run("generate", "clique", "--vertices", 12, "--name", "paper_clique")
    assert ask("check", "paper_clique", "--minimal", code=1)["removable"]
    assert ask("prune", "paper_clique", "--method", "k4")["removed"] == 3
    refusal("prune", "paper_clique", "--method", "theta", code=1)
    assert ask("repair", WARD, "--into", "paper_repaired")["added"]
    assert ask("check", "paper_repaired")["connected"]
    for name in ("paper_clique", "paper_repaired"):
        run("drop", name, "--yes")
