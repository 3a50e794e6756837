"""Temporal graphs in Neo4j. The driver is slow to import, so it loads when a name here is first used."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tcgraph.store.api import Store, connect
    from tcgraph.store.runs import Run

__all__ = ["Run", "Store", "connect"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'runs' if name == 'Run' else 'api'}"), name)
