"""Expressions with powers and logs as rational functions, in which sympy can cancel and factor reliably.

k^alpha and k^(alpha - 1) become g and g/k. Splitting (a*b)^p needs positive factors, so the numbers choose the signs.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

import sympy as sp

from lede_cli.model.functions import Expr

Value = Callable[[Expr], float]


def exact(expression: Expr) -> Expr:
    """With each decimal as the fraction that it was typed for."""
    return expression.xreplace({number: sp.Rational(repr(float(number))) for number in expression.atoms(sp.Float)})


class Powers:
    """`rational` holds the expressions in stand-ins, and `meanings` the base and exponent of each stand-in."""

    def __init__(self, expressions: Iterable[Expr], value: Value) -> None:
        self._value = value
        self.meanings: dict[Expr, tuple[Expr, Expr]] = {}
        self._stand_ins: dict[tuple[Expr, Expr], Expr] = {}
        self._pieces: dict[Expr, dict[Expr, Expr]] = defaultdict(dict)
        self._bases: dict[Expr, Expr] = {}
        self._done: dict[Expr, Expr] = {}
        split = [self._split(expression) for expression in expressions]
        products: dict[Expr, Expr] = {}
        for base, whole in self._bases.items():
            products |= self._in_basis(base, whole.xreplace(products))
        self.rational = [expression.xreplace(products) for expression in split]

    def restored(self, expression: Expr) -> Expr:
        return expression.xreplace({symbol: base**power for symbol, (base, power) in self.meanings.items()})

    def value(self, rational: Expr) -> float:
        return self._value(self.restored(rational))

    def _stand_in(self, base: Expr, exponent: Expr = sp.S.One) -> Expr:
        if (base, exponent) not in self._stand_ins:
            symbol = self._stand_ins[base, exponent] = sp.Symbol(f"#{len(self.meanings)}")
            self.meanings[symbol] = base, exponent
        return self._stand_ins[base, exponent]

    def _split(self, node: Expr) -> Expr:
        if node.is_Symbol or node.is_Rational:
            return node
        if node not in self._done:
            self._done[node] = self._split_anew(node)
        return self._done[node]

    def _split_anew(self, node: Expr) -> Expr:
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            return node.func(*map(self._split, node.args))
        if node.is_Pow and self._value(node.base) > 0:
            return sp.Mul(*(self._piece(base, power * node.exp) for base, power in self._factors_of(node.base)))
        if isinstance(node, sp.exp):
            return sp.Mul(*map(self._exponential, sp.Add.make_args(sp.expand_mul(node.args[0]))))
        if isinstance(node, sp.log) and self._value(node.args[0]) > 0:
            factors = self._factors_of(node.args[0])
            return sp.Add(*(self._split(n) * (1 if f is sp.E else self._stand_in(sp.log(f))) for f, n in factors))
        return self._stand_in(node)

    def _exponential(self, term: Expr) -> Expr:
        logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        return self._split(logs[0].args[0] ** (term / logs[0])) if len(logs) == 1 else self._piece(sp.E, term)

    def _factors_of(self, positive: Expr) -> list[tuple[Expr, Expr]]:
        if positive.is_Symbol:
            return [(positive, sp.S.One)]
        inner = Powers([positive], self._value)
        number, factors = inner.factors(inner.rational[0])
        primes = sp.factorrat(abs(number), limit=1000)
        return [*((sp.Integer(prime), sp.Integer(power)) for prime, power in primes.items()), *factors.items()]

    def _piece(self, base: Expr, exponent: Expr) -> Expr:
        exponent, whole = sp.cancel(exponent), self._split(base)
        if exponent.is_Integer:
            return whole**exponent
        self._bases.setdefault(base, whole)
        return self._pieces[base].setdefault(exponent, sp.Dummy())

    def _in_basis(self, base: Expr, whole: Expr) -> dict[Expr, Expr]:
        """Each power of this base as a product of whole powers of as few stand-ins as possible."""
        exponents = [sp.S.One, *self._pieces[base]]
        common = sp.lcm_list([sp.denom(exponent) for exponent in exponents])
        terms = [sp.expand(sp.cancel(exponent * common)).as_coefficients_dict() for exponent in exponents]
        monomials = list(dict.fromkeys(monomial for term in terms for monomial in term))
        weights, pivots = sp.Matrix([[term.get(monomial, 0) for term in terms] for monomial in monomials]).rref()
        products = {}
        for column, piece in enumerate(self._pieces[base].values(), 1):
            integer, fraction = divmod(weights[0, column], 1)
            products[piece] = whole**integer * (self._stand_in(base, fraction) if fraction else 1)
            for row, pivot in enumerate(pivots[1:], 1):
                steps = math.lcm(*(weight.q for weight in weights[row, :]))
                products[piece] *= self._stand_in(base, exponents[pivot] / steps) ** (weights[row, column] * steps)
        return products

    def gathered(self, expression: Expr) -> Expr:
        """As `restored`, but in each sum the terms with the same powers are one tidy term."""
        powers = [x for x, (_, exponent) in self.meanings.items() if exponent != 1 and expression.has(x)]
        if not (powers and expression.args):
            return self.restored(expression)
        if expression.is_Add and expression.is_polynomial():
            terms = sp.Poly(expression, *powers).terms()
            return sp.Add(*(self.tidy(factor * sp.Mul(*map(sp.Pow, powers, degrees))) for degrees, factor in terms))
        if expression.is_Mul and expression.is_rational_function():
            return self.tidy(expression)
        return expression.func(*map(self.gathered, expression.args))

    def factors(self, rational: Expr) -> tuple[Expr, dict[Expr, Expr]]:
        """A number, and the exponent of each irreducible factor. No factor is negative at the values."""
        number, found = sp.S.One, defaultdict[Expr, Expr](lambda: sp.S.Zero)
        for part in sp.Mul.make_args(sp.factor(rational)):
            if part.is_Number:
                number *= part
                continue
            factor, times = part.as_base_exp()
            base, exponent = self.meanings.get(factor) or (self.gathered(factor), sp.S.One)
            if self._value(base) < 0:
                base, number = -base, number * (-1) ** times
            found[base] += exponent * times
        return number, found

    def tidy(self, rational: Expr) -> Expr:
        """As one would write it: factored, with 1 - beta for beta - 1, and (a*b)^p for a^p*b^p."""
        number, factors = self.factors(rational)
        powers = {base: sp.cancel(exponent) for base, exponent in factors.items()}
        parts = [sp.exp(sp.factor(powers.pop(sp.E, 0)))]
        while choices := [exponent for exponent in powers.values() if not exponent.is_Integer]:
            group, powers = min(
                (self._grouped(powers, exponent) for exponent in choices),
                key=lambda choice: (sum(map(bool, choice[1].values())), sp.count_ops(choice[0])),
            )
            parts.append(group)
        product = sp.Mul(*parts, *(base**exponent for base, exponent in powers.items()))
        return sp.Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product

    def _grouped(self, powers: dict[Expr, Expr], exponent: Expr) -> tuple[Expr, dict[Expr, Expr]]:
        """One power of all the factors that have this exponent but for a whole number, and what is left."""
        exponent = -exponent if self._value(exponent) < 0 else exponent
        inside, left = sp.S.One, dict(powers)
        for base, own in powers.items():
            for sign in (1, -1):
                if not left[base].is_Integer and (rest := sp.cancel(own - sign * exponent)).is_Integer:
                    inside, left[base] = inside * base**sign, rest
        return sp.Pow(inside, tidied(exponent, self._value)), left


def tidied(expression: Expr, value: Value) -> Expr:
    powers = Powers([expression], value)
    return powers.tidy(powers.rational[0])
