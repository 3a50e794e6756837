"""GTFS timetables: one service day, a label for each hop of each trip."""
