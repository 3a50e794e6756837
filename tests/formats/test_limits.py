"""Each limit refuses before the work, or the memory, that it guards against."""

import bz2
import gzip
import io
import json
import lzma
import random
import sys
import tracemalloc
import zipfile

import polars as pl
import pytest
import xlsxwriter

from tcgraph import InputError, read
from tcgraph.formats.files import unpacking
from tcgraph.formats.tables import jsonl, workbook
from tcgraph.formats.tables.text import delimited
from tcgraph.formats.tables.text.dialect import Dialect
from tests.formats.test_gtfs import feed_file

MIB = 2**20
ROWS = b"u,v,time\n" + b"ann,bo,1\n" * MIB
HEADINGS = [f"c{n}" for n in range(unpacking.MAX_COLUMNS + 1)]


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table", content)
    return buffer.getvalue()


PACKINGS = {
    "plain": lambda content: content,
    "gz": lambda content: gzip.compress(content, 1),
    # Streams may follow one another, which spares packing the whole.
    "bz2": lambda content: bz2.compress(content[:9000], 1) * (len(content) // 9000),
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": zipped,
    "gz in gz": lambda content: gzip.compress(gzip.compress(content, 0), 1),
    "zip in gz": lambda content: gzip.compress(zipped(content)),
}


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 8 * MIB)
    monkeypatch.setattr(unpacking, "_HELD_ON_TRUST", MIB // 4)
    monkeypatch.setattr(unpacking, "_CHUNK", MIB // 16)


@pytest.fixture
def forbid(monkeypatch):
    return lambda owner, name: monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail(f"{name} ran"))


def pipe(monkeypatch, content):
    stream = io.BytesIO(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    return stream


def held_while_refusing(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("packing", PACKINGS)
def test_too_much_content_is_never_held(packing, saved, monkeypatch):
    content = PACKINGS[packing](ROWS)
    pipe(monkeypatch, content)
    for path in (saved(content), "-"):
        assert held_while_refusing(path, "bytes unpacked") < 2 * MIB


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("packing", PACKINGS)
def test_content_that_was_measured_first_comes_whole(packing, saved, monkeypatch):
    content = ROWS[:9000] * 60
    pipe(monkeypatch, PACKINGS[packing](content))
    assert unpacking.load(saved(PACKINGS[packing](content))) == unpacking.load("-") == content


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("packing", ["plain", "zip"])
def test_a_stated_size_is_refused_unread(packing, saved, forbid):
    forbid(unpacking, "_checked_chunks")
    with pytest.raises(InputError, match=r"bytes unpacked.*in pieces, by tcgraph\.streaming\.read"):
        read(saved(PACKINGS[packing](ROWS)))


def test_too_many_layers_are_refused_by_their_first_bytes(saved):
    content = ROWS
    for _ in range(4):
        content = gzip.compress(content, 0)
    assert held_while_refusing(saved(content), "compressed more than 3") < 2 * MIB


@pytest.mark.usefixtures("small_limits")
def test_an_endless_line_is_read_no_further(monkeypatch):
    stream = pipe(monkeypatch, b"u,v,time\n" + b"x" * 4 * MIB)
    with pytest.raises(InputError, match="a line of over"):
        read("-")
    assert stream.tell() <= 2 * unpacking._CHUNK


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_wide_text_is_refused_by_two_rows(delimiter, saved, forbid, monkeypatch):
    forbid(delimited, "survey")
    seen, split = set(), Dialect.split
    monkeypatch.setattr(Dialect, "split", lambda self, line: seen.add(line) or split(self, line))
    rows = [HEADINGS] + [[str(n)] * len(HEADINGS) for n in range(20)]
    with pytest.raises(InputError, match="over 10,000 columns"):
        read(saved("\n".join(map(delimiter.join, rows))))
    assert len(seen) == 2


def test_a_wide_header_is_not_sought_cell_by_cell(saved, monkeypatch):
    sought = []
    monkeypatch.setattr(delimited, "_occurrences", lambda _, cell, __: sought.append(cell) or 1)
    with pytest.raises(InputError, match="over 10,000 columns"):
        read(saved(",".join(HEADINGS)))
    assert len(sought) < 100


def test_long_text_in_a_cell_is_not_columns(saved):
    words = " ".join(random.Random(0).choices(["so", "on"], k=11_000))
    assert len(read(saved(f'u,v,time,note\na,b,1,{words}\nb,c,2,{words}\nc,d,3,"{"," * 11_000}"\n'))) == 3


@pytest.mark.parametrize("form", ["{0}\n{0}\nbroken", "[{0}, broken"])
def test_wide_json_is_refused_by_its_first_record(form, saved, forbid):
    forbid(jsonl, "records_table")
    with pytest.raises(InputError, match="over 10,000 columns"):
        read(saved(form.format(json.dumps(dict.fromkeys(HEADINGS, 1)))))


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize(("columns", "rows", "message"), [(101, 1, "over 100 columns"), (9, MIB, "spans")])
def test_parquet_is_refused_by_its_footer(columns, rows, message, tmp_path, forbid, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_COLUMNS", 100)
    pl.select(**dict.fromkeys(HEADINGS[:columns], pl.repeat(True, rows))).write_parquet(tmp_path / "t")
    forbid(pl, "read_parquet")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t")


@pytest.mark.parametrize(("row", "column", "message"), [(0, 10_000, "over 10,000"), (10**6, 9000, "spans")])
def test_a_workbook_with_a_far_cell_is_not_laid_out(row, column, message, tmp_path, forbid):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["u", "v", "time"])
        sheet.write(row, column, "stray")
    forbid(workbook.fastexcel, "read_excel")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t.xlsx")


def test_a_far_cell_with_only_a_format_does_not_count(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["u", "v", "time"])
        sheet.write_row(1, 0, ["a", "b", 1])
        sheet.write_blank(10**6, 16_000, None, book.add_format({"bold": True}))
    assert len(read(tmp_path / "t.xlsx")) == 1


@pytest.mark.parametrize(
    ("document", "key"),
    [
        ("<graphml>{}<graph/></graphml>", '<key id="{}"/>'),
        ('<gexf><graph><attributes class="edge">{}</attributes></graph></gexf>', '<attribute id="{}"/>'),
    ],
)
def test_xml_is_refused_by_the_attributes_that_it_declares(document, key, saved):
    with pytest.raises(InputError, match="over 10,000 columns"):
        read(saved(document.format("".join(map(key.format, HEADINGS)))))


def test_a_wide_file_of_a_feed_is_not_parsed(tmp_path, forbid):
    forbid(pl, "read_csv")
    with pytest.raises(InputError, match=r"trips\.txt.*over 10,000 columns"):
        read(feed_file(tmp_path, trips=",".join(HEADINGS)))
