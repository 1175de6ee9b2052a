"""Fits pages that are written to be read in the repository to the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
OUTSIDE_LINK = r"\]\(\.\./(?!README)([^)]+?)/?\)"


def text_of(path):
    """A folder is shown as its files, each under its name."""
    if path.is_dir():
        return "\n".join(f"==> {file.name} <==\n{text_of(file)}" for file in sorted(path.iterdir()))
    return path.read_text("utf-8")


def unescaped(code):
    return code[0].replace(r"\|", "|")


def on_files(files, config):
    """Adds the README as the first page, and each linked file outside docs/ as text that a browser will show."""
    linked = {path for page in files.documentation_pages() for path in re.findall(OUTSIDE_LINK, page.content_string)}
    for path in sorted(linked):
        files.append(File.generated(config, f"{path}.txt", content=text_of(ROOT / path)))
    readme = (ROOT / "README.md").read_text("utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown, **_):
    markdown = re.sub(OUTSIDE_LINK, r"](\1.txt)", markdown).replace("](../README.md", "](index.md")
    # GitHub needs a bar in a table's code to be escaped, but here the backslash would show.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub(r"`[^`]*`", unescaped, row[0]), markdown)
    # A name after a block's language is the file to save it as.
    return re.sub(r"(?m)^```(\w+) (\S+)$", r'```\1 title="\2"', markdown)
