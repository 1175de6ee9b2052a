"""The steady state: its search, its acceptance, and why there may be none."""
