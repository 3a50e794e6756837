"""A file that is read in pieces, under a tiny budget, against the same file read whole."""

import bz2
import errno
import gzip
import io
import lzma
import random
import tempfile
import zipfile
from itertools import pairwise

import polars as pl
import pytest

from tcgraph import InputError, read, streaming
from tcgraph.formats.large import is_large
from tcgraph.model.building import joined

ROWS = 900


@pytest.fixture(autouse=True)
def _tiny_budget(monkeypatch):
    monkeypatch.setenv("TCGRAPH_MEMORY", "10k")


def table(header="from,to,time", row="{u},{v},{t}", last=(), end="\n"):
    """Rows in no order, with self-loops and repeats, and names that first show late."""
    draw = random.Random(1).randrange
    rows = [row.format(u=draw(4 + n // 150), v=draw(5), t=draw(60), x=draw(9), n=n) for n in range(ROWS)]
    return end.join([*filter(None, [header]), *rows, *last]) + end


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer, row_group_size=100)
    return buffer.getvalue()


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("rows.csv", content)
    return buffer.getvalue()


def assert_same(path, **options):
    whole, chunks = read(path, **options), list(streaming.read(path, **options))
    assert len(chunks) > 1
    assert all(chunk.names == whole.names and chunk.time_kind is whole.time_kind for chunk in chunks)
    assert all(a.times[-1] < b.times[0] for a, b in pairwise(filter(len, chunks)))
    union = joined(chunks, ordered=True)
    assert union == whole
    assert repr(list(union)) == repr(list(whole))
    assert union.dropped == whole.dropped
    return union


PRICED = "from,to,time,x", "{u},{v},{t},{x}"
TEXTS = {
    "plain": (table(), {}),
    "in order, no header": (table("", "a{u} a{v} {n}000"), {}),
    "one instant over many pieces": (table(last=["1,2,30"] * ROWS), {}),
    "undirected properties": (table(*PRICED), {"properties": "x", "directed": False}),
    "sums": (table(*PRICED, ["1,2,3,0.1"]), {"properties": "x", "repeats": "sum"}),
    "a property turns to text": (table(*PRICED, ["1,2,99,n/a"]), {"properties": "x"}),
    "durations": (table(*PRICED), {"duration": "x"}),
    "integers widen": (table(last=["1,2,2.5"]), {}),
    "durations widen": (table(*PRICED, ["1,2,3,0.5"]), {"duration": "x"}),
    "clocks widen": (table(row="{u},{v},08:{t:02}:00", last=["1,2,08:00:00.25"]), {}),
    "month first stays": (table(row="{u},{v},01/13/2024 8:{t:02}", last=["1,2,02/03/2024 8:00"] * 400), {}),
    "day and month open": (table(row="{u},{v},01/01/2024 8:{t:02}", last=["1,2,01/13/2024 8:00"]), {}),
    "a late 13th day": (table(row="{u},{v},02/03/2024 8:{t:02}", last=["1,2,02/13/2024 8:00"]), {}),
    "a late decimal comma": (table("u;v;time", "{u};{v};1,2{t:02}", ["1;2;7,5"]), {}),
    "decimal comma stays": (table("u;v;time", "{u};{v};{t},5", ["1;2;1,250"] * 900), {}),
    "where": (table(*PRICED), {"where": "x > 3 AND time < 50"}),
    "where on late text": (table(PRICED[0], "{u},{v},{t},0{x}", ["1,2,3,a", "1,2,4,7"]), {"where": "x != 7"}),
    "bad rows": (table(last=["x,y,soon"] * 900), {"skip_bad_rows": True}),
    "lone ends": (table(last=["alone,,", "", "Total,,9"]), {}),
    "line breaks in cells": (table(row='"a\n\n\n{u}","a\n\n\n{v}",{t}'), {}),
    "comments": (table(row="{u},{v},{t}\n# note"), {}),
    "returns": (table(end="\r"), {}),
    "windows": (table(end="\r\n"), {}),
    "colons": (table("", "a{u}::a{v}::{t}"), {}),
    "a count": (table(f"9 {ROWS}", "a{u} a{v} {t}"), {}),
    "lists and nobody": (table(row="{u},{v};{x},{t}"), {"split": ";", "missing": 0, "bipartite": True}),
    "parts": (table("a,b,day,hour", "{u},{v},{x},{t}"), {"columns": "a,b,day+hour"}),
    "hours widen": (table("a,b,day,dep", "{u},{v},{x},{x}", ["1,2,3,930"]), {"columns": "a,b,day+dep"}),
    "minutes widen": (table("a,b,day,dep", "{u},{v},{x},{t}", ["1,2,3,93000"]), {"columns": "a,b,day+dep"}),
    "attributes": (table(), {"attributes": {"role": {"1": "nurse", "2": "cook"}}, "without": "role=cook"}),
    "utf-16": (table(row="é{u},é{v},{t}").encode("utf-16"), {}),
    "a late code page": (table(last=["José,Zoë,4"]).encode("cp1252"), {}),
    **{
        pack.__module__: (pack(table().encode()), {}) for pack in (gzip.compress, bz2.compress, lzma.compress)
    },
    "zip": (zipped(table()), {}),
}


@pytest.mark.parametrize(("content", "options"), TEXTS.values(), ids=TEXTS)
def test_text_in_pieces_is_the_same_graph(saved, heard, content, options):
    assert_same(saved(content), **options)


@pytest.mark.parametrize(
    ("time", "doubt"), [("02/03/2024 8:{t:02}", "could be swapped"), ("1,2{t:02}", "decimals or thousands")]
)
def test_a_doubt_that_no_piece_settles_is_refused(saved, time, doubt):
    with pytest.raises(InputError, match=doubt):
        streaming.read(saved(table("u;v;time", "{u};{v};" + time)))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("options", [{}, {"properties": "x", "repeats": "sum"}, {"duration": "x"}])
@pytest.mark.parametrize("last", [[], ["-7,9000000000,-3,1"], ["77,,3,1"]])
def test_parquet_in_pieces_is_the_same_graph(saved, heard, pack, options, last):
    assert_same(saved(pack(parquet(pl.read_csv(table(*PRICED, last).encode())))), **options)


@pytest.mark.parametrize(
    "content", [table(last=["1,2,soon"]), table(row='"a\n{u}",{v},{t}', last=["1,2,soon"])]
)
def test_an_error_names_the_line_of_the_file(saved, content):
    with pytest.raises(InputError, match=f"Line {content.count(chr(10))} of .*'soon'"):
        streaming.read(saved(content))


def test_an_error_names_the_row_of_parquet(saved):
    with pytest.raises(InputError, match=f"Line {ROWS + 1} of .*empty"):
        streaming.read(saved(parquet(pl.read_csv(table(last=["1,2,"]).encode()))))


def test_messages_count_the_whole_file(saved, heard):
    path = saved(table(row="{u},{v},{t}\n{u},{v},{t}\n{u},,\n{u},{v},soon"))
    options = {"skip_bad_rows": True, "where": "time > 9", "missing": 9, "columns": "1,2,3"}
    read(path, **options)
    whole = sorted(heard.notes), sorted(heard.warnings)
    heard.notes.clear()
    heard.warnings.clear()
    list(streaming.read(path, **options))
    assert (sorted(heard.notes), sorted(heard.warnings)) == whole


def test_no_label_is_one_empty_chunk(saved, heard):
    path = saved(table())
    assert list(streaming.read(path, where="time < 0")) == [read(path, where="time < 0")]


@pytest.mark.parametrize(
    "options",
    [
        {"intervals": "time,x"},
        {"where": "x > AVG(x)"},
        {"attributes": "role=x,x"},
        {"attributes": {"role": {"1": "cook"}}, "where": "source_role = 'cook'"},
    ],
)
def test_what_needs_all_rows_is_refused(saved, options):
    with pytest.raises(InputError, match=r"needs all the rows at once.*tcgraph\.read"):
        streaming.read(saved(table(*PRICED)), **options)


def test_a_name_is_no_pattern(tmp_path):
    path = tmp_path / "day=1" / "rows[1]*.parquet"
    path.parent.mkdir()
    path.write_bytes(parquet(pl.read_csv(table().encode())))
    assert_same(path)


def test_a_broken_off_file_is_refused(saved):
    with pytest.raises(InputError, match="cannot be unpacked"):
        streaming.read(saved(gzip.compress(table().encode())[:-40]))


def test_a_full_disk_is_named(saved, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    file = Full()
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: file)
    with pytest.raises(InputError, match=r"No space left.*TMPDIR"):
        streaming.read(saved(table()))
    assert file.closed


def test_only_tables_past_the_budget_are_large(saved, monkeypatch):
    frame = pl.read_csv(table().encode())
    assert not is_large(saved(frame.write_ndjson()))
    for content in (table(), gzip.compress(table().encode()), parquet(frame)):
        monkeypatch.setenv("TCGRAPH_MEMORY", "80k")
        assert is_large(saved(content))
        monkeypatch.setenv("TCGRAPH_MEMORY", "100k")
        assert not is_large(saved(content))
