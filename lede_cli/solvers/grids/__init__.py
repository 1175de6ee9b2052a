"""Global solutions on a grid of states."""
