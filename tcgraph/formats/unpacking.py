"""The bytes of a file, unpacked. The content decides how, never the extension."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from tcgraph.errors import InputError, suggest

MAX_BYTES = 4 * 2**30
MAX_LINE_BYTES = 2**20
MAX_EXPANDED_LABELS = 10_000_000
FEED_FILE = "stop_times.txt"
_CHUNK = 2**25
_MAX_LAYERS = 3
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)")
_HAS_NO_LINES = re.compile(rb"(\xef\xbb\xbf)?\s*(<[?g]|\[\s*\{)|PAR1|PK\x03")
_PAPERWORK = re.compile(r"\.|readme|licen[cs]e|citation", re.IGNORECASE)


def file_title(path: str | Path) -> str:
    """What messages call the file."""
    return "standard input" if str(path) == "-" else str(path)


def load(path: str | Path) -> bytes:
    """The content of a file, or of standard input for `-`, out of any gzip, bzip2, xz or zip.

    A zip that is itself the format, as a workbook or a GTFS feed is, stays packed.
    """
    title = file_title(path)
    content = _raw_bytes(path)
    for _ in range(_MAX_LAYERS + 1):
        try:
            packed = _open_packed(content, title)
            if packed is None:
                return content
            with packed:
                content = _read_limited(packed, title)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"{title} cannot be unpacked ({error}): fetch or pack it again.") from error
    raise InputError(f"{title} is packed more than {_MAX_LAYERS} times over: unpack it first.")


def _raw_bytes(path: str | Path) -> bytes:
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input: pipe a table in, or name a file.")
        return _read_limited(sys.stdin.buffer, file_title(path))
    try:
        with Path(path).expanduser().open("rb") as file:
            return _read_limited(file, str(path))
    except FileNotFoundError:
        neighbours = (other.name for other in Path(path).parent.glob("*"))
        hint = suggest(Path(path).name, neighbours)
        raise InputError(f"There is no file {path}: check the path.{hint}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder: name a file in it.") from None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} cannot be opened ({error}): check its path and permissions.") from error


def _open_packed(content: bytes, title: str) -> IO[bytes] | io.BufferedIOBase | None:
    if content.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=io.BytesIO(content))
    if _BZIP2.match(content):
        return bz2.BZ2File(io.BytesIO(content))
    if content.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(io.BytesIO(content))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise _too_large(title)
        return None if archive_kind(content) else archive.open(_only_member(archive, title))
    return None


def archive_kind(content: bytes) -> str | None:
    """The format that a sound zip is, if it is more than a wrapper."""
    if not content.startswith(b"PK\x03\x04"):
        return None
    names = {
        PurePosixPath(member.filename).name for member in zip_members(zipfile.ZipFile(io.BytesIO(content)))
    }
    if "[Content_Types].xml" in names:
        return "workbook"
    return "GTFS" if FEED_FILE in names or {"stops.txt", "trips.txt"} <= names else None


def zip_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [m for m in archive.infolist() if not m.filename.endswith("/") and "__MACOSX" not in m.filename]


def _only_member(archive: zipfile.ZipFile, title: str) -> zipfile.ZipInfo:
    files = zip_members(archive)
    members = [m for m in files if not _PAPERWORK.match(PurePosixPath(m.filename).name)] or files
    if len(members) != 1:
        shown = ", ".join(member.filename for member in members[:5]) or "none"
        raise InputError(f"{title} holds {len(members)} files ({shown}): unpack it and name the one to read.")
    return members[0]


def _read_limited(stream: IO[bytes] | io.BufferedIOBase, title: str) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > MAX_BYTES:
            raise _too_large(title)
        # Refusing here spares unpacking gigabytes that could never be a table.
        chunks.append(chunk)
        unbroken = len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk
        if unbroken and not _HAS_NO_LINES.match(chunks[0]):
            raise line_too_long(title)
    return b"".join(chunks)


def line_too_long(title: str) -> InputError:
    return InputError(f"{title} has a line of over {MAX_LINE_BYTES:,} bytes: give a table, one row a line.")


def too_many_labels(title: str, what: str, count: int, remedy: str) -> InputError:
    return InputError(
        f"The {what} of {title} make {count:,} labels, past the limit of {MAX_EXPANDED_LABELS:,}: {remedy}."
    )


def _too_large(title: str) -> InputError:
    return InputError(f"{title} holds over {MAX_BYTES:,} bytes unpacked: split it into windows of time.")
