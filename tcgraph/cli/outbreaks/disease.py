"""The options that describe a disease, and a graph opened with the column that they may name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from tcgraph.cli.opening import Opened, is_stored, name_for, opened
from tcgraph.cli.options import Opening, text
from tcgraph.errors import InputError

Latent = Annotated[str | None, text("SPAN", "From infection to being infectious; by default 0.")]
Infectious = Annotated[str | None, text("SPAN", "How long one is infectious; by default for ever.")]


@contextmanager
def opened_with_probability(
    argument: str, opening: Opening, probability: str | None
) -> Iterator[tuple[Opened, float | str | None]]:
    """Open a whole graph, and give the probability as a number, or else as the name of a property."""
    chance = None if probability is None else _number_or_name(probability)
    if is_stored(argument) or not isinstance(chance, str):
        with opened(argument, opening) as source:
            yield source, chance
        return
    from tcgraph.formats.named_columns import read_with_columns
    from tcgraph.formats.options import ReadOptions

    options = ReadOptions(walk=opening.walk, **opening.for_file(), **opening.selection())
    graph, _, columns = read_with_columns(argument, options, {"probability": chance}, {})
    yield Opened(graph, name_for(argument, None), None), columns["probability"]


def _number_or_name(probability: str) -> float | str:
    try:
        return float(probability)
    except ValueError:
        if probability.removesuffix("%").replace(".", "").replace(",", "").strip().isdigit():
            raise InputError(
                f"--probability {probability} is no probability: give one from 0 to 1, such as 0.05 for 5%."
            ) from None
        return probability
