"""The terms of a rule beyond first order."""
