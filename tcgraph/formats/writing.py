"""Writing a graph to a file that reads back the same with no option."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from tcgraph.errors import InputError
from tcgraph.formats.files.atomic import atomic, check_writable
from tcgraph.formats.files.unpacking import PACKINGS
from tcgraph.formats.registry import written_formats
from tcgraph.graph import TemporalGraph
from tcgraph.runtime import progress


def write(graph: TemporalGraph, path: str | Path) -> None:
    """Write a graph to a file that `read` gives back the same with no option.

    Properties come back when `read` is given their names. The file appears whole or not at all.

    Parameters
    ----------
    graph : TemporalGraph
        The graph to write.
    path : str or Path
        Its extension picks the format: `.csv`, `.tsv`, `.parquet`, `.jsonl`, `.ndjson`, `.gexf` or
        `.graphml`. It is compressed if `.gz`, `.bz2`, `.xz` or `.zip` follows. ``"-"`` is CSV on
        standard output.

    Raises
    ------
    InputError
        If the extension names no format, the place cannot be written, or the format cannot hold a name.

    Notes
    -----
    The cost is linear in the number of labels.

    Examples
    --------
    >>> import pathlib, tempfile, tcgraph
    >>> graph = tcgraph.TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 2], directed=True)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graph.csv")
    ...     tcgraph.write(graph, path)
    ...     print(path.read_text(), end="")
    source,target,time
    a,b,1
    b,c,2
    """
    extension, packing = _extension_and_packing(path)
    try:
        with (
            progress.task(f"Writing {path}"),
            atomic(path) as file,
            _packed(file, packing, Path(path).stem) as stream,
        ):
            written_formats()[extension].write(graph, stream, extension)
    except UnicodeEncodeError as error:
        raise InputError(
            f"{error.object!r} is not valid Unicode, so it cannot be written: rename it."
        ) from None


def check_target(path: str | Path, *inputs: str | Path) -> None:
    """Refuse, before long work, a file that `write` could not write or that is one of the `inputs`."""
    check_writable(path, *inputs)
    _extension_and_packing(path)


def _extension_and_packing(path: str | Path) -> tuple[str, str]:
    if str(path) == "-":
        return ".csv", ""
    name = Path(path).name.lower()
    packing = next((suffix for suffix in PACKINGS if name.endswith(suffix)), "")
    for extension in written_formats():
        if name.endswith(extension + packing):
            return extension, packing
    raise InputError(
        f"The extension of {path} names no format that can be written: end it in "
        f"{', '.join(written_formats())}, and add one of {', '.join(PACKINGS)} to pack it."
    )


@contextmanager
def _packed(file: BinaryIO, packing: str, member: str) -> Iterator[Any]:
    stream: Any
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
