import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tcgraph
from tcgraph import InputError
from tcgraph.model.building import joined
from tcgraph.model.selection import label_mask, origin_of

PAYMENTS = """from,to,sent,amount,kind,fee,due,travel_time
ann,bo,2024-03-01 09:00,9,cash,NA,2024-03-05T09:00,60
bo,cy,2024-03-01 12:00,100.5,wire,2,2024-03-05T11:00,0
cy,7,2024-03-02 08:00,20,it's read_csv('x'),10,2024-03-06T00:00,3600
"""
ROLES = {"7": "bank", "ann": "nurse", "bo": "nurse", "cy": "doctor"}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "payments.csv").write_text(PAYMENTS)
    return tmp_path / "payments.csv"


def read(path, **options):
    return tcgraph.read(path, columns="from,to,sent", **options)


def senders(graph):
    return " ".join(step.source for step in graph)


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("amount > 10", "bo cy"),
        ("amount-10 > 0 and amount > -1", "bo cy"),
        ("amount in (9, '20')", "ann cy"),
        ("fee > 3", "cy"),
        ("try_cast(fee as double) < 3", "bo"),
        ("time >= '2024-03-02'", "cy"),
        ("time < '2024-03-01T11:00+01:00'", "ann"),
        ("time < timestamp '2024-03-01 10:00:00'", "ann"),
        ("time not between '2024-03-01 10:00' and '2024-03-02'", "ann cy"),
        ("extract(hour from time) = 12", "bo"),
        ("due > '2024-03-05 10:00'", "bo cy"),
        ("duration > '5m' or duration = 0", "bo cy"),
        ("target = 7", "cy"),
        ("kind like 'w%'", "bo"),
        ("kind = 'it''s read_csv(''x'')'", "cy"),
        ("source_role = 'nurse' and target_role <> 'nurse'", "bo"),
        ("true", "ann bo cy"),
    ],
)
def test_one_condition_gives_one_answer_on_a_file_and_on_its_graph(path, condition, kept):
    options = {"properties": "amount,kind,fee,due", "attributes": {"role": ROLES}}
    graph = read(path, where=condition, **options)
    assert (senders(graph), graph.names) == (kept, tuple(ROLES))
    assert read(path, **options).where(condition) == graph


def test_a_column_of_the_condition_is_not_called_ignored(path, heard):
    read(path, where="\"amount\" > 10 and kind <> 'fee'")
    assert "; chose rows by 'amount', 'kind'; ignored 'fee', 'due'." in " ".join(heard.notes)


def test_a_file_shows_its_own_headings_and_every_repeat(path):
    assert senders(read(path, where="from = 'bo' or to = 'bo' and sent < '2024-03-02'")) == "ann bo"
    frame = pd.DataFrame({"from": ["a", "a"], "to": ["b", "b"], "time": [1, 1], "amount": [1, 50]})
    graph = tcgraph.from_pandas(frame, properties="amount", where="amount > 5")
    assert graph.properties["amount"].tolist() == [50]


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("amont > 1", "Did you mean 'amount'"),
        ("amount", "true or false"),
        ("amount > 1 kind", "cannot be worked out"),
        ("kind > 1", "no number"),
        ("time > 5", "not a date-time"),
        ("kind = 'wire", "stray"),
        (" ", "takes an SQL condition"),
        ("__import__('os')", "cannot be worked out"),
        (" or ".join(["amount > 1"] * 900), "over 500 terms"),
        ("amount in (select amount from read_csv('PATH'))", "subquery"),
        ("amount in (from \"read_csv\"('PATH'))", "subquery"),
        ("amount in (from read_csv/**/('PATH'))", "stray"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_condition_is_refused(path, condition, message):
    with pytest.raises(InputError, match=message):
        read(path, where=condition.replace("PATH", str(path)))


def test_a_condition_that_keeps_nothing_warns(path, heard):
    for choose in (lambda: read(path, where="time < '2000-01-01'"), lambda: read(path).where("false")):
        heard.warnings.clear()
        assert (len(graph := choose()), len(graph.names)) == (0, 4)
        assert "No label meets" in " ".join(heard.warnings + heard.notes)
    assert len(graph.where("source like 'a%' and time > '2000-01-01'")) == 0


def test_every_kind_of_table_gives_the_same_attributes(path, tmp_path):
    frame = pl.DataFrame({"name": list(ROLES), "role": list(ROLES.values())})
    files = [tmp_path / name for name in ("a.csv", "a.parquet", "a.jsonl")]
    for file, write in zip(files, (frame.write_csv, frame.write_parquet, frame.write_ndjson), strict=True):
        write(file)
    graph = read(path)
    for table in (*files, frame, pd.DataFrame(frame.to_dict(as_series=False)), {"role": [*ROLES.values()]}):
        assert graph.with_attributes(table).attributes["role"].tolist() == list(ROLES.values())
    frame.write_csv(files[0], include_header=False)
    assert graph.with_attributes(files[0]).attributes["column_2"].tolist() == list(ROLES.values())


def test_what_does_not_match_is_reported(path, heard):
    table = pl.DataFrame({"name": ["ann", "ann", "bo", "cy", "zed"], "age": [1, 2, 3, 4, 5]})
    graph = read(path, attributes=table)
    said = " ".join(heard.warnings + heard.notes)
    assert all(part in said for part in ("no vertex: 'zed'", "attributes: '7'", "'ann' keeps 1, not 2"))
    assert graph.attributes["age"].tolist() == [None, 1, 3, 4]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("role=kind", "a column for each end"),
        ("role=kind,fee", "no property 'kind'"),
        ({"ann": "nurse"}, "write it as"),
        ([{"role": ROLES}] * 2, "twice"),
        (pl.DataFrame({"name": ["ann"]}), "no table of attributes"),
        (5, "cannot use this int"),
    ],
)
def test_wrong_attributes_are_refused(path, given, message):
    with pytest.raises(InputError, match=message):
        read(path).with_attributes(given)


def test_attributes_survive_and_are_checked(path):
    graph = read(path, attributes={"role": ROLES})
    halves = [graph.window(end="2024-03-02"), graph.window(start="2024-03-02")]
    assert joined(halves, ordered=False) == graph
    assert tcgraph.from_networkx(tcgraph.to_networkx(graph), attributes=["role"]) == graph
    assert graph.without("role=nurse").attributes["role"].tolist() == ["bank", "doctor"]
    with pytest.raises(InputError, match="one for each vertex"):
        replace(graph, attributes={"role": np.array(["x"], object)})
    with pytest.raises(InputError, match="empty set"):
        graph.without([])


def test_a_selection_knows_its_origin_but_a_copy_does_not(path):
    whole = read(path, properties="amount", without="7")
    part = whole.where("amount > 10").without(iter(["ann"]))
    assert origin_of(part).whole is whole
    assert origin_of(part).steps == [["where", "amount > 10"], ["without", ["ann"]]]
    copy = pickle.loads(pickle.dumps(part))
    assert (origin_of(whole), origin_of(copy), copy) == (None, None, part)
    assert label_mask(whole, "amount > 10").tolist() == [False, True]


def test_a_feed_is_chosen_from_as_a_graph(shared_data):
    feed = shared_data / "gtfs_caltrain_2017.zip"
    whole = tcgraph.read(feed)
    chosen = tcgraph.read(feed, where="time >= '9:00'", without=whole.names[0])
    # A condition also judges the timetable's own hops, so only the labels and vertices need be equal.
    cut = whole.window("09:00").without(whole.names[0])
    assert (list(chosen), chosen.names) == (list(cut), cut.names)
    assert 0 < len(chosen) < len(whole)
