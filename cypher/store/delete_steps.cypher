// Delete a batch of the steps that a run saved.
// Parameters: $run, $limit
MATCH ()-[k:STEP {run: $run}]->()
WITH k LIMIT $limit
DELETE k
