// Record how a running analysis ended.
// Parameters: $run, $outcome (a map of properties, with a new status)
MATCH (r:TcgraphRun {id: $run, status: 'running'})
SET r += $outcome
