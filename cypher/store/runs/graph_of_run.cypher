// The name of the graph that a run belongs to.
// Parameters: $run
MATCH (r:TcgraphRun {id: $run})
RETURN r.graph AS name
