"""Passes that follow many sources at once, each in its own lane of a row.

Start at `programs`, which turns a graph under a rule into operations on rows; `waiting` writes those of
a limit on waiting. What a lane holds decides what a run of the operations finds:

- `reach_bits`: a bit, for who reaches whom under a limit on waiting.
- `arrivals`: the steps or the time left, for first arrivals and for the limits on a whole journey.
- `fastest`: the latest departure, for closeness.

Betweenness needs operations that bring each journey to a row just once, and `counting_programs` writes
them. `fewest_steps` finds those on journeys of fewest steps, and `journey_counts` counts the journeys.

`direct_sweep` and `label_sweep` need no program: under the plain strict rule they sweep a graph's own
arrays. `vectors` and `masks` hold the vector instructions on rows of numbers.

This folder may use the rest of engine/, and all that it may.
"""
