"""The likelihood of data under a linear rule, and what the data say of the past."""
