"""From the bytes of a .mod file to its statements."""
