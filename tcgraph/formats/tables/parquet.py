"""Parquet files."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import polars as pl

from tcgraph.errors import InputError
from tcgraph.formats.files.unpacking import check_shape, too_large
from tcgraph.formats.source import Source
from tcgraph.formats.tables.table import Table
from tcgraph.formats.tables.text.preamble import declaration
from tcgraph.formats.tables.typed import declaration_of, frame_table, graph_frame
from tcgraph.graph import TemporalGraph
from tcgraph.model.consistency import MAX_LABELS


def read(source: Source) -> Table:
    content, title = source.content, source.title
    with _refusing_damage(title):
        scan = pl.scan_parquet(io.BytesIO(content))
        columns = len(scan.collect_schema())
        check_shape(title, columns)
        rows = scan.select(pl.len()).collect().item()
        if rows > MAX_LABELS:
            raise too_large(f"{title} has over {MAX_LABELS:,} rows")
        check_shape(title, columns, rows)
        note = pl.read_parquet_metadata(io.BytesIO(content)).get("tcgraph")
        frame = pl.read_parquet(io.BytesIO(content))
        return frame_table(frame, title, "Parquet", declaration([note]) if note else None)


def shape_of(file: Path | IO[bytes], title: str) -> tuple[int, int]:
    """The numbers of rows and of columns, from the file's footer."""
    with _refusing_damage(title):
        scan = _scan(file)
        return scan.select(pl.len()).collect().item(), len(scan.collect_schema())


def read_pieces(file: Path | IO[bytes], title: str, cells_a_piece: int) -> Iterator[Table]:
    """The rows of a file on disk, as one table after another."""
    rows, columns = shape_of(file, title)
    check_shape(title, columns)
    step = max(cells_a_piece // max(columns, 1), 1)
    with _refusing_damage(title):
        note = pl.read_parquet_metadata(_rewound(file)).get("tcgraph")
        declared = declaration([note]) if note else None
        for first in range(0, max(rows, 1), step):
            frame = _scan(file).slice(first, step).collect().rechunk()
            yield replace(
                frame_table(frame, title, "Parquet", declared, first + 1), has_more=first + step < rows
            )


def _scan(file: Path | IO[bytes]) -> pl.LazyFrame:
    return pl.scan_parquet(_rewound(file), glob=False, hive_partitioning=False)


def _rewound(file: Path | IO[bytes]) -> Path | IO[bytes]:
    if not isinstance(file, Path):
        file.seek(0)
    return file


@contextmanager
def _refusing_damage(title: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{title} is a damaged Parquet file ({cause}): fetch or write it again.") from error


def write(graph: TemporalGraph, stream: IO[bytes]) -> None:
    buffer = io.BytesIO()
    graph_frame(graph).write_parquet(buffer, metadata={"tcgraph": declaration_of(graph)})
    stream.write(buffer.getbuffer())
