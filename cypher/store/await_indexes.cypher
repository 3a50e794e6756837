// Wait until new indexes can be used.
// Parameters: none
CALL db.awaitIndexes(3600)
