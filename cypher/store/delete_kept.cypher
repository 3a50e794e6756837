// Delete a batch of the labels that a run kept.
// Parameters: $run, $limit
MATCH ()-[k:KEPT {run: $run}]->()
WITH k LIMIT $limit
DELETE k
