"""Runs a file's statements to find the values that a command sees."""
