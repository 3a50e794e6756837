"""Reading 1.4 million rows of text, beside TGLib's loader."""

import tempfile
import zipfile

import pytglib

import tcgraph
from benchmarks.common import agree, path_of, print_table, timed


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path_of("sp_copresence_sfhh")) as archive:
        file = archive.extract(archive.namelist()[0], folder)
        graph, ours = timed(lambda: tcgraph.read(file), 6)
        edges, theirs = timed(lambda: pytglib.load_ordered_edge_list(file), 3)
    agree("size", (len(graph.names), len(graph)), (edges.getNumberOfNodes(), edges.getNumberOfEdges()))
    row = (len(graph), theirs, ours, theirs / ours)
    print_table("Reading text", ["Rows", "TGLib, s", "tcgraph, s", "Ratio"], [row])


if __name__ == "__main__":
    main()
