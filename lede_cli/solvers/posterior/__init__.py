"""Priors, modes and draws: the numerics of a density, whatever model it comes from."""
