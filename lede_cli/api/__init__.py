"""What library users hold: thin, documented methods that each call a task."""
