"""Cells, structs, maps and sets."""
