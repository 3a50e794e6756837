"""What the carried sweep of a whole spool says of its pairs."""

from dataclasses import replace

import numpy as np

from tcgraph import time
from tcgraph.graph import arrival_ticks
from tcgraph.journeys.reach import reach_result
from tcgraph.journeys.results import Reachability
from tcgraph.rule import Rule
from tcgraph.streaming.all_pairs import Swept
from tcgraph.streaming.spool import Spool


def reach_of(spool: Spool, rule: Rule, forward: Swept) -> Reachability:
    """As `tcgraph.reachability`. The last first arrival is by the useful label that arrives last."""
    result = reach_result(spool.empty.names, forward.reaches, forward.reached_by)
    if forward.last_useful is None:
        return result
    kind, part, place = spool.empty.time_kind, 0, forward.last_useful
    while place >= spool.sizes[part]:
        place -= spool.sizes[part]
        part += 1
    return with_diameter(result, kind, rule, spool.first_ticks[0], arrival_ticks(spool.part(part))[place])


def with_diameter(
    result: Reachability, kind: time.TimeKind, rule: Rule, first_departure: int, last_arrival: int
) -> Reachability:
    """The ticks are those of the first label in the window, and of the last pair to be joined."""
    start = first_departure if rule.start is None else time.parse_time(kind, rule.start)
    span = time.difference(kind, np.int64(last_arrival), start)
    return replace(result, diameter=time.span_value(kind, int(span)))
