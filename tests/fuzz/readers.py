"""Trials of the readers and writers: a right graph or an InputError, and nothing else."""

import io
import zipfile
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl

import tcgraph
from tcgraph import InputError
from tcgraph.graph import select
from tcgraph.runtime import progress
from tests.fuzz import reader_files as files
from tests.fuzz.reader_samples import Row, Sample, sample

_SPLINTERS = [
    *[
        b"",
        b'"',
        b",",
        b"\n",
        b"\r",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"-",
        b".",
        b":",
        b"#",
        b"<",
        b"{",
        b"[",
        b"9",
    ],
    *[b"9" * 30, b"e999", b"nan", b"\\ud800", "²".encode(), "٣".encode()],
]


class _Quiet(progress.Listener):
    def warn(self, text):
        pass


def _quietly(function, *arguments, **options):
    with progress.reporting_to(_Quiet()):
        return function(*arguments, **options)


def _saved(folder, content):
    path = folder / "table"
    path.write_bytes(content)
    return path


def _check_file(draw, folder, maker, *, may_refuse=False):
    table, content, options = maker(draw)
    path = _saved(folder, files.packed(draw, content))
    if may_refuse:
        with suppress(InputError):
            table.check(_quietly(tcgraph.read, path, **options))
    else:
        table.check(_with_columns_if_asked(tcgraph.read, path, **options))


def _with_columns_if_asked(function, subject, **options):
    """Names that look like dates may leave the roles in doubt. No other refusal is excused."""
    try:
        return _quietly(function, subject, **options)
    except InputError as error:
        # Dates under From and To could be an interval's.
        if "a source, a target and a time." not in str(error) and "('From' and " not in str(error):
            raise
    return _quietly(function, subject, columns=[1, 2, 3], **options)


def trial_delimited_text(draw, folder):
    _check_file(draw, folder, files.text_file, may_refuse=True)


def trial_json(draw, folder):
    _check_file(draw, folder, files.json_file)


def trial_parquet(draw, folder):
    _check_file(draw, folder, files.parquet_file)


def trial_workbook(draw, folder):
    _check_file(draw, folder, files.workbook_file, may_refuse=True)


def trial_xml(draw, folder):
    _check_file(draw, folder, draw.choice([files.gexf_file, files.graphml_file]))


def trial_feed(draw, folder):
    table, members = files.feed_tables(draw)
    for name, content in members.items():
        (folder / name).write_bytes(content)
    path = draw.choice([folder, _saved(folder, files.zipped(members))])
    table.check(_quietly(tcgraph.read, path, date="2024-01-08"))


def trial_static_graph(draw, folder):
    table = sample(draw)
    rows = [Row(row.source, row.target, 0, 0, ()) for row in table.rows]
    header = draw.choice([["source", "target"], ["u", "v"]])
    content, options = files.delimited_text(draw, header, [row[:2] for row in rows])
    with suppress(InputError):
        graph = _quietly(tcgraph.read_static, _saved(folder, content), directed=table.directed, **options)
        Sample("integer", table.directed, rows, [], []).check(graph)


def trial_data_frames(draw, folder):
    table = sample(draw, hostile=True)
    columns = files.typed_columns(draw, table)
    for function, frame in ((tcgraph.from_polars, pl.DataFrame), (tcgraph.from_pandas, pd.DataFrame)):
        table.check(
            _with_columns_if_asked(
                function, frame(columns), directed=table.directed, properties=table.properties
            )
        )


def trial_networkx(draw, folder):
    table = replace(sample(draw, hostile=True), directed=True, isolated=["alone"])
    network = nx.MultiDiGraph()
    network.add_node("alone")
    for row, time, span in zip(table.rows, table.column("time"), table.column("duration"), strict=True):
        values = dict(zip(table.properties, row.values, strict=True))
        network.add_edge(row.source, row.target, when=draw.choice([time, [time]]), takes=span, **values)
    table.check(
        _quietly(tcgraph.from_networkx, network, time="when", duration="takes", properties=table.properties)
    )


def _any_graph(draw):
    table = sample(draw, hostile=True)
    table.isolated = draw.sample(["alone", " ", "#", "=x", "a b", "Total"], draw.randrange(3))
    graph = _quietly(table.graph)
    if draw.random() < 0.05:
        table.rows, table.isolated = [], list(graph.names)
        graph = select(graph, np.zeros(len(graph), bool))
    return table, graph


def trial_file_round_trip(draw, folder):
    table, graph = _any_graph(draw)
    extension = draw.choice([".csv", ".tsv", ".parquet", ".jsonl", ".gexf", ".graphml"])
    path = folder / f"graph{extension}{draw.choice(['', '', '', '.gz', '.bz2', '.xz', '.zip'])}"
    tcgraph.write(graph, path)
    again = _quietly(tcgraph.read, path, properties=table.properties)
    table.check(again)
    assert again == graph, (path.name, table)


def trial_frame_round_trip(draw, folder):
    table, graph = _any_graph(draw)
    out, back = draw.choice(
        [(tcgraph.to_polars, tcgraph.from_polars), (tcgraph.to_pandas, tcgraph.from_pandas)]
    )
    assert _quietly(back, out(graph), properties=table.properties) == graph, (out.__name__, table)


def trial_networkx_round_trip(draw, folder):
    table = sample(draw, hostile=True)
    table.isolated = ["alone"]
    graph = _quietly(table.graph)
    assert (
        _quietly(tcgraph.from_networkx, tcgraph.to_networkx(graph), properties=table.properties) == graph
    ), table


def _damaged(draw, content):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(content) + 1)
        if draw.random() < 0.4:
            content = content[:at] + draw.randbytes(1) + content[at + 1 :]
        else:
            content = (
                content[:at]
                + draw.choice(_SPLINTERS)
                + content[at + draw.choice([0, 0, 1, 1, 4, 30, 9999]) :]
            )
    return content


def trial_damaged_bytes(draw, folder):
    _, content, options = draw.choice(files.MAKERS)(draw)
    if draw.random() < 0.2:
        content = _damaged(draw, files.packed(draw, content))
    elif content.startswith(b"PK"):  # else the checksum would be all that is tried
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = draw.choice([name for name in members if "theme" not in name and "Props" not in name])
        content = files.zipped(members | {name: _damaged(draw, members[name])})
    else:
        content = _damaged(draw, content)
    skip = {"skip_bad_rows": draw.random() < 0.5}
    function, options = draw.choice([(tcgraph.read, options), (tcgraph.read, {}), (tcgraph.read_static, {})])
    with suppress(InputError):
        graph = _quietly(function, _saved(folder, content), **options, **skip)
        assert all(step.source != step.target for step in graph)
