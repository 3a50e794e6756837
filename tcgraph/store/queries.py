"""The files in cypher/: people's queries at the top, the store's own in store/."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has the folder inside the package, a checkout beside it.
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"


@cache
def store_query(name: str) -> str:
    return (FOLDER / "store" / f"{name}.cypher").read_text(encoding="utf-8")


def named_queries() -> dict[str, str]:
    """The text of each query for people, by its name."""
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*.cypher"))}
