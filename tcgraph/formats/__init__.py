"""Files in and out. Reading goes: bytes, a table, the roles of its columns, times, a graph."""
