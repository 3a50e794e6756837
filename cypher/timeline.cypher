// Everything that happens at one vertex, in order of time, in either layout.
// Parameters: $graph and $vertex, their names
// In Neo4j Browser, first enter   :param {graph: 'ward', vertex: 'ada'}
MATCH (g:TemporalGraph {name: toString($graph)})
MATCH (v:Vertex {graph: g.name, name: toString($vertex)})
CALL (g, v) {
  MATCH (v)-[e:TIME_EDGE]-(other)
  RETURN e.label AS time, startNode(e) = v AS leaves, other.name AS other, coalesce(e.duration, 0) AS duration
  UNION ALL
  // A packed graph has lists in blocks, where a vertex is a number and a date-time is in microseconds.
  WITH g, toString(v.tcgraph_number) AS here WHERE here IS NOT NULL
  CALL (g, here) {
    MATCH (b:TcgraphBlock {graph_id: g.graph_id})
    // Searching a text costs far less than splitting it.
    WHERE (',' + b.sources + ',' + b.targets + ',') CONTAINS (',' + here + ',')
    WITH split(b.sources, ',') AS sources, split(b.targets, ',') AS targets,
      b.labels AS labels, b.durations AS durations
    UNWIND [i IN range(0, size(labels) - 1) WHERE sources[i] = here OR targets[i] = here] AS i
    RETURN toInteger(CASE sources[i] WHEN here THEN targets[i] ELSE sources[i] END) AS number, null AS name,
      {time: labels[i], leaves: sources[i] = here, span: coalesce(durations[i], 0)} AS label
    UNION ALL
    MATCH (other:Vertex {graph: g.name}) WHERE other.name IS NOT NULL
    RETURN other.tcgraph_number AS number, other.name AS name, null AS label
  }
  // Grouping by number gives the labels their other end's name in one pass.
  WITH g.time_kind = 'datetime' AS dated, number, max(name) AS other, collect(label) AS labels
  UNWIND labels AS label
  WITH dated, other, label, CASE WHEN dated THEN (label.time % 1000000 + 1000000) % 1000000 END AS micros
  RETURN CASE WHEN dated THEN datetime.fromepoch((label.time - micros) / 1000000, micros * 1000) ELSE label.time END AS time,
    label.leaves AS leaves, other,
    CASE WHEN NOT dated THEN label.span WHEN label.span % 1000000 = 0 THEN label.span / 1000000
      ELSE label.span / 1000000.0 END AS duration
}
RETURN time, CASE WHEN NOT g.directed THEN 'with' WHEN leaves THEN 'to' ELSE 'from' END AS direction, other, duration
ORDER BY time, other, direction, duration
