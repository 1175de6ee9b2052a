"""Matrices in general: factorisations, scalings, block structure and matrix equations."""
