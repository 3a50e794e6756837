// The vertices that tcgraph made for a graph and those made by hand, and how many time edges leave and enter them.
// Parameters: $graph_id, $hand_made (element ids), $keys of attributes
// They come as one record of parallel lists, which the driver reads many times faster than a record each.
CALL () {
  MATCH (v:TcgraphVertex {graph_id: $graph_id})
  RETURN v
  UNION ALL
  UNWIND $hand_made AS element
  MATCH (v) WHERE elementId(v) = element AND NOT v:TcgraphVertex
  RETURN v
}
WITH collect(v) AS vertices,
  sum(COUNT { (v)-[:TIME_EDGE]->() }) AS leaving, sum(COUNT { (v)<-[:TIME_EDGE]-() }) AS entering
RETURN [v IN vertices | id(v)] AS ids, [v IN vertices | elementId(v)] AS elements, [v IN vertices | v.name] AS names,
  [v IN vertices | v.tcgraph_number] AS numbers, [key IN $keys | [v IN vertices | v[key]]] AS attributes, leaving, entering
