"""Results as tables and pictures."""

# Here, so that the command line can name them without loading numpy.
FORMATS = ("table", "csv", "json", "latex", "markdown")
# These are files, and never go to standard output.
EXPORTS = {".xlsx": "xlsx", ".mat": "mat", ".html": "html"}
SUFFIXES = {".csv": "csv", ".json": "json", ".tex": "latex", ".md": "markdown", ".txt": "table", "": "table", **EXPORTS}
SUFFIX_LIST = ".csv, .json, .tex, .md, .txt, .xlsx, .mat or .html"
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
