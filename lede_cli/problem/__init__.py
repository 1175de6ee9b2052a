"""A model at one set of values, in stages: steady state, linear system, verdict and rule. It knows no task."""
