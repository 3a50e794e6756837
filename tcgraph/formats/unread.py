"""Kinds of file that are not read, but are known by their first bytes, so that a refusal can name them."""

from typing import NamedTuple


class Unread(NamedTuple):
    name: str
    opening: bytes
    remedy: str


_AS_CSV = "give the table as CSV"
_FROM_PYTHON = "load it in Python, and write its edges as CSV or Parquet"
_THROUGH_NETWORKX = "open it in networkx or Gephi, and save its edges as CSV, each with its time"
_TEXT = rb"(?i)(?:\xef\xbb\xbf)?(?:\s*+(?:[#%]|//)[^\n]*+\n){0,100}+\s*+"

UNREAD = (
    Unread("a Matrix Market file", rb"%%MatrixMarket", _AS_CSV),
    Unread("a Git LFS pointer", rb"version https://git-lfs", "fetch the file itself with `git lfs pull`"),
    Unread("a Pajek file", _TEXT + rb"\*(vertices[ \t]+\d|network\b)", _THROUGH_NETWORKX),
    Unread(
        "a GML file",
        _TEXT + rb"(?:(?:creator|version)\b[^\n]*\n\s*){0,2}graph\s*\[\s*[a-z]+\s",
        _THROUGH_NETWORKX,
    ),
    Unread(
        "a Graphviz DOT file",
        _TEXT + rb'(?s:/\*.{0,4096}?\*/\s*)?(strict\s+)?(di)?graph(\s+(\w+|"[^"\n]*"))?\s*\{',
        _THROUGH_NETWORKX,
    ),
    Unread("a UCINET DL file", _TEXT + rb"dl[\s,]+n[rcm]?\s*=", "export its edges as CSV"),
    Unread("a GDF file", _TEXT + rb"nodedef>", "open it in Gephi, and export its edges as CSV"),
    Unread(
        "R data",
        rb"RD[ABX][23]\n|[XB]\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\n[23]\n\d{6}\n",
        "load it in R, and save its edges with write.csv",
    ),
    Unread(
        "a Python pickle", rb"\x80[\x02\x03][\]}(c)X]|\x80[\x04\x05]\x95", f"if you trust it, {_FROM_PYTHON}"
    ),
    Unread("a NumPy file", rb"(?s)\x93NUMPY|PK\x03\x04.{26}[\w.-]+\.npy", _FROM_PYTHON),
    Unread("a PyTorch file", rb"(?s)PK\x03\x04.{26}[\w.-]+/data\.pkl", f"if you trust it, {_FROM_PYTHON}"),
    Unread(
        "a MATLAB file", rb"MATLAB \d\.\d MAT-file", "load it in MATLAB, and save its edges with writetable"
    ),
    Unread("an HDF5 file", rb"\x89HDF\r\n", _FROM_PYTHON),
    Unread("an SQLite database", rb"SQLite format 3\0", "export the edges with `sqlite3 -header -csv`"),
    Unread("a DuckDB database", rb"(?s).{8}DUCK[^\n]\0", "copy the edges to CSV or Parquet"),
    Unread("an Arrow or Feather file", rb"(?s)ARROW1\0|FEA1\0|\xff{4}..\0\0", _FROM_PYTHON),
    Unread("an Avro file", rb"Obj\x01", _FROM_PYTHON),
    Unread("a Stata file", rb"<stata_dta>", "save it with `export delimited`"),
    Unread("an SPSS file", rb"\$FL[23]@", "save it as CSV"),
    Unread(
        "an OpenDocument file",
        rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
        "save the sheet as CSV or as an Excel workbook",
    ),
    Unread(
        "a packet capture",
        rb"[\xd4\x4d][\xc3\x3c]\xb2\xa1|\xa1\xb2[\xc3\x3c][\xd4\x4d]|\n\r\r\n[^\n]{1,2}\0",
        "make a table of it with Zeek or `tshark -T fields`",
    ),
    Unread("a PDF document", rb"%PDF-\d", _AS_CSV),
    Unread("compressed by Zstandard", rb"\x28\xb5\x2f\xfd", "unpack it with `zstd -d`"),
    Unread("compressed by LZ4", rb"\x04\x22\x4d\x18", "unpack it with `lz4 -d`"),
    Unread("a 7z archive", rb"7z\xbc\xaf\x27\x1c", "unpack it, and name the folder"),
    Unread("a RAR archive", rb"Rar!\x1a\x07", "unpack it, and name the folder"),
    Unread(
        "nested JSON",
        rb'(\xef\xbb\xbf)?\s*+\[\s*+(\[\s*+["\d\[{-]|("[^"\n]*"|-?\d+)\s*,[^\n\]]*\][ \r]*(\n|\Z))',
        "write one object for each edge, with its two ends and its time",
    ),
)
