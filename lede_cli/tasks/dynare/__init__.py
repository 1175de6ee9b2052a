"""Dynare as MATLAB code meets it: its functions, and the results that it leaves in `oo_`."""
