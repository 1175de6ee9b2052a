"""A picture of many panels, or all the figures of a run, as the pages of one PDF or as a file each."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence

from lede_cli.report.pictures import Multiples, Picture

_MOST_PAGED_PANELS = 600


def _pages(picture: Picture) -> Sequence[Picture]:
    return picture.pages() if isinstance(picture, Multiples) else [picture]


def paged(pictures: Sequence[tuple[str, Picture]]) -> Iterator[tuple[str, Picture]]:
    return ((name, page) for name, picture in pictures for page in _pages(picture))


def picture_files(picture: Picture, target: str) -> list[tuple[str, bytes]]:
    """A PDF holds every page. Otherwise the first is at `target`, for `make` to find, and the next at NAME-2."""
    from lede_cli.report.figures import document, image

    pages = _pages(picture.checked(_MOST_PAGED_PANELS) if isinstance(picture, Multiples) else picture)
    stem, format = target[:-4], target[-3:].lower()
    if format == "pdf" and len(pages) > 1:
        return [(target, document([("", page) for page in pages]))]
    paths = [target, *(f"{stem}-{number}{target[-4:]}" for number in range(2, len(pages) + 1))]
    return [(path, image(page, format)) for path, page in zip(paths, pages)]


def _file_name(number: int, count: int, name: str) -> str:
    words = "-".join(re.findall(r"\w+", name.lower()))[:50].strip("-")
    return f"{number:0{max(len(str(count)), 2)}}-{words or 'figure'}.png"


def gallery_files(pictures: Sequence[tuple[str, Picture]], target: str) -> list[tuple[str, bytes]]:
    """Paths with their contents. `target` is `DIR/`, or ends in .pdf, .png or .svg. No pictures make no files."""
    from lede_cli.report.figures import document, page

    pages = list(paged(pictures))
    stem, suffix = os.path.splitext(target)
    if target.endswith(("/", os.sep)):
        paths = [os.path.join(target, _file_name(n, len(pages), name)) for n, (name, _) in enumerate(pages, 1)]
        suffix = ".png"
    elif suffix.lower() == ".pdf":
        return [(target, document(pages))] if pages else []
    else:
        paths = [f"{stem}-{n}{suffix}" for n in range(1, len(pages) + 1)]
        if len(pictures) == 1:
            paths[0] = target
    return [(path, page(name, picture, suffix[1:].lower())) for path, (name, picture) in zip(paths, pages)]
