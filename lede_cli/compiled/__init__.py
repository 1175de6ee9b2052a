"""A model as plain numeric routines, usable without sympy or the parser."""
