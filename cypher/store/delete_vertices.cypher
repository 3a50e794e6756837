// Delete a batch of the vertices of a hidden graph.
// Parameters: $graph_id, $limit
MATCH (v:TcgraphVertex {graph_id: $graph_id})
WITH v LIMIT $limit
DETACH DELETE v
