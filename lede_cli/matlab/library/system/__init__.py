"""Functions about the run itself: its workspace, its errors, its clock and its path."""
