"""Characters, strings, and what is printed."""
