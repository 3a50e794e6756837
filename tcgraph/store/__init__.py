"""Temporal graphs in Neo4j: all that speaks Bolt."""
