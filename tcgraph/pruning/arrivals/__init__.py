"""Temporal spanners that keep arrival times: each pair's first, or those of every departure.

A *query* is a source and a time at which to leave it. Queries are swept in *blocks* of 512, one bit each.
A *gain* is an operation at which the whole graph first brings some queries to a vertex. At a target, that
arrival plus the slack is their *deadline*. The promise is that the labels kept meet every deadline.

`choosing` runs the steps of docs/promises.md, on the programs of `query_program` and the gains of
`deadlines`:

1. Cover (`covering`): add foremost journeys until every deadline is met.
2. Drop (`thinning`, `stretches`, `dropping`, `trial`, and its short cuts `stranding` and `delays`):
   remove each label that no deadline needs, dear ones first.
3. Verify (`verifying`): compare the two graphs afresh. The caller asks for this, by `ArrivalPromise`.

`window_bound` is one of the lower bounds. The folder may use a pruning's problem and terms, engine/, the
model and runtime/.
"""

from tcgraph.pruning.arrivals.choosing import keep_arrivals
from tcgraph.pruning.arrivals.verifying import ArrivalPromise

__all__ = ["ArrivalPromise", "keep_arrivals"]
