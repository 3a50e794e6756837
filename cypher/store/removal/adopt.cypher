// Mark for removal the vertices made by hand that are nothing but ends of labels. In a packed graph those have a number.
// Parameters: $graph_id, $hand_made (element ids), $attribute_keys
UNWIND $hand_made AS element
MATCH (v) WHERE elementId(v) = element
WITH v, labels(v) = ['Vertex']
  AND (v.tcgraph_number IS NOT NULL OR EXISTS { (v)-[:TIME_EDGE]-() })
  AND all(key IN keys(v) WHERE key IN ['graph', 'name', 'graph_id', 'tcgraph_number'] + $attribute_keys) AS goes
FOREACH (_ IN CASE WHEN goes THEN [1] ELSE [] END | SET v:TcgraphVertex, v.graph_id = $graph_id)
// One that stays must not keep a number that the next graph of this name gives to another.
FOREACH (_ IN CASE WHEN goes THEN [] ELSE [1] END | REMOVE v.tcgraph_number)
