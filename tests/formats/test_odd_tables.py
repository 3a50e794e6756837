"""Tables that were once misread."""

import pytest

import tcgraph
from tcgraph import InputError, TemporalGraph, read, read_static


def ends(graph):
    return [(step.source, step.target) for step in graph]


def test_a_quoted_line_break_between_blanks_is_refused(saved):
    with pytest.raises(InputError, match=r"Line 3.*commas or tabs"):
        read(saved('from to time\na b 1\n"two\nlines" b 2\nb c 3\n'))


def test_a_row_that_starts_with_a_hash_may_span_lines(saved):
    graph = read(saved('from,to,time\na,b,1\n#tag,"two\nlines",2\nb,c,3\n'))
    assert ends(graph) == [("a", "b"), ("#tag", "two\nlines"), ("b", "c")]


def test_a_blank_separated_header_outweighs_a_sign_in_a_name(saved):
    assert ends(read_static(saved("source target\n7 a,b\n"))) == [("7", "a,b")]
    with_a_date = read_static(saved("source target\n2024-01-01 12:30\na|b 2024-01-01\n"))
    assert set(with_a_date.names) == {"2024-01-01", "12:30", "a|b"}


def test_an_end_that_looks_like_a_date_is_not_joined_to_the_clock(saved):
    graph = read(saved("source,target,time\nann,2024-01-01,08:00\n"))
    assert (ends(graph), graph.time_kind) == ([("ann", "2024-01-01")], "clock")


@pytest.mark.parametrize("extension", ["gexf", "graphml", "jsonl"])
@pytest.mark.parametrize("start", [0, 5])
def test_a_property_with_no_values_comes_back(extension, start, tmp_path):
    graph = TemporalGraph.from_arrays(["a"], ["b"], [1], properties={"fare": [None]}).window(start)
    tcgraph.write(graph, tmp_path / f"g.{extension}")
    assert read(tmp_path / f"g.{extension}", properties="fare") == graph


def test_networkx_keeps_the_end_to_which_a_property_refers():
    graph = TemporalGraph.from_arrays(["zoe"], ["amy"], [1], properties={"first_role": ["patient"]})
    assert ends(tcgraph.from_networkx(tcgraph.to_networkx(graph), properties="first_role")) == [
        ("zoe", "amy")
    ]


@pytest.mark.parametrize("ends", ["node1,node2", "source,target"])
def test_ends_that_the_header_names_may_look_like_times(saved, ends):
    graph = tcgraph.read(saved(f"seen,{ends},kept,timestamp\nyes,3:16,1:10,no,7\nno,1:10,2:20,yes,9\n"))
    assert (set(graph.names), graph.times.tolist()) == ({"3:16", "1:10", "2:20"}, [7, 9])


def graphml_of_one_edge(default, source, target, kind, **values):
    keys = "".join(f'<key id="{name}" for="edge" attr.name="{name}" attr.type="{kind}"/>' for name in values)
    cells = "".join(f'<data key="{name}">{value}</data>' for name, value in values.items())
    edge = f'<edge source="{source}" target="{target}">{cells}</edge>'
    return f'<graphml>{keys}<graph edgedefault="{default}">{edge}</graph></graphml>'


@pytest.mark.parametrize("default", ["directed", "undirected"])
def test_the_ends_of_a_graphml_edge_are_never_guessed(saved, heard, default):
    path = saved(graphml_of_one_edge(default, "ann", "2024-01-01", "string", t="23:15:09", note="x"))
    graph = tcgraph.read(path)
    assert (set(graph.names), graph.time_kind) == ({"ann", "2024-01-01"}, "clock")
    assert not heard.warnings


def test_attributes_of_a_graphml_edge_are_its_ends_only_if_asked(saved):
    path = saved(graphml_of_one_edge("undirected", "a", "b", "int", t=1, src_port=80, dst_port=443))
    assert set(tcgraph.read(path).names) == set(tcgraph.read_static(path).names) == {"a", "b"}
    assert {"80", "443"} <= set(tcgraph.read(path, columns="src_port,dst_port,t").names)


@pytest.mark.parametrize("header", ["from to date time", '"from node" "to node" time'])
@pytest.mark.parametrize("name", ["cy", '"Cy Lee"'])
def test_blanks_in_quotes_do_not_decide_whether_a_date_and_its_time_are_one_cell(saved, header, name):
    graph = tcgraph.read(saved(f"{header}\nann bo 2024-01-01 12:30\nbo {name} 2024-01-02 08:15\n"))
    assert [(step.time.day, step.time.hour) for step in graph] == [(1, 12), (2, 8)]


def test_a_graph_with_no_label_keeps_its_decimal_times_through_pandas():
    graph = tcgraph.TemporalGraph.from_arrays(["a"], ["b"], [0.5]).window(1, 2)
    assert tcgraph.from_pandas(tcgraph.to_pandas(graph)).time_kind is graph.time_kind
