"""Pickling of results that hold equations as their author wrote them."""

from __future__ import annotations

import pickle

import sympy as sp

from lede_cli.report.result import Result
from lede_cli.stack import allow_nesting


class SymbolicResult(Result):
    """sympy would otherwise simplify each expression as it is loaded."""

    def __getstate__(self) -> bytes:
        return pickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        allow_nesting()
        with sp.evaluate(False):
            vars(self).update(pickle.loads(state))
