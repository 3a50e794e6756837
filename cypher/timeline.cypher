// Everything that happens at one vertex, in order of time.
// Parameters: $graph and $vertex, their names
// In Neo4j Browser, first enter   :param {graph: 'ward', vertex: 'ada'}
MATCH (g:TemporalGraph {name: toString($graph)})
MATCH (v:Vertex {graph: g.name, name: toString($vertex)})-[e:TIME_EDGE]-(other)
RETURN e.label AS time,
  CASE WHEN NOT g.directed THEN 'with' WHEN startNode(e) = v THEN 'to' ELSE 'from' END AS direction,
  other.name AS other, coalesce(e.duration, 0) AS duration
ORDER BY time, other
