// The labels that a pruning removed, in order of time. No rows for a pruning of a selection: see `export --removed`.
// Parameters: $run, an id from `tcgraph runs`
// In Neo4j Browser, first enter   :param {run: 'r0123456789'}
MATCH (r:Run {id: $run, kind: 'prune', status: 'completed'}), (g:TemporalGraph {graph_id: r.graph_id})
// Cypher cannot tell which labels --where or --without left out, and those were not removed.
WHERE r.selection IS NULL
CALL (g) {
  MATCH (source:Vertex {graph: g.name})-[e:TIME_EDGE]->(target)
  RETURN source, target, e.label AS time, coalesce(e.duration, 0) AS duration
  UNION ALL
  // A packed graph has lists in blocks, where a vertex is a number and a date-time is in microseconds.
  WITH g WHERE g.next_number IS NOT NULL
  CALL (g) {
    UNWIND range(0, g.next_number - 1) AS number RETURN number, null AS v
    UNION ALL
    MATCH (v:Vertex {graph: g.name}) WHERE v.name IS NOT NULL AND v.tcgraph_number IS NOT NULL
    RETURN v.tcgraph_number AS number, v
  }
  WITH g, number, collect(v) AS found ORDER BY number
  WITH g, g.time_kind = 'datetime' AS dated, collect(found) AS numbered
  MATCH (b:TcgraphBlock {graph_id: g.graph_id})
  WITH dated, numbered, toIntegerList(split(b.sources, ',')) AS sources,
    toIntegerList(split(b.targets, ',')) AS targets, b.labels AS labels, b.durations AS durations
  UNWIND range(0, size(labels) - 1) AS i
  WITH dated, numbered[sources[i]][0] AS source, numbered[targets[i]][0] AS target, labels[i] AS label,
    coalesce(durations[i], 0) AS span, CASE WHEN dated THEN (labels[i] % 1000000 + 1000000) % 1000000 END AS micros
  RETURN source, target,
    CASE WHEN dated THEN datetime.fromepoch((label - micros) / 1000000, micros * 1000) ELSE label END AS time,
    CASE WHEN NOT dated THEN span WHEN span % 1000000 = 0 THEN span / 1000000 ELSE span / 1000000.0 END AS duration
}
WITH g, source, target, time, duration
WHERE NOT EXISTS {
  MATCH (source)-[k:KEPT]-(target)
  WHERE k.run = $run AND (startNode(k) = source OR NOT g.directed)
    AND coalesce(k.duration, 0) = duration
    // Equal instants in two zones are not equal in Cypher.
    AND k.label = CASE g.time_kind WHEN 'datetime' THEN datetime({datetime: time, timezone: k.label.timezone})
      ELSE time END
}
RETURN source.name AS source, target.name AS target, time, duration
ORDER BY time, source, target, duration
