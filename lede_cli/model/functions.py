"""The sympy class of each primitive operation. Where sympy's own differs from Dynare's, here is ours."""

from __future__ import annotations

import functools
from typing import Any

import sympy as sp

from lede_cli.compiled.external import differentiated

Expr = Any


class _Step(sp.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.S.Zero


class Sign(_Step):
    pass


class Less(_Step):
    """1 or 0, as are the other comparisons."""


class AtMost(_Step):
    pass


class Equal(_Step):
    pass


class Unequal(_Step):
    pass


class Magnitude(sp.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return Sign(self.args[0])


class Maximum(sp.Function):
    """At a tie its slope is the second argument's."""

    def fdiff(self, argindex: int = 1) -> Expr:
        first = Less(self.args[1], self.args[0])
        return first if argindex == 1 else 1 - first


class Minimum(sp.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        first = Less(*self.args)
        return first if argindex == 1 else 1 - first


class CubeRoot(sp.Function):
    """The real root, which a negative number has too."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / (3 * self**2)


class NormalCdf(sp.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)


class NormalQuantile(sp.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.exp(self**2 / 2) * sp.sqrt(2 * sp.pi)


_SYMPY_OWN = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc gamma loggamma polygamma"
CLASSES: dict[str, Any] = {
    **{name: getattr(sp, name) for name in _SYMPY_OWN.split()},
    "pow": sp.Pow,
    "cbrt": CubeRoot,
    "abs": Magnitude,
    "sign": Sign,
    "max": Maximum,
    "min": Minimum,
    "lt": Less,
    "le": AtMost,
    "eq": Equal,
    "ne": Unequal,
    "normcdf": NormalCdf,
    "norminv": NormalQuantile,
}
OPERATIONS = {function: name for name, function in CLASSES.items()}


def primitive(name: str, *arguments: Expr) -> Expr:
    if name == "sqrt":
        return sp.Pow(arguments[0], sp.S.Half, evaluate=False)
    return CLASSES[name](*arguments, evaluate=False)


def add(*terms: Expr) -> Expr:
    return sp.Add(*terms, evaluate=False)


def multiply(*factors: Expr) -> Expr:
    return sp.Mul(*factors, evaluate=False)


def negate(term: Expr) -> Expr:
    return -term if term.is_Number else multiply(sp.S.NegativeOne, term)


def invert(factor: Expr) -> Expr:
    return sp.Pow(factor, sp.S.NegativeOne, evaluate=False)


def number(value: float) -> Expr:
    return sp.Integer(int(value)) if value.is_integer() and abs(value) < 1e15 else sp.Float(value)


@functools.cache
def external(operation: str) -> Any:
    """The class of a function of the user's, or of one of its derivatives."""

    def fdiff(self: Expr, argindex: int = 1) -> Expr:
        return external(differentiated(operation, argindex - 1))(*self.args)

    name, *orders = operation.split()[1:]
    label = "_d".join([name, *(str(int(order) + 1) for order in orders)])
    return type(label, (sp.Function,), {"fdiff": fdiff, "operation": operation})
