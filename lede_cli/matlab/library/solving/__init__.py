"""Roots, minima and integrals."""
