"""Writing a graph as a table that reads back the same with no option."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO

import numpy as np
import polars as pl

from tcgraph import progress, time
from tcgraph.errors import InputError
from tcgraph.formats import vocabulary
from tcgraph.formats.atomic import atomic, check_writable
from tcgraph.formats.escaping import escape, property_cells
from tcgraph.graph import TemporalGraph, duration_ticks
from tcgraph.time import Ticks, TimeKind

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_PACKINGS = (".gz", ".bz2", ".xz", ".zip")
_ROWS_AT_ONCE = 500_000
# Other delimiters are quoted too, so that no reader has to guess.
_NEEDS_QUOTES = r'^[#%`]|[",;|\t\r\n]'


def write(graph: TemporalGraph, path: str | Path) -> None:
    """Write `.csv` or `.tsv`, packed if `.gz`, `.bz2`, `.xz` or `.zip` follows. `-` is standard output.

    The file appears whole or not at all. Properties come back when `read` is given their names.
    """
    delimiter, packing = _format_of(path)
    try:
        header, rows = _table(graph)
        heading = delimiter.join(_quoted(pl.Series(header)))
    except UnicodeEncodeError as error:
        raise InputError(
            f"{error.object!r} is not valid Unicode, so it cannot be written: rename it."
        ) from None
    with (
        progress.task(f"Writing {path}", rows.height) as task,
        atomic(path) as file,
        _packed(file, packing, Path(path).stem) as stream,
    ):
        stream.write(f"{_declaration(graph)}{heading}\n".encode())
        for part in rows.iter_slices(_ROWS_AT_ONCE):
            stream.write(
                part.write_csv(include_header=False, separator=delimiter, quote_style="never").encode()
            )
            task.advance(part.height)


def check_target(path: str | Path, *inputs: str | Path) -> None:
    """Refuse, before long work, a file that `write` could not write or that is one of the `inputs`."""
    check_writable(path, *inputs)
    _format_of(path)


def _format_of(path: str | Path) -> tuple[str, str]:
    if str(path) == "-":
        return ",", ""
    name = Path(path).name.lower()
    packing = next((suffix for suffix in _PACKINGS if name.endswith(suffix)), "")
    for extension, delimiter in _DELIMITERS.items():
        if name.endswith(extension + packing):
            return delimiter, packing
    raise InputError(
        f"The extension of {path} names no format that can be written: end it in "
        f"{' or '.join(_DELIMITERS)}, and add one of {', '.join(_PACKINGS)} to pack it."
    )


@contextmanager
def _packed(file: BinaryIO, packing: str, member: str) -> Iterator[IO[bytes] | io.BufferedIOBase]:
    stream: IO[bytes] | io.BufferedIOBase
    if packing == ".zip":
        entry = zipfile.ZipInfo(member)
        entry.compress_type = zipfile.ZIP_DEFLATED
        with zipfile.ZipFile(file, "w") as archive, archive.open(entry, "w", force_zip64=True) as stream:
            yield stream
    elif packing == ".gz":
        with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as stream:
            yield stream
    elif packing:
        with bz2.BZ2File(file, "wb") if packing == ".bz2" else lzma.LZMAFile(file, "wb") as stream:
            yield stream
    else:
        yield file


def _declaration(graph: TemporalGraph) -> str:
    """A comment for the rare table whose header and rows would leave the reader in doubt."""
    unseen_kind = not len(graph) and graph.time_kind is not TimeKind.INTEGER
    misleading = any(_could_mislead(graph, name) for name in graph.properties)
    if not unseen_kind and not misleading:
        return ""
    return f"# tcgraph: {'directed' if graph.directed else 'undirected'}, {graph.time_kind} times\n"


def _could_mislead(graph: TemporalGraph, name: str) -> bool:
    """Could the reader take this property for the direction, or for a part of the time?"""
    texts = [value for value in set(graph.properties[name]) if isinstance(value, str)]
    if vocabulary.words(name) == ["type"] and any(re.search("(?i)directed", text) for text in texts):
        return True
    return graph.time_kind is TimeKind.CLOCK and any(map(vocabulary.DATE.fullmatch, texts))


def _table(graph: TemporalGraph) -> tuple[list[str], pl.DataFrame]:
    header = list(vocabulary.DIRECTED_HEADER if graph.directed else vocabulary.UNDIRECTED_HEADER)
    names = _quoted(pl.Series([escape(name) for name in graph.names], dtype=pl.String))
    columns = [names.gather(graph.sources), names.gather(graph.targets), _times(graph)]
    durations = duration_ticks(graph)
    if durations.any() or any(vocabulary.words(name) == ["travel", "time"] for name in graph.properties):
        header.append(vocabulary.TRAVEL_TIME)
        columns.append(_spans(graph.time_kind, durations))
    for name, values in graph.properties.items():
        header.append(escape(name))
        columns.append(_quoted(pl.Series(property_cells(values.tolist()), dtype=pl.String)))
    isolated = np.ones(len(names), np.bool_)
    isolated[graph.sources] = isolated[graph.targets] = False
    edges = pl.DataFrame({str(position): column for position, column in enumerate(columns)})
    return header, pl.concat([edges, names.filter(pl.Series(isolated)).to_frame("0")], how="diagonal")


def _quoted(cells: pl.Series) -> pl.Series:
    quoted = '"' + cells.str.replace_all('"', '""', literal=True) + '"'
    return quoted.zip_with(cells.str.contains(_NEEDS_QUOTES).fill_null(False), cells)


def _times(graph: TemporalGraph) -> pl.Series:
    if graph.time_kind is TimeKind.DATETIME:
        return pl.Series(graph.times).dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ")
    if graph.time_kind is TimeKind.CLOCK:
        seconds = pl.Series(graph.times.view(np.int64))
        parts = [
            part.cast(pl.String).str.zfill(2) for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)
        ]
        return parts[0] + ":" + parts[1] + ":" + parts[2]
    return pl.Series(graph.times)


def _spans(kind: TimeKind, ticks: Ticks) -> pl.Series:
    if kind is not TimeKind.DATETIME:
        return pl.Series(time.tick_floats(ticks) if kind is TimeKind.DECIMAL else ticks)
    seconds, fraction = (pl.Series(part).cast(pl.String) for part in np.divmod(ticks, time.MICROSECONDS))
    return seconds + ("." + fraction.str.zfill(6)).str.replace(r"\.?0*$", "")
