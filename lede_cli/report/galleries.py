"""All the figures of a run, as the pages of one PDF or as a file each."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence

from lede_cli.report.pictures import MOST_PANELS, Multiples, Picture

_PANELS_ON_A_PAGE = 24


def paged(pictures: Sequence[tuple[str, Picture]]) -> Iterator[tuple[str, Picture]]:
    for name, picture in pictures:
        if isinstance(picture, Multiples) and len(picture.panels) > MOST_PANELS:
            for start in range(0, len(picture.panels), _PANELS_ON_A_PAGE):
                yield name, picture._replace(panels=picture.panels[start : start + _PANELS_ON_A_PAGE], columns=None)
        else:
            yield name, picture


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
        paths = [target] if len(pages) == 1 else [f"{stem}-{n}{suffix}" for n in range(1, len(pages) + 1)]
    return [(path, page(name, picture, suffix[1:].lower())) for path, (name, picture) in zip(paths, pages)]
