from hypothesis import given
from hypothesis import strategies as st

import tcgraph
from tcgraph import Rule
from tests import reference
from tests.graphs import graphs, labels_of, quick


@quick(500)
@given(graphs(7, 30), st.booleans())
def test_arrivals_match_the_reference(graph, strict):
    expected = reference.arrivals_from(labels_of(graph), graph.directed, "0", strict)
    found = tcgraph.foremost_arrivals(graph, "0", rule=Rule(strict))
    assert {row.vertex: row.arrival for row in found.arrivals} == expected
    assert tcgraph.journey(graph, "0", "1", rule=Rule(strict)).arrival == expected.get("1")
