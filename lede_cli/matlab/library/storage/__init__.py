"""Reading and writing files, inside the sandbox."""
