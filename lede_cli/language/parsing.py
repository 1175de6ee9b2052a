"""Parses one piece of a file with the grammar of the model language."""

from __future__ import annotations

import functools
import re
import threading
from typing import Any

from lark import Lark, UnexpectedInput

from lede_cli import limits
from lede_cli.errors import LimitError, ModelError
from lede_cli.language import bulk, grammar, keywords
from lede_cli.language import syntax as s
from lede_cli.language.builders import Misread, ModBuilder
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import syntax_error

_STARTS = sorted({"statement", "assignment", "objective", "agent", "expression", *keywords.BLOCKS.values()})
_BUILDERS_IN_USE = threading.Lock()


@functools.cache
def _mod(cached: bool) -> tuple[Lark, ModBuilder]:
    builder = ModBuilder()
    return grammar.parser("mod", _STARTS, builder, cached), builder


class Parser:
    """`declared` gathers the on-the-fly declarations met so far, each with its keyword."""

    def __init__(self, source: Source, cached: bool) -> None:
        self.source = source
        self.cached = cached
        self.declared: list[tuple[str, s.Entry]] = []

    def parse(self, rule: str, start: int, end: int) -> Any:
        if rule in ("assignment", "value_item") and (plain := bulk.plain_assignment(self.source.text, start, end)):
            return plain
        parser, builder = _mod(self.cached)
        piece = self.source.text[start:end]
        with _BUILDERS_IN_USE:
            builder.base, builder.piece, builder.declared = start, piece, self.declared
            try:
                node = parser.parse(piece, start=rule)
            except UnexpectedInput as failure:
                raise syntax_error(failure, rule, self.source, start, end) from None
            except Misread as misread:
                raise ModelError(misread.message, self.source.place(misread.at)) from None
        self._check_depth(node, piece, start)
        return node

    def _check_depth(self, node: object, piece: str, at: int) -> None:
        if len(piece) <= limits.NESTING:
            return
        brackets = deepest = 0
        for bracket in re.findall(r"[()]", piece):
            brackets += 1 if bracket == "(" else -1
            deepest = max(deepest, brackets)
        # Signs and comparisons nest without brackets; a bracket opens at most a dozen levels of tuples.
        level, depth = [node], 0
        while level:
            level = [part for whole in level if isinstance(whole, tuple | list) for part in whole]
            depth += 1
        if deepest > limits.NESTING or depth > 12 * limits.NESTING:
            message = f"this expression nests deeper than the limit of {limits.NESTING} levels"
            raise LimitError(message, self.source.place(at))
