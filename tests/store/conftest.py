"""A store on the real server, a name of each test's own, and a small graph to put there."""

import secrets
from contextlib import suppress

import pytest

from tcgraph import connect
from tcgraph.errors import TcgraphError
from tcgraph.graph import TemporalGraph


@pytest.fixture(scope="module")
def store(neo4j):
    with connect() as connected:
        yield connected


@pytest.fixture
def name(store):
    chosen = f"g{secrets.token_hex(4)}"
    yield chosen
    with suppress(TcgraphError):
        store.drop(chosen)


@pytest.fixture
def ward():
    sources, targets = ["ann", "bo", "cy", "ann", "ann"], ["bo", "cy", "ann", "bo", "cy"]
    return TemporalGraph.from_arrays(sources, targets, [1, 2, 3, 4, 5], vertices=["di"])


@pytest.fixture
def saved(store, name, ward):
    store.save(name, ward)
    return name


@pytest.fixture
def count(store):
    """The one number that a query returns."""
    return lambda query, **parameters: next(iter(store.cypher(query, parameters)[0].values()))


@pytest.fixture
def edit(store, name):
    """Run Cypher that writes, with the test's graph as $name."""
    return lambda query, **parameters: store.cypher(query, {"name": name, **parameters}, write=True)
