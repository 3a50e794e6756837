"""How the roles of columns are found, and what is offered where they cannot be."""

import ast
import re
from pathlib import Path

import pytest

from tcgraph import InputError, read

CASES = Path(__file__).parent / "cases" / "tables"
NINE, TEN = "2024-05-13 09:00:00", "2024-05-13 10:00:00"


def offers(path):
    with pytest.raises(InputError) as refusal:
        read(path)
    runs = re.findall(r"(?:\w+=(?:'[^']*'|\d+)(?:, (?=\w+=))?)+", str(refusal.value))
    calls = (ast.parse(f"f({run})", mode="eval").body for run in runs)
    return [{k.arg: ast.literal_eval(k.value) for k in call.keywords} for call in calls]


@pytest.mark.parametrize(
    "header",
    [
        "from,to,departure,arrival",
        "start_station_id,end_station_id,started_at,ended_at",
        "start station id,end station id,starttime,stoptime",
        "PULocationID,DOLocationID,tpep_pickup_datetime,tpep_dropoff_datetime",
        "departure_airport,arrival_airport,departure_time,arrival_time",
    ],
)
def test_a_trips_end_is_its_arrival(saved, heard, header):
    graph = read(saved(f"{header}\n1,2,{NINE},{TEN}\n2,3,{NINE},{TEN}\n"))
    assert graph.directed
    assert [step.duration for step in graph] == [3600, 3600]
    assert not heard.warnings


@pytest.mark.parametrize("heading", ["birthday", "birth_date", "DateJoined"])
def test_dates_under_a_strange_heading_are_joined_with_a_warning(saved, heard, heading):
    path = saved(f"u,v,time,{heading}\na,b,10:00,1990-03-01\nb,c,11:00,1985-07-02\n")
    joined = read(path)
    (warning,) = heard.warnings
    assert [step.time.year for step in joined] == [1985, 1990]
    both, clock_alone = re.findall("columns='(.*?)'", warning)
    assert list(read(path, columns=both)) == list(joined)
    assert heard.warnings == [warning]
    alone = read(path, columns=clock_alone)
    assert (alone.time_kind, len(alone)) == ("clock", 2)


@pytest.mark.parametrize("ends", ["u,v", "source,target", "caller,callee"])
def test_dates_of_something_else_that_are_kept_are_not_joined(saved, heard, ends):
    path = saved(f"{ends},time,birth_date\na,b,10:00,1990-03-01\nb,c,11:00,1985-07-02\n")
    graph = read(path, properties="birth_date")
    assert graph.time_kind == "clock"
    assert list(graph.properties["birth_date"]) == ["1990-03-01", "1985-07-02"]
    (warning,) = heard.warnings
    clock_alone, both = re.findall("columns='(.*?)'", warning)
    assert read(path, columns=clock_alone, properties="birth_date") == graph
    assert [step.time.year for step in read(path, columns=both, properties="birth_date")] == [1985, 1990]
    assert heard.warnings == [warning]


def test_the_day_of_a_time_is_joined_though_it_is_kept(saved):
    graph = read(saved("u,v,time,date\na,b,10:00,2024-03-01\nb,c,11:00,2024-03-02\n"), properties="date")
    assert [step.time.day for step in graph] == [1, 2]


@pytest.mark.parametrize(
    "header", ["u,v,time,date", "u,v,time,day", "u,v,Uhrzeit,Tag", "u,v,hire_time,hire_date"]
)
def test_a_date_and_its_time_are_joined_quietly(saved, heard, header):
    graph = read(saved(f"{header}\na,b,10:00,2024-03-01\nb,c,11:00,2024-03-02\n"))
    assert [step.time.day for step in graph] == [1, 2]
    assert not heard.warnings


def test_a_bare_start_and_end_are_a_question():
    assert offers(CASES / "interval_start_end.csv") == [
        {"intervals": "start,end", "step": 1},
        {"columns": "source,target,start", "arrival": "end"},
        {"columns": "source,target,start"},
    ]


@pytest.mark.parametrize(
    ("name", "columns", "vertices", "directed"),
    [
        ("bank_and_account", "3,5,Timestamp", 6, True),
        ("date_in_parts", "origin,dest,year+month+day+dep_time", 5, True),
        ("id_in_parts_day_hour", "h1+m1,h2+m2,day+hour", 6, False),
        ("holdings_dep_dest", "dep_name,dest_name,departure_date", None, True),
    ],
)
def test_the_likeliest_offer_is_first_and_all_work(name, columns, vertices, directed):
    path = CASES / f"{name}.csv"
    found = offers(path)
    graphs = [read(path, **offer) for offer in found]
    assert found[0]["columns"] == columns
    assert graphs[0].directed == directed
    assert vertices in (None, len(graphs[0].names))


@pytest.mark.parametrize(
    ("name", "first", "directed"),
    [
        ("flows_ip_and_port", ("10.1.0.1", "10.1.0.2"), True),
        ("head_relation_tail", ("Q0", "Q1"), True),
        ("direction_departure_dest", ("ann", "bo"), True),
        ("epoch_and_date_agree", ("ann", "bo"), False),
        ("pandas_index_u_i_ts", ("1", "6"), False),
    ],
)
def test_ends_are_found(heard, name, first, directed):
    graph = read(CASES / f"{name}.csv")
    step = next(iter(graph))
    assert ((step.source, step.target), graph.directed, heard.warnings) == (first, directed, [])


@pytest.mark.parametrize(
    ("parts", "cells", "whole"),
    [
        ("year,month,day,dep_time", "2024,12,31,2400", "2025-01-01 00:00"),
        ("year,month,day,hhmm", "2024,May,3,5", "2024-05-03 00:05"),
        ("FL_DATE,DEP_TIME", "5/13/2024 12:00:00 AM,905.0", "2024-05-13 09:05"),
        ("day,hour", "2,7", "55:00"),
        ("day,clock", "1,7:30", "31:30"),
    ],
)
def test_a_time_in_parts(saved, parts, cells, whole):
    joined = read(saved(f"a,b,{parts}\nx,y,{cells}\n"), columns="a,b," + parts.replace(",", "+"))
    assert list(joined) == list(read(saved(f"a,b,time\nx,y,{whole}\n")))


def test_parts_that_make_no_time_are_refused(saved):
    with pytest.raises(InputError, match="Line 3"):
        read(saved("a,b,day,hhmm\nx,y,1,905\nx,y,1,975\n"), columns="a,b,day+hhmm")
