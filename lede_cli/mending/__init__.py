"""Searches for small edits of a file after which its model solves, and ranks them."""
