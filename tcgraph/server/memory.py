"""How much memory the local server may take."""

import os
import re
from dataclasses import dataclass

from tcgraph.errors import InputError

_SMALLEST_HEAP_MB = 256
_LARGEST_DEFAULT_HEAP_MB = 8192


@dataclass(frozen=True)
class Memory:
    heap_mb: int
    page_cache_mb: int


def share_of(machine_mb: int) -> Memory:
    """The server's part of a machine. Most is left for the analysis, which runs in Python."""
    wanted_mb = _chosen_heap_mb() or min(machine_mb // 4, _LARGEST_DEFAULT_HEAP_MB)
    heap_mb = max(_SMALLEST_HEAP_MB, min(wanted_mb, machine_mb * 3 // 4))
    return Memory(heap_mb, page_cache_mb=max(32, min(heap_mb, machine_mb // 8)))


def _chosen_heap_mb() -> int | None:
    text = os.environ.get("TCGRAPH_HEAP", "").strip()
    if not text:
        return None
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])b?", text.lower())
    megabytes = int(float(size[1]) * (1024 if size[2] == "g" else 1)) if size else 0
    if megabytes < _SMALLEST_HEAP_MB:
        raise InputError(
            f"TCGRAPH_HEAP is {text!r}, which is not a size of at least {_SMALLEST_HEAP_MB}m; "
            "set it to one such as 512m or 2g, or unset it."
        )
    return megabytes
