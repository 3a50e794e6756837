"""Choosing labels: for a static graph, and for a temporal one that lacks some."""
