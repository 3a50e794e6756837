// Delete the time edges that a pruning did not keep, and count all that there were.
// Parameters: $run; $elements, the graph's vertices; $directed; $dated, true for date-times
UNWIND $elements AS element
MATCH (source) WHERE elementId(source) = element
MATCH (source)-[e:TIME_EDGE]->(target)
WITH source, target, collect(e) AS labels
WITH labels, [(source)-[k:KEPT]-(target) WHERE k.run = $run AND (startNode(k) = source OR NOT $directed) | k] AS kept
WITH size(labels) AS before, [e IN labels WHERE none(k IN kept WHERE
  coalesce(k.duration, 0) = coalesce(e.duration, 0) AND CASE WHEN $dated
    THEN k.label.epochSeconds = e.label.epochSeconds AND k.label.nanosecond = e.label.nanosecond
    ELSE k.label = e.label END
)] AS removed
FOREACH (e IN removed | DELETE e)
RETURN sum(before) AS labels
