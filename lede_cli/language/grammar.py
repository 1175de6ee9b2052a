"""Lark parsers for the files in grammars/, with their LALR tables cached."""

from __future__ import annotations

import io
from typing import Any

from lark import Lark, Token

from lede_cli import cache
from lede_cli.resources import shipped


def parser(name: str, starts: list[str], builder: Any, cached: bool = True) -> Lark:
    """A parser that hands each finished rule to the `builder` method of that name."""
    key = f"grammar {name}"
    tables = cache.fetch(key) if cached else None
    if tables is None:
        grammar = (shipped("grammars") / f"{name}.lark").read_text("utf-8")
        saved = io.BytesIO()
        Lark(grammar, parser="lalr", start=starts, maybe_placeholders=True).save(saved)
        tables = saved.getvalue()
        if cached:
            cache.store(key, tables)
    # Lark.load takes no options; Lark's own cache passes a transformer in this same way.
    return Lark.__new__(Lark)._load(io.BytesIO(tables), transformer=builder)


def number(token: Token) -> float:
    return float(token.replace("d", "e").replace("D", "e"))
