"""Paths through time: under perfect foresight, and under a linear rule."""
