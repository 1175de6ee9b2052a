"""sympy expressions as .mod text."""

from __future__ import annotations

from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from lede_cli.model.functions import OPERATIONS, Expr
from lede_cli.model.symbols import written_size

_COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!="}
_NAMES = {"loggamma": "gammaln"}


class _ModPrinter(StrPrinter):
    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        base, exponent = power.args
        if exponent == -1:
            return f"1/{self.parenthesize(base, PRECEDENCE['Mul'])}"
        if exponent.is_Rational and (exponent.p, exponent.q) == (1, 2):
            return f"sqrt({self._print(base)})"
        return "^".join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in power.args)

    def _print_Function(self, call: Expr) -> str:
        name = OPERATIONS.get(call.func, call.func.__name__)
        if name in _COMPARISONS:
            return f"({self.stringify(call.args, f' {_COMPARISONS[name]} ')})"
        return f"{_NAMES.get(name, name)}({self.stringify(call.args, ', ')})"

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    _print_Pi = _print_Float


def terms_by_hand(total: Expr) -> list[Expr]:
    return sorted(total.as_ordered_terms(), key=lambda term: (term.could_extract_minus_sign(), not term.is_Number))


class _FormulaPrinter(_ModPrinter):
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return terms_by_hand(expr)


def formula_text(expression: Expr) -> str:
    """As `mod_text`, but with sums as one writes them by hand: `1 - alpha*beta`, not `-alpha*beta + 1`."""
    return _FormulaPrinter().doprint(expression)


def mod_text(expression: Expr, most: int | None = None) -> str:
    """The expression in the model language; `...` if it has more than `most` nodes."""
    return "..." if most and written_size(expression) > most else _ModPrinter().doprint(expression)
