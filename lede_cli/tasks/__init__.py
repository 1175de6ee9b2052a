"""One file for each thing that a user asks for, with its result and its tables."""
