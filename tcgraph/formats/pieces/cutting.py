"""A Parquet or delimited file as one table after another."""

import codecs
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import IO

from tcgraph.formats.files.decoding import utf8_blocks
from tcgraph.formats.files.unpacking import MAX_LINE_BYTES, ZIP, Stream, line_too_long, unpacked
from tcgraph.formats.options import ReadOptions
from tcgraph.formats.pieces.runs import needing_room
from tcgraph.formats.registry import DELIMITED_TEXT, Format, recognise
from tcgraph.formats.source import Source
from tcgraph.formats.tables import parquet
from tcgraph.formats.tables.table import BadRows, Table
from tcgraph.formats.tables.text import delimited

_OPENING_BYTES = 2**22
# What a row of two ends and a time takes: as text, and at the least in Parquet.
_TEXT_BYTES_A_ROW = 16
_PARQUET_BYTES_A_ROW = 4


class SampledFile(Source):
    """A file on disk whose `content` is only its opening. `size` is that of the whole, unpacked.

    For a compressed file the size is an estimate, from how much the opening shrank.
    """

    def __init__(self, path: str | Path, options: ReadOptions) -> None:
        super().__init__(path, options, timed=True)
        self._place = Path(path).expanduser().absolute()
        with self._opened() as (file, stream):
            self.is_compressed = stream is not file
            self._opening = stream.read(_OPENING_BYTES)
            share = file.tell() / max(os.fstat(file.fileno()).st_size, 1)
        is_whole = len(self._opening) < _OPENING_BYTES
        self.size = len(self._opening) if is_whole else int(_OPENING_BYTES / share)

    @cached_property
    def content(self) -> bytes:
        return self._opening

    @cached_property
    def text(self) -> bytes:
        """Enough of the text, in any encoding, to tell its format."""
        return self._opening[:65536].replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16)

    @cached_property
    def format(self) -> Format | None:
        """The file's format, if that can be read in pieces."""
        if self._opening.startswith(ZIP):
            return None
        found = recognise(self)
        return found if found is DELIMITED_TEXT or found.name == "Parquet" else None

    @cached_property
    def rows(self) -> int:
        """About how many rows there are."""
        if self.format is DELIMITED_TEXT:
            lines = max(self._opening.count(b"\n"), self._opening.count(b"\r"))
            return lines * self.size // max(len(self._opening), 1)
        if self.is_compressed:
            return self.size // _PARQUET_BYTES_A_ROW
        return parquet.shape_of(self._place, self.title)[0]

    def tables(self, rows_a_piece: int) -> Iterator[tuple[Table, BadRows]]:
        """Each piece, from the start, and what takes its bad rows. A piece of wide rows has fewer."""
        if self.format is DELIMITED_TEXT:
            yield from delimited.read_pieces(partial(self._lines, rows_a_piece * _TEXT_BYTES_A_ROW), self)
            return
        with self._unpacked_on_disk() as file:
            for table in parquet.read_pieces(file, self.title, 3 * rows_a_piece):
                yield table, BadRows(self.title, self.options.skip_bad_rows)

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], Stream]]:
        with (
            self._place.open("rb") as file,
            unpacked(file, self.title, is_limited=False) as stream,
        ):
            yield file, stream

    def _blocks(self, size: int) -> Iterator[bytes]:
        """The unpacked bytes, and then an empty block."""
        with self._opened() as (_, stream):
            yield from iter(partial(stream.read, size), b"")
        yield b""

    def _lines(self, size: int) -> Iterator[tuple[bytes, bool]]:
        """Whole lines in UTF-8, about `size` bytes at a time, and whether more follow."""
        ready, rest = b"", b""
        for block in utf8_blocks(self._blocks(size), self.title, self.options.encoding):
            rest += block
            # A return at the very end may yet be followed by its line feed.
            end = rest.rfind(b"\n") + 1 or rest.rfind(b"\r", 0, -1) + 1
            if end:
                if ready:
                    yield ready, True
                ready, rest = rest[:end], rest[end:]
            elif len(rest) > MAX_LINE_BYTES:
                raise line_too_long(self.title)
        yield ready + rest, False

    @contextmanager
    def _unpacked_on_disk(self) -> Iterator[Path | IO[bytes]]:
        """Parquet is read from its end, so a compressed file is first unpacked into a temporary one."""
        if not self.is_compressed:
            yield self._place
            return
        with needing_room(self.title):
            copy = tempfile.TemporaryFile()  # noqa: SIM115
        with needing_room(self.title), copy:
            copy.writelines(self._blocks(_OPENING_BYTES))
            copy.seek(0)
            yield copy
