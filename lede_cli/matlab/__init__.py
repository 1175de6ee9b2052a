"""MATLAB values, expressions and functions. Nothing here knows of models."""
