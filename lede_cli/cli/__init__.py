"""The commands: each loads a model, computes, and hands over tables."""
