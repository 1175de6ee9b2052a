"""The linear system: its verdict, its rules, and their responses and moments."""
