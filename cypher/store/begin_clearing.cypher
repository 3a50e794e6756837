// Stop a hidden graph from being published or read.
// Parameters: $graph_id
MATCH (g:TcgraphGraph {graph_id: $graph_id})
WHERE g.state IN ['staged', 'retired']
SET g.state = 'clearing'
