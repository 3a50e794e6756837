"""The bytes of a file, unpacked. The content decides how, never the extension."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, TypeAlias, cast

from tcgraph.errors import InputError, suggest
from tcgraph.utils.options import either

Stream: TypeAlias = IO[bytes] | io.BufferedIOBase

MAX_BYTES = 4 * 2**30
MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 10_000
MAX_EXPANDED_LABELS = 10_000_000
FEED_FILE = "stop_times.txt"
PACKINGS = (".gz", ".bz2", ".xz", ".zip")
ARCHIVES = (".tar", ".tgz", ".tbz2", ".txz")
_CHUNK = 2**23
# No more than this is held of content that may yet prove too large.
_HELD_ON_TRUST = 2**28
_MAX_LAYERS = 3
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)")
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_HAS_NO_LINES = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<[?g!]|\[\s*\{)|(\xff\xfe|\xfe\xff\0)<"  # XML, a JSON array
    rb"|PAR1|PK\x03|\xd0\xcf\x11\xe0|\x1f\x8b|BZh|\xfd7zXZ"
)
PAPERWORK = re.compile(r"\.|readme|licen[cs]e|citation", re.IGNORECASE)


def file_title(path: str | Path) -> str:
    """What messages call the file."""
    return "standard input" if str(path) == "-" else str(path)


def load(path: str | Path, *, opens_zip: bool = True) -> bytes:
    """The content of a file, or of standard input for `-`, out of any gzip, bzip2, xz or zip of one file.

    A zip of several files stays closed, as does any if not `opens_zip`.
    """
    title = file_title(path)
    with ExitStack() as opened:
        return unpack(_rewindable(_source(path, opened), title, opened), title, opens_zip=opens_zip)


def unpack(stream: Stream, title: str, *, opens_zip: bool = True) -> bytes:
    """The same for a stream that can be rewound."""
    with unpacked(stream, title, opens_zip=opens_zip) as content:
        return read_limited(content, title)


@contextmanager
def unpacked(
    stream: Stream, title: str, *, opens_zip: bool = True, is_limited: bool = True
) -> Iterator[Stream]:
    """The content as a stream, to be unpacked as it is read. Damage that shows meanwhile is worded here."""
    with ExitStack() as opened:
        try:
            for depth in range(_MAX_LAYERS + 1):
                inner = _open_packed(
                    stream, title, is_outermost=depth == 0, opens_zip=opens_zip, is_limited=is_limited
                )
                if inner is None:
                    yield stream
                    return
                opened.callback(inner.close)
                stream = inner
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"{title} cannot be unpacked ({error}): fetch or pack it again.") from error
    raise InputError(f"{title} is compressed more than {_MAX_LAYERS} times over: unpack it first.")


def _source(path: str | Path, opened: ExitStack) -> IO[bytes]:
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input: pipe a table in, or name a file.")
        return sys.stdin.buffer
    try:
        return opened.enter_context(Path(path).expanduser().open("rb"))
    except FileNotFoundError:
        neighbours = (other.name for other in Path(path).parent.glob("*"))
        hint = suggest(Path(path).name, neighbours)
        raise InputError(f"There is no file {path}: check the path.{hint}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder: name a file in it.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} cannot be opened ({error}): check its path and permissions.") from error


def _rewindable(source: IO[bytes], title: str, opened: ExitStack) -> IO[bytes]:
    """A file as it is, or a copy of what comes through a pipe."""
    with suppress(OSError):  # a stream with no file behind it
        check_size(os.fstat(source.fileno()).st_size, title)
        if source.seekable() and source.tell() == 0:
            return source
    copy = opened.enter_context(tempfile.SpooledTemporaryFile(_HELD_ON_TRUST))  # noqa: SIM115
    try:
        for chunk in _checked_chunks(source, title):
            copy.write(chunk)
        copy.seek(0)
    except OSError as error:
        with suppress(OSError):  # closing tries the failed write again
            copy.close()
        raise InputError(
            f"{title} cannot be copied to a temporary file ({error}): name a file, "
            "or set TMPDIR to a folder with room."
        ) from error
    return copy


def _open_packed(
    stream: Stream, title: str, *, is_outermost: bool, opens_zip: bool, is_limited: bool
) -> Stream | None:
    """What lies one layer further in, to be unpacked only as it is read."""
    start = stream.read(10)
    stream.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream, mode="rb")
    if _BZIP2.match(start):
        return bz2.BZ2File(stream)
    if start.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(cast(IO[bytes], stream))
    if start.startswith(ZIP):
        # A zip is read from its end, which inside another layer may lie past the limit.
        archive = zipfile.ZipFile(stream if is_outermost else io.BytesIO(read_limited(stream, title)))
        if is_limited:
            check_size(sum(member.file_size for member in archive.infolist()), title)
        if opens_zip and _kind_of(archive) is None and (only := _only_member(archive)):
            return archive.open(only)
        stream.seek(0)
    return None


def archive_kind(content: bytes) -> str | None:
    """The format that a sound zip is, if it is more than a wrapper."""
    return _kind_of(zipfile.ZipFile(io.BytesIO(content))) if content.startswith(ZIP) else None


def _kind_of(archive: zipfile.ZipFile) -> str | None:
    names = {PurePosixPath(member.filename).name for member in zip_members(archive)}
    if "[Content_Types].xml" in names:
        return "workbook"
    return "GTFS" if FEED_FILE in names or {"stops.txt", "trips.txt"} <= names else None


def zip_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [m for m in archive.infolist() if not m.filename.endswith("/") and "__MACOSX" not in m.filename]


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    files = zip_members(archive)
    members = [m for m in files if not PAPERWORK.match(PurePosixPath(m.filename).name)] or files
    return members[0] if len(members) == 1 else None


def read_limited(stream: Stream, title: str) -> bytes:
    """All of a stream that can be rewound. A long one is measured first, and read again if it fits."""
    held: list[bytes] = []
    size = 0
    for chunk in _checked_chunks(stream, title):
        size += len(chunk)
        if size <= _HELD_ON_TRUST:
            held.append(chunk)
        else:
            held.clear()
    if size <= _HELD_ON_TRUST:
        return b"".join(held)
    stream.seek(0)
    return stream.read(size)


def _checked_chunks(stream: Stream, title: str) -> Iterator[bytes]:
    size, has_lines = 0, True
    while chunk := stream.read(_CHUNK):
        if size == 0:
            has_lines = not _HAS_NO_LINES.match(chunk)
        size += len(chunk)
        check_size(size, title)
        # Refusing here spares unpacking gigabytes that could never be a table.
        if has_lines and len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
            raise line_too_long(title)
        yield chunk


def check_size(size: int, title: str) -> None:
    if size > MAX_BYTES:
        raise too_large(f"{title} holds over {MAX_BYTES:,} bytes unpacked")


def too_large(problem: str) -> InputError:
    in_pieces = either(python="tcgraph.streaming.read", command_line="`tcgraph load FILE --packed`")
    return InputError(
        f"{problem}, which is too much to read at once: split it into windows of time. "
        f"One file of Parquet or delimited text can instead be read in pieces, by {in_pieces}."
    )


def check_shape(title: str, columns: int, rows: int = 0, *, cell_bytes: int = 1) -> None:
    """Refuse a table by its shape. A format that leaves out empty cells can hold a vast one in few bytes."""
    if columns > MAX_COLUMNS:
        raise InputError(f"{title} has over {MAX_COLUMNS:,} columns: give a table with one edge a row.")
    if rows * columns * cell_bytes > MAX_BYTES:
        raise InputError(
            f"{title} spans {rows:,} rows and {columns:,} columns, over {MAX_BYTES:,} bytes unpacked: "
            "remove the columns and stray cells that are not needed, or split it into windows of time."
        )


def line_too_long(title: str) -> InputError:
    return InputError(f"{title} has a line of over {MAX_LINE_BYTES:,} bytes: give a table, one row a line.")


def too_many_labels(title: str, what: str, count: int, remedy: str) -> InputError:
    return InputError(
        f"The {what} of {title} make {count:,} labels, past the limit of {MAX_EXPANDED_LABELS:,}: {remedy}."
    )
