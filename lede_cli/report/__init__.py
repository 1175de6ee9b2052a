"""Results as tables and pictures."""

# Here, so that the command line can name them without loading numpy.
FORMATS = ("table", "csv", "json", "latex", "markdown")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
