"""The one-walk derivatives, against sympy.diff."""

import math

import numpy as np
import pytest
import scipy.stats
import sympy as sp
from helpers import close, example, model
from hypothesis import given
from hypothesis import strategies as st

from lede_cli.compiled.graph import Graph
from lede_cli.model.lowering import Lowering

x, y, p = sp.symbols("x y p")
POINT = {p: 0.7, x: 0.4, y: 1.3}


def grown(parts):
    def bounded(function):
        return lambda a: function(a / (2 + a**2), evaluate=False)

    unary = [sp.exp, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.erf, sp.erfc, sp.sinh, sp.tanh, sp.atanh]
    return st.one_of(
        st.builds(lambda a, b: sp.Add(a, -b, evaluate=False), parts, parts),
        st.builds(lambda a, b: sp.Mul(a, b, evaluate=False), parts, parts),
        st.builds(lambda a, b: a / (1 + b**2), parts, parts),
        st.builds(lambda a, b: sp.Pow(1 + a**2, sp.sin(b), evaluate=False), parts, parts),
        st.builds(lambda a: sp.log(1 + a**2) + sp.sqrt(2 + a**2), parts),
        st.builds(lambda f, a: bounded(f)(a), st.sampled_from(unary), parts),
    )


@given(st.recursive(st.sampled_from([x, y, p, sp.Rational(3, 2)]), grown, max_leaves=5))
@pytest.mark.slow
def test_first_and_second_derivatives(expression):
    graph = Graph(3, first_active=1)
    gradient = graph.gradient(Lowering(graph, {p: 0, x: 1, y: 2})(expression))
    slope = gradient.get(1, graph.zero)
    routine = graph.routine([slope, gradient.get(2, graph.zero), graph.gradient(slope).get(2, graph.zero)])
    expected = [float(sp.diff(expression, *symbols).evalf(subs=POINT)) for symbols in ([x], [y], [x, y])]
    assert routine.at(list(POINT.values())) == close(expected, 1e-8)
    assert routine.over([0.7, np.full(2, 0.4), 1.3], 2)[:, 1] == close(expected, 1e-8)


def test_alphas_are_the_derivatives_of_the_sympy_equations():
    rbc = example("rbc")
    steady, linear = rbc.steady(), rbc.linearize()
    values = {sp.Symbol(name): steady.parameters[name] for name in rbc.parameters} | {sp.Symbol("e"): 0}
    dates = {"(+1)": linear.alpha0, "": linear.alpha1, "(-1)": linear.alpha2}
    values |= {sp.Symbol(name + date): steady[name] for name in rbc.variables for date in dates}
    residuals = sp.Matrix([equation.lhs - equation.rhs for equation in rbc.equations])
    for date, alpha in dates.items():
        expected = residuals.jacobian([sp.Symbol(name + date) for name in rbc.variables]).subs(values)
        assert alpha == close(np.array(expected, dtype=float))


@pytest.mark.parametrize(
    ("call", "function"),
    [
        ("normcdf(x, 1, 2)", scipy.stats.norm(1, 2).cdf),
        ("normpdf(x)", scipy.stats.norm.pdf),
        ("norminv(x, 1, 2)", scipy.stats.norm(1, 2).ppf),
        ("logncdf(x, 0.1, 0.5)", scipy.stats.lognorm(0.5, scale=math.exp(0.1)).cdf),
        ("lognpdf(x, 0.1, 0.5)", scipy.stats.lognorm(0.5, scale=math.exp(0.1)).pdf),
        ("logninv(x, 0.1, 0.5)", scipy.stats.lognorm(0.5, scale=math.exp(0.1)).ppf),
        ("expcdf(x, 2)", scipy.stats.expon(scale=2).cdf),
        ("wblpdf(x, 2, 3)", scipy.stats.weibull_min(3, scale=2).pdf),
        ("gamma(x) + gammaln(x)", lambda v: math.gamma(v) + math.lgamma(v)),
        ("LOG10(x) + ln(x) + cbrt(-x)", lambda v: math.log10(v) + math.log(v) - v ** (1 / 3)),
        ("abs(-x)*sign(x) + (x > 0) + (x <= 0)", lambda v: v + 1),
        ("cosh(x) + asinh(x) + acosh(1 + x)", lambda v: math.cosh(v) + math.asinh(v) + math.acosh(1 + v)),
    ],
)
def test_functions(call, function):
    text = f"var y; varexo x; external_function(name=logncdf, nargs=3); model; y = {call}; end; initval; x = 0.4; end;"
    solution = model(text).solve()
    assert solution.steady_state["y"] == close(function(0.4))
    assert solution.policy["y", "x"] == close((function(0.4 + 1e-6) - function(0.4 - 1e-6)) / 2e-6, 1e-7)


@pytest.mark.parametrize(
    ("call", "slope"),
    [("max(x, 0)", 0), ("max(0, x)", 1), ("min(x, 0)", 0), ("min(0, x)", 1), ("abs(x)", 0), ("x^2", 0)],
)
def test_slopes_at_zero(call, slope):
    loaded = model(f"var y; varexo x; model; y = {call}; end;")
    assert loaded.solve().policy["y", "x"] == slope
    assert any("kink" in note.message for note in loaded.notes) == (call != "x^2")
