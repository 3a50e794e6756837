"""The definitions, written plainly. Nothing here comes from the package.

A label is a tuple (source, target, time, duration).
"""

from itertools import combinations


def arcs_of(labels, directed, start=None, end=None):
    inside = [e for e in labels if (start is None or e[2] >= start) and (end is None or e[2] + e[3] <= end)]
    return inside if directed else inside + [(b, a, time, duration) for a, b, time, duration in inside]


def chains(first, second, strict=True, max_wait=None):
    arrival = first[2] + first[3]
    return (
        first[1] == second[0]
        and second[2] >= arrival
        and (not strict or second[2] > first[2])
        and (max_wait is None or second[2] - arrival <= max_wait)
    )


def journeys_from(labels, directed, source, strict=True, start=None, end=None, max_wait=None):
    """Every journey that takes no arc twice. Exponential."""
    arcs = arcs_of(labels, directed, start, end)
    pending = [(arc,) for arc in arcs if arc[0] == source]
    while pending:
        steps = pending.pop()
        yield steps
        pending += [(*steps, a) for a in arcs if a not in steps and chains(steps[-1], a, strict, max_wait)]


def arrivals_from(labels, directed, source, strict=True, start=None, end=None, max_wait=None):
    """The earliest arrival at each other vertex that the source reaches."""
    leaving = {}
    for arc in arcs_of(labels, directed, start, end):
        leaving.setdefault(arc[0], []).append(arc)
    taken = set(leaving.get(source, ()))
    pending = list(taken)
    while pending:
        last = pending.pop()
        new = [a for a in leaving.get(last[1], ()) if a not in taken and chains(last, a, strict, max_wait)]
        taken.update(new)
        pending += new
    arrivals = {}
    for _, vertex, time, duration in taken:
        if vertex != source:
            arrivals[vertex] = min(time + duration, arrivals.get(vertex, time + duration))
    return arrivals


def pairs(labels, directed, **rule):
    vertices = {end for label in labels for end in label[:2]}
    return {(s, z) for s in vertices for z in arrivals_from(labels, directed, s, **rule)}


def without(labels, dropped):
    return [label for label in labels if label != dropped]


def removable(labels, directed, **rule):
    joined = pairs(labels, directed, **rule)
    return [label for label in labels if pairs(without(labels, label), directed, **rule) == joined]


def fewest_labels(labels, directed, **rule):
    """The size of the smallest subset that joins the same pairs. Exponential."""
    joined, optional = pairs(labels, directed, **rule), removable(labels, directed, **rule)
    forced = [label for label in labels if label not in optional]
    for size in range(len(optional) + 1):
        if any(pairs([*forced, *more], directed, **rule) == joined for more in combinations(optional, size)):
            return len(forced) + size
    raise AssertionError("all the labels join the same pairs")
