"""From statements to sympy equations, and from those to a compiled model."""
