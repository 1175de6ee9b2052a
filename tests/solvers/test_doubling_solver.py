"""The solve by doubling, against QZ, and its gradient against differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lede_cli.solvers.algebra.differences import differences
from lede_cli.solvers.algebra.squares import Lyapunov
from lede_cli.solvers.linear.doubling import DoublingSolver
from lede_cli.solvers.linear.first_order import DEFAULT_CUT, solve_linear
from lede_cli.solvers.linear.system import LinearSystem


def system(seed, size=0.3, led=(0, 1, 4), lagged=(1, 2, 3)):
    """Its equations and variables are in units far apart."""
    random, led, lagged = np.random.default_rng(seed), np.array(led, np.intp), np.array(lagged, np.intp)
    lead, alpha1, lag, beta = (size * random.normal(size=(6, n)) for n in (len(led), 6, len(lagged), 2))
    unscaled = LinearSystem(lead, np.eye(6) + alpha1, lag, beta, led, lagged)
    return unscaled.scaled(10.0 ** np.arange(-3, 3), 10.0 ** np.array([2, -2, 0, 1, 3, -1]))


@given(st.integers(0, 9999), st.sampled_from([0.2, 0.5, 1.0]), st.integers(0, 3))
def test_the_verdict_and_the_rule_are_those_of_qz(seed, size, reference):
    found = DoublingSolver(system(reference, 0.6), DEFAULT_CUT).solve(system(seed, size))
    expected = solve_linear(system(seed, size))
    if expected.rule is None:
        assert found == expected.verdict
    else:
        assert found.rule.columns == pytest.approx(expected.rule.columns, rel=1e-7)


@pytest.mark.parametrize(
    ("root", "cut", "is_solved"), [(1, DEFAULT_CUT, True), (1, 1 - 1e-6, False), (1.01, 1.1, True)]
)
def test_the_cut_decides_what_is_stable(root, cut, is_solved):
    def walk(rho):
        """x = rho x(−1) + ε and p = 0.5 p(+1) + x"""
        return LinearSystem.of(np.diag([0, -0.5]), np.array([[1, 0], [-1, 1.0]]), np.diag([-rho, 0]), -np.eye(2, 1))

    solver = DoublingSolver(walk(0.5), cut)
    found = solver.solve(walk(root))
    assert solver.fallbacks == (not is_solved)
    assert found.rule.impact[1, 0] == pytest.approx(1 / (1 - root / 2)) if is_solved else found == "none"


@pytest.mark.parametrize("timing", [{}, {"led": ()}, {"lagged": ()}])
def test_the_gradient_of_a_variance_is_that_of_differences(timing):
    base, lean = system(1, 0.15, **timing), system(2, **timing)
    solver = DoublingSolver(system(4, **timing), DEFAULT_CUT)

    def moved(step):
        found = solver.solve(LinearSystem(*(a + step * b for a, b in zip(base[:4], lean[:4])), *base[4:]))
        g, h, states = found.rule.transition, found.rule.impact, base.lagged
        lyapunov = Lyapunov(g[states], h[states] @ h[states].T)
        return np.trace(g @ lyapunov.variance @ g.T + h @ h.T), found, lyapunov

    _, found, lyapunov = moved(0)
    g, h = found.rule.transition, found.rule.impact
    (carried_bar, noise_bar), g_bar, h_bar = lyapunov.pull_back(g.T @ g), 2 * g @ lyapunov.variance, 2 * h
    g_bar[base.lagged] += carried_bar
    h_bar[base.lagged] += 2 * noise_bar @ h[base.lagged]
    slope = sum(np.vdot(a, b) for a, b in zip(found.pull_back(g_bar, h_bar)[:4], lean[:4]))
    assert slope == pytest.approx((moved(1e-6)[0] - moved(-1e-6)[0]) / 2e-6, rel=1e-6)
    assert solver.fallbacks == 0


def test_differences_are_one_sided_at_an_edge():
    def function(x):
        return -np.inf if x[0] > 1 else x[0] ** 3 + 2 * x[1]

    assert differences(function, np.ones(2), 3, np.ones(2)) == pytest.approx([3, 2], rel=1e-8)
