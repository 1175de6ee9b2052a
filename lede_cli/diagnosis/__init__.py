"""Why a model has no unique solution, and which edit cures it."""
