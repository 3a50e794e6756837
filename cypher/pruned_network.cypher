// A pruning as vertices and relationships, which Neo4j Browser draws.
// Parameters: $run, an id from `tcgraph runs`
// In Neo4j Browser, first enter   :param {run: 'r0123456789'}
MATCH (source:Vertex)-[kept:KEPT {run: $run}]->(target:Vertex)
RETURN source, kept, target
