"""The sources and layouts of `load`."""

import secrets

import pytest

import tcgraph
from tcgraph.cli import loading
from tests.cli.calls import ask, refusal, run, table_file

pytestmark = pytest.mark.usefixtures("neo4j")


@pytest.fixture
def names():
    chosen = [f"g{secrets.token_hex(4)}" for _ in range(2)]
    yield chosen
    with tcgraph.connect() as store:
        for name in filter(store.__contains__, chosen):
            store.drop(name)


@pytest.fixture
def calls(tmp_path):
    rows = "".join(f"a{n % 7},a{n % 5},{n * 37 % 100}\n" for n in range(1500))
    return table_file(tmp_path, f"from,to,time\n{rows}", "calls.csv")


def stored(name):
    with tcgraph.connect() as store:
        return store.open(name)


@pytest.mark.parametrize(("flags", "layout"), [([], "relationships"), (["--packed"], "packed")])
def test_a_file_past_the_budget_is_stored_as_read(calls, names, monkeypatch, flags, layout):
    graph = tcgraph.read(calls)
    with monkeypatch.context() as patch:
        patch.setenv("TCGRAPH_MEMORY", "10k")
        answer = ask("load", calls, "--name", names[0], "--start", "40", *flags)
    assert (answer["layout"], answer["dropped"]) == (layout, graph.dropped.as_dict())
    assert stored(names[0]) == graph.window(40, None)


def test_a_window_is_copied_into_the_other_layout(calls, names):
    ask("load", calls, "--name", names[0], "--packed")
    assert "Layout: packed" in run("info", names[0]).stdout
    copying = "load", "--from-graph", names[0], "--name", names[1]
    assert ask(*copying, "--start", "10", "--end", "20")["layout"] == "relationships"
    assert stored(names[1]) == tcgraph.read(calls).window(10, 20)
    assert "takes only" in refusal(*copying, "--where", "time > 1")
    assert "keeps the layout" in refusal("load", calls, "--name", names[1], "--append", "--packed")
    assert ask(*copying, "--packed", "--replace")["layout"] == "packed"
    assert stored(names[1]) == tcgraph.read(calls)


@pytest.mark.parametrize("budget", ["10k", "1g"])
def test_a_long_load_of_relationships_mentions_packing(calls, names, monkeypatch, budget):
    monkeypatch.setenv("TCGRAPH_MEMORY", budget)
    monkeypatch.setattr(loading, "MANY_RELATIONSHIPS", 100)
    assert "--packed" in run("load", calls, "--name", names[0]).stderr
    assert "--packed" not in run("load", calls, "--name", names[1], "--packed").stderr


def test_options_that_need_all_rows_read_a_file_past_the_budget_whole(calls, names, monkeypatch):
    condition = "time > 50 OR source = MIN(source)"
    with monkeypatch.context() as patch:
        patch.setenv("TCGRAPH_MEMORY", "10k")
        assert "needs all its rows" in run("load", calls, "--name", names[0], "--where", condition).stderr
    assert stored(names[0]) == tcgraph.read(calls, where=condition)


@pytest.mark.parametrize("flags", [[], ["--packed"]])
def test_a_file_past_the_budget_is_appended_though_it_could_not_be_read_whole(
    tmp_path, names, monkeypatch, flags
):
    rows = "".join(f"a{n % 7},a{n % 5},{n * 37 % 100}\n" for n in range(1500))
    file = table_file(tmp_path, f"u,v,time\n{rows}", "calls.csv")
    for name in names:
        run("load", file, "--name", name, "--directed", "--start", "40", "--end", "60", *flags)
    expected = ask("load", file, "--name", names[0], "--append", "--start", "10")
    with monkeypatch.context() as patch:
        patch.setenv("TCGRAPH_MEMORY", "10k")
        patch.setattr(loading, "read_file", None)
        answer = ask("load", file, "--name", names[1], "--append", "--start", "10")
        again = run("load", file, "--name", names[1], "--append", "--start", "10")
    assert answer == expected | {"name": names[1]}
    assert stored(names[1]) == tcgraph.read(file, directed=True).window(10, None)
    assert "Added 0 new labels" in again.stdout
    assert ("needs it in memory" in again.stderr) == (not flags)


def test_analyze_past_the_budget_uses_the_same_labels_with_other_properties(tmp_path, names, monkeypatch):
    rows = "".join(f"a{n % 7},a{n % 5},{n},{n % 3}\n" for n in range(1500))
    file = table_file(tmp_path, f"u,v,time,price\n{rows}", "priced.csv")
    other = table_file(tmp_path, f"u,v,time,price\n{rows}a1,a2,2000,1\n", "other.csv")
    run("load", file, "--name", names[0], "--properties", "price", "--packed")
    monkeypatch.setenv("TCGRAPH_MEMORY", "100k")
    assert "other properties" in run("analyze", file, "--name", names[0]).stderr
    assert "in use" in refusal("analyze", other, "--name", names[0])


def test_a_command_that_holds_a_graph_past_the_budget_says_so(calls, names, monkeypatch, tmp_path):
    run("load", calls, "--name", names[0], "--packed")
    export = "export", names[0], "-o", tmp_path / "out.csv"
    assert "memory" not in run(*export).stderr
    monkeypatch.setenv("TCGRAPH_MEMORY", "10k")
    assert "this command needs it in memory" in run(*export).stderr
    assert "memory" not in run(*export, "--end", "3").stderr
    assert "needs it in memory" not in run("info", names[0]).stderr
