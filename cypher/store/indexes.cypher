// The indexes that tcgraph has made here and can use.
// Parameters: none
SHOW INDEXES YIELD name, state
WHERE name STARTS WITH 'tcgraph_' AND state = 'ONLINE'
RETURN name
