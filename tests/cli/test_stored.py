import socket

import pytest

from tests.cli.calls import WARD, ask, refusal, run, table_file

pytestmark = pytest.mark.usefixtures("neo4j")


def count(pattern, **parameters):
    given = [word for key, value in parameters.items() for word in ("--param", f"{key}={value}")]
    return ask("cypher", f"MATCH {pattern} RETURN count(*) AS n", *given)[0]["n"]


def test_the_main_job_can_be_inspected_in_cypher(tmp_path):
    done = ask("analyze", WARD, "--name", "main_job")
    pruned = done["prune"]
    assert count("(:Vertex {graph: $g})-[:TIME_EDGE]->()", g="main_job") == done["graph"]["labels"] == 120
    assert count("()-[:KEPT {run: $run}]->()", run=pruned["run"]) == pruned["kept"]
    assert ask("reach", "main_job") == done["reach"] == ask("reach", WARD)
    assert [(r["run"], r["stale"]) for r in ask("runs", "main_job")] == [(pruned["run"], False)]
    run("export", "main_job", "--run", pruned["run"], "--removed", "-o", tmp_path / "gone.csv")
    assert ask("info", tmp_path / "gone.csv")["labels"] == pruned["removed"]
    assert "--yes" in refusal("drop", "main_job")
    run("drop", "main_job", "--yes")
    assert "main_job" not in [graph["name"] for graph in ask("list")]


def test_a_name_in_use_serves_only_the_same_content(tmp_path):
    run("load", WARD, "--name", "in_use")
    assert "already stored" in run("analyze", WARD, "--name", "in_use").stderr
    other = table_file(tmp_path, "u,v,time\na,b,1\n")
    assert "in use" in refusal("analyze", other, "--name", "in_use")
    refusal("load", other, "--name", "in_use")
    assert (ask("info", "in_use")["labels"], len(ask("runs", "in_use"))) == (120, 1)
    assert "in_use" in refusal("info", "in_us")
    run("drop", "in_use", "--yes")


def test_a_database_that_cannot_be_used_is_exit_3(monkeypatch):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{unlistening.getsockname()[1]}")
        assert "127.0.0.1" in refusal("list", code=3)
