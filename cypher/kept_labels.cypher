// The labels that a pruning kept, in order of time.
// Parameters: $run, an id from `tcgraph runs`
// In Neo4j Browser, first enter   :param {run: 'r0123456789'}
MATCH (source:Vertex)-[k:KEPT {run: $run}]->(target:Vertex)
RETURN source.name AS source, target.name AS target, k.label AS time, coalesce(k.duration, 0) AS duration
ORDER BY time, source, target
