"""The formats in which MATLAB and Octave save variables."""
