"""sympy expressions as LaTeX that needs no package."""

from __future__ import annotations

import re

from sympy.printing.latex import LatexPrinter, greek_letters_set

from lede_cli.model.functions import OPERATIONS, Expr
from lede_cli.model.symbols import Symbols

_GREEK = (greek_letters_set - {"omicron", "lamda"}) | {"lambda"}
_GREEK |= {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}
_COMPARISONS = {"lt": "<", "le": r"\le", "eq": "=", "ne": r"\ne"}


def _word(word: str) -> str:
    return f"\\{word}" if word in _GREEK else word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


class _Printer(LatexPrinter):
    """Names are spelt from their letters. A file's own TeX names are not used: they could run any command."""

    def __init__(self, symbols: Symbols) -> None:
        super().__init__({"order": "none"})
        self._symbols = symbols

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name, shift = self._symbols.dates.get(symbol, (symbol.name, 0))
        head, *subscripts = map(_word, re.findall(r"[A-Za-z0-9]+", name) or ["x"])
        if shift is None:
            head = rf"\bar{{{head}}}"
        elif symbol in self._symbols.dates:
            subscripts.append(f"t{shift:+d}" if shift else "t")
        return f"{head}_{{{','.join(subscripts)}}}" if subscripts else head

    def _print_Function(self, call: Expr, exp: str | None = None) -> str:
        name = OPERATIONS.get(call.func, call.func.__name__)
        arguments = [self._print(argument) for argument in call.args]
        if name in _COMPARISONS:
            text = rf"\left[{arguments[0]} {_COMPARISONS[name]} {arguments[1]}\right]"
        else:
            text = rf"\mathrm{{{name}}}\left({', '.join(arguments)}\right)"
        return f"{text}^{{{exp}}}" if exp else text

    _print_erf = _print_erfc = _print_polygamma = _print_Function


def latex_text(expression: Expr, symbols: Symbols) -> str:
    return _Printer(symbols).doprint(expression)
