// The labels of two prunings, and which of them kept each.
// Parameters: $first and $second, ids from `tcgraph runs`
// In Neo4j Browser, first enter   :param {first: 'r0123456789', second: 'r9876543210'}
MATCH (source:Vertex)-[k:KEPT]->(target:Vertex)
WHERE k.run IN [$first, $second]
WITH source.name AS source, target.name AS target, k.label AS time, coalesce(k.duration, 0) AS duration,
  collect(k.run) AS runs
RETURN source, target, time, duration,
  CASE WHEN NOT $first IN runs THEN 'second' WHEN NOT $second IN runs THEN 'first' ELSE 'both' END AS kept_by
ORDER BY time, source, target
