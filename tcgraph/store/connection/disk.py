"""Whether a load fits on the local server's disk."""

from typing import TYPE_CHECKING, NamedTuple

from tcgraph.errors import DatabaseError
from tcgraph.server.lifecycle import folder_at, live_record

if TYPE_CHECKING:
    from tcgraph.store.connection.database import Database


class Sizes(NamedTuple):
    """The bytes that a label and one of its values take."""

    label: int
    value: int


# Store, indexes and transaction log together, as measured on loads of random graphs.
RELATIONSHIP_SIZES = Sizes(label=350, value=50)
_VERTEX_BYTES = 580
# Reckoned: 25 bytes a label among a million vertices, with overhead, once in the store and twice in the log.
PACKED_SIZES = Sizes(label=75, value=40)


def bytes_needed(labels: int, vertices: int, properties: int, sizes: Sizes = RELATIONSHIP_SIZES) -> int:
    return labels * sizes.label + vertices * _VERTEX_BYTES + properties * sizes.value


def check_room(
    database: "Database", labels: int, vertices: int, properties: int = 0, sizes: Sizes = RELATIONSHIP_SIZES
) -> None:
    """Refuse a load that cannot fit. `properties` counts the values beyond names and times.

    The disk of a server that is not the local one cannot be seen, so its loads pass.
    """
    folder = folder_at(database.address)
    if folder is None or live_record(folder) is None:
        return
    needed = bytes_needed(labels, vertices, properties, sizes)
    free = folder.free_bytes()
    if needed > free:
        raise DatabaseError(
            f"Storing {labels:,} labels needs about {needed / 1e6:,.0f} MB, and the disk of {folder.root} "
            f"has {free / 1e6:,.0f} MB free: make room, or set TCGRAPH_HOME to a folder on a larger disk."
        )
