"""sympy expressions as LaTeX that needs no package."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy.printing.latex import LatexPrinter

from lede_cli.model.functions import OPERATIONS, Expr
from lede_cli.model.latex_names import literal, name_latex
from lede_cli.model.model import Equation, SymbolicModel
from lede_cli.model.printing import terms_by_hand
from lede_cli.model.symbols import Symbols, evaluated, written_size

_COMPARISONS = {"lt": "<", "le": r"\le", "eq": "=", "ne": r"\ne"}
_OPERATORS = "exp log sin cos tan sinh cosh tanh".split()
_LARGEST_SHOWN = 2_000


def _factors(product: Expr, is_below: bool = False) -> Iterator[tuple[Expr, bool]]:
    """Each factor, and whether it divides."""
    if product.is_Mul:
        for factor in product.args:
            yield from _factors(factor, is_below)
    elif product.is_Pow and product.exp == -1 and not is_below:
        yield from _factors(product.base, True)
    elif product.is_Pow and product.exp.is_Number and product.exp < 0 and not is_below:
        yield sp.Pow(product.base, -product.exp, evaluate=False), True
    elif product.is_Rational and not product.is_Integer:
        yield from ((sp.Integer(product.p), is_below), (sp.Integer(product.q), not is_below))
    else:
        yield product, is_below


class _Printer(LatexPrinter):
    """Terms and factors keep their order, so an equation that was not evaluated reads as it was written."""

    # Otherwise sympy lets exp(1) print itself, as the e that many models have for a shock.
    printmethod = None

    def __init__(self, symbols: Symbols, names: dict[str, str] | None = None) -> None:
        super().__init__({"order": "none"})
        self._symbols, self._names = symbols, names or {}

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name, shift = self._symbols.dates.get(symbol, (symbol.name, 0))
        return name_latex(self._names.get(name, name), shift, symbol in self._symbols.dates)

    def _bracketed(self, expression: Expr) -> str:
        return rf"\left({self._print(expression)}\right)"

    def _print_Add(self, total: Expr, order: object = None) -> str:
        terms = [self._print(term) for term in total.args]
        # sympy puts a number first, but α − 1 reads better than −1 + α.
        if total.args[0].is_Number and terms[0].startswith("-"):
            terms.append(terms.pop(0))
        return " ".join([terms[0], *(f"- {t[1:].lstrip()}" if t.startswith("-") else f"+ {t}" for t in terms[1:])])

    def _product(self, factors: list[Expr], is_alone: bool) -> str:
        text = ""
        for factor in factors:
            tex = (
                self._bracketed(factor)
                if factor.is_Add and not (is_alone and len(factors) == 1)
                else self._print(factor)
            )
            gap = (
                r" \cdot " if tex[0].isdigit() else r" \, " if r"\mathit" in tex[:7] + text.rpartition(" ")[2] else " "
            )
            text += gap * bool(text) + tex
        return text or "1"

    def _print_Mul(self, product: Expr) -> str:
        above: list[Expr] = []
        below: list[Expr] = []
        is_negative = False
        for factor, is_below in _factors(product):
            if factor.is_Number and factor.is_extended_negative:
                factor, is_negative = -factor, not is_negative
            if factor is not sp.S.One:
                (below if is_below else above).append(factor)
        top = self._product(above, bool(below))
        return "- " * is_negative + (rf"\frac{{{top}}}{{{self._product(below, True)}}}" if below else top)

    def _print_Pow(self, power: Expr) -> str:
        base, exponent = power.args
        if exponent == -1:
            return rf"\frac{{1}}{{{self._print(base)}}}"
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        is_bare = base.is_Symbol or (base.is_Integer and base >= 0)
        raised = f"{exponent.p}/{exponent.q}" if exponent.is_Rational and exponent.q > 1 else self._print(exponent)
        return f"{self._print(base) if is_bare else self._bracketed(base)}^{{{raised}}}"

    def _print_Float(self, number: Expr) -> str:
        digits, _, exponent = f"{float(number):.15g}".partition("e")
        return digits + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")

    def _print_Exp1(self, _: Expr) -> str:
        return r"\exp\left(1\right)"

    def _print_Function(self, call: Expr) -> str:
        name = OPERATIONS.get(call.func, call.func.__name__)
        arguments = [self._print(argument) for argument in call.args]
        if name in _COMPARISONS:
            return rf"\left[{arguments[0]} {_COMPARISONS[name]} {arguments[1]}\right]"
        operator = f"\\{name}" if name in _OPERATORS else rf"\mathrm{{{literal(name)}}}"
        return rf"{operator}\left({', '.join(arguments)}\right)"

    # sympy's e^x would be taken for a power of the shock e.
    _print_ExpBase = _print_log = _print_gamma = _print_erf = _print_erfc = _print_polygamma = _print_Function


class _FormulaPrinter(_Printer):
    def _print_Add(self, total: Expr, order: object = None) -> str:
        return super()._print_Add(sp.Add(*terms_by_hand(total), evaluate=False))

    def _print_Mul(self, product: Expr) -> str:
        return super()._print_Mul(sp.Mul(*product.as_ordered_factors(), evaluate=False))


def formula_latex(expression: Expr, symbols: Symbols, names: dict[str, str]) -> str:
    """In the order of `formula_text`. `names` gives some symbols another spelling."""
    return _FormulaPrinter(symbols, names).doprint(expression)


def latex_text(expression: Expr, symbols: Symbols) -> str:
    return _Printer(symbols).doprint(expression)


def _name(equation: Equation) -> str:
    kinds: list[str] = [tag for tag in ("static", "dynamic") if tag in equation.tags]
    kinds += [f"{tag} {equation.tags[tag]}" for tag in ("bind", "relax") if tag in equation.tags]
    kinds += [f"unless {equation.bound.variable} is at its bound"] if equation.bound else []
    return ", ".join([str(equation.label.name), *kinds])


def model_equations(model: SymbolicModel) -> Iterator[tuple[str, str | None]]:
    """Each equation's name and LaTeX, which is None if it is too long to show or is only found in numbers."""
    helpers = {v.name: f"expected_{n}" for n, v in enumerate(model.variables, 1) if v.role == "helper"}
    printer = _Printer(model.symbols, helpers)
    for equation in (*model.equations, *(form for form in model.forms if "bind" in form.tags)):
        if equation.tags.get("condition") == "" or written_size(equation.residual) > _LARGEST_SHOWN:
            yield _name(equation), None
        else:
            left = evaluated(equation.left) if "condition" in equation.tags else equation.left
            yield _name(equation), f"{printer.doprint(left)} = {printer.doprint(equation.right)}"
