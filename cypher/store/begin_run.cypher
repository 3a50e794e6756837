// Record that an analysis of a visible graph has begun.
// Parameters: $graph_id, $run (a map of its properties)
MATCH (g:TcgraphGraph {graph_id: $graph_id, state: 'ready'})
CREATE (r:Run:TcgraphRun)
SET r = $run, r.graph = g.name, r.graph_id = $graph_id, r.status = 'running', r.started = datetime()
