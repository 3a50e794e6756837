"""Dropping labels without losing a pair."""
