"""Runs a file's statements, MATLAB lines included, to find the values that a command sees."""
