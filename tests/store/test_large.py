import pytest

from tcgraph import generate


@pytest.mark.long
def test_ten_million_labels_need_only_the_test_servers_heap_of_1_gb(store, name):
    graph = generate.gnp(50_000, 0.00801)
    assert len(graph) > 10_000_000
    store.save(name, graph)
    done = 0
    for chunk in store.stream(name):
        assert (chunk.times == graph.times[done : done + len(chunk)]).all()
        assert (chunk.sources == graph.sources[done : done + len(chunk)]).all()
        done += len(chunk)
    assert done == len(graph)
    store.drop(name)
    assert name not in store
