// The steps of a saved journey, in order, which Neo4j Browser draws.
// Parameters: $run, an id from `tcgraph journey --save`
// In Neo4j Browser, first enter   :param {run: 'r0123456789'}
MATCH (source:Vertex)-[step:STEP {run: $run}]->(target:Vertex)
RETURN source, step, target
ORDER BY step.position
