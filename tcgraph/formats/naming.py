"""The name under which a file's graph is stored unless another is given."""

import re
from pathlib import Path

_KNOWN_EXTENSIONS = re.compile(
    r"(?<=.)(\.(csv|tsv|tab|txt|dat|edges|tedges|edgelist|parquet|jsonl|ndjson|xlsx|gexf|graphml"
    r"|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)


def default_name(path: str | Path) -> str:
    """The file's name without its known extensions, with other characters turned to `_`.

    >>> default_name("data/contacts.csv.gz"), default_name("out.chess")
    ('contacts', 'out_chess')
    """
    if str(path) == "-":
        return "stdin"
    stem = _KNOWN_EXTENSIONS.sub("", Path(path).name)
    return re.sub(r"[^A-Za-z0-9_-]", "_", stem).lstrip("_-") or "graph"
