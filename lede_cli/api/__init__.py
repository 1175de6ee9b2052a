"""The objects that library users hold, and that the commands are written on."""
