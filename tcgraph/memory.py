"""How much memory one job may plan to use."""

import os
import re

from tcgraph.errors import InputError
from tcgraph.server.memory import usable_mb

_SIZE = re.compile(r"(\d+(?:\.\d+)?)\s*([kmgt]?)i?b?", re.IGNORECASE)


class OverBudgetError(InputError):
    def __init__(self, job: str, budget: int) -> None:
        super().__init__(
            f"{job} needs more than the memory budget of {budget / 2**20:,.0f} MB: "
            "raise it with TCGRAPH_MEMORY, such as TCGRAPH_MEMORY=16g."
        )


def memory_budget() -> int:
    """TCGRAPH_MEMORY in bytes, else a quarter of the machine. Not what is free: results must repeat."""
    setting = os.environ.get("TCGRAPH_MEMORY", "").strip()
    if not setting:
        return (usable_mb() << 20) // 4
    size = _SIZE.fullmatch(setting)
    if not size:
        raise InputError(f"TCGRAPH_MEMORY={setting!r} is not a size: write it as 500m or 4g.")
    return int(float(size[1]) * 1024 ** " kmgt".index(size[2].lower() or " "))
