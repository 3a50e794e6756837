"""What a stored graph may be called."""

import re

from tcgraph.errors import InputError

NAME_PATTERN = re.compile(r"[^\W_][\w-]*\Z")
_LONGEST = 200


def check_name(name: str) -> None:
    """Refuse a name that could not be told from a file's on the command line."""
    if not isinstance(name, str) or not NAME_PATTERN.match(name):
        raise InputError(
            f"{name!r} cannot name a graph: start with a letter or digit, then use only those, '_' or '-'."
        )
    if len(name) > _LONGEST:
        raise InputError(f"The graph's name has {len(name):,} characters: use at most {_LONGEST}.")
