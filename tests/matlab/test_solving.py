"""Roots, minima and integrals, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from snippets import run

GROWTH = "@(x) [0.36*x(1)^-0.64*x(3)^0.64 - 0.035; x(1)^0.36*x(3)^0.64 - 0.025*x(1) - x(2); x(3) - 1/3]"
CAPITAL = (0.36 / 0.035) ** (1 / 0.64) / 3
STEADY_STATE = [CAPITAL, CAPITAL**0.36 / 3**0.64 - 0.025 * CAPITAL, 1 / 3]
ROSENBROCK = "@(x) 100*(x(2) - x(1)^2)^2 + (1 - x(1))^2"


def solved(code):
    interpreter = run(code)
    assert not interpreter.notes
    return np.ravel(interpreter.evaluate("x"))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    st.lists(st.floats(-3, 3), min_size=3, max_size=3), st.sampled_from(["fsolve(f, g)", "csolve(f, g, [], 1e-3, 50)"])
)
def test_a_steady_state_is_found_from_a_poor_guess(powers, solver):
    np.testing.assert_allclose(solved(f"f = {GROWTH}; g = 10.^{powers}'; x = {solver};"), STEADY_STATE, rtol=1e-12)


@pytest.mark.parametrize(
    ("code", "root"),
    [
        ("fsolve(@(x) x^2 - 2, 1, optimset('TolFun', 0.1, 'MaxIter', 1))", 2**0.5),
        ("fsolve(@(x, a, b) a*x - b, 0, optimoptions('fsolve', 'Display', 'off'), 2, 3)", 1.5),
        ("fsolve(@(x) log(x) + 20, 5)", np.exp(-20)),
        ("fsolve(@(x) sqrt(x) - 2, -1)", 4),
        ("fsolve(@(x) 1e12*(x^2 - 2), 1)", 2**0.5),
        ("fsolve(@(x) 1e-12*(x^2 - 2), 1)", 2**0.5),
        ("fsolve(@(x) x - 1, 1e-14)", 1),
        ("fsolve(@(x) [1e4*x(1)*x(2) - 1; 1e-6*(x(2) - 100)], [1; 1])", [1e-6, 100]),
        ("fsolve(@(x) x^2 + 4, 1 + 1i)", 2j),
        ("csolve(@(x, a) x.^2 - a, [1; -1], [], 1e-8, 100, 9)", [3, -3]),
        ("fzero(@(x) log(x) + 10, 3)", np.exp(-10)),
        ("fzero(@(x) sqrt(x) - 2, -1)", 4),
        ("fzero(@(x) (x - 1)*(x + 3), 0)", 1),
        ("fzero(@(x) 1/(1 - x) + 0.5, 0.9)", 3),
        ("fzero(@(x) log(x), [0 5])", 1),
        ("fzero(@(x) x^3, [-1 2]) + 1", 1),
        ("fzero(@(x, a) x - a, 0, [], 1e9)", 1e9),
        ("fzero('x^2 - 2', 1)", 2**0.5),
    ],
)
def test_a_root_is_exact_to_rounding_error(code, root):
    np.testing.assert_allclose(solved(f"x = {code};"), root, rtol=1e-13)


@pytest.mark.parametrize(
    ("code", "minimum"),
    [
        (f"x = fminsearch({ROSENBROCK}, [-1.2 1]);", [1, 1]),
        (f"x = fminunc({ROSENBROCK}, [-1.2 1]);", [1, 1]),
        (f"[f, x] = csminwel({ROSENBROCK}, [-1.2; 1], 1e-2*eye(2), [], 1e-8, 1000);", [1, 1]),
        ("x = fminunc(@(x) x - 2*log(x), 30);", 2),
        ("x = fminunc(@(x) abs(x(1) - 1) + (x(2) - 2)^2, [0 0]);", [1, 2]),
        ("x = fminbnd(@(x, a) (x - a)^2, 0, 9, [], 4);", 4),
        (f"x = fmincon({ROSENBROCK}, [-1.2 1], [], []);", [1, 1]),
        (f"x = fmincon({ROSENBROCK}, [0 0], [], [], [], [], [-1 -1], [0.5 2]);", [0.5, 0.25]),
        ("x = fmincon(@(x) -log(x(1)) - 3*log(x(2)), [0.1 0.1], [1 2], 8, [], [], [0 0]);", [2, 3]),
        ("x = fmincon(@(x) x*x', [3 0], [], [], [1 1], 2);", [1, 1]),
        ("x = fmincon(@(x) 200 + 1e-2*(x - 0.3)^2, 0, [], [], [], [], 0, 1);", 0.3),
        ("x = fmincon(@(x) 1e8*(x - 0.3)^2, 0.9, [], [], [], [], 0, 1);", 0.3),
        ("x = fmincon(@sum, [0 0], [], [], [], [], [], [], @(x) deal(x*x' - 2, []));", [-1, -1]),
        ("x = lsqnonlin(@(x) [x - 1; x - 3], 0);", 2),
        ("x = lsqnonlin(@(x) x - [1 5 7], [0 0 2], [0 0 2], [4 4 2]);", [1, 4, 2]),
        ("x = lsqcurvefit(@(p, t) p(1)*exp(p(2)*t), [1 0], 0:3, 2*exp(-(0:3)/2));", [2, -0.5]),
    ],
)
def test_a_minimum(code, minimum):
    np.testing.assert_allclose(solved(code), minimum, rtol=2e-6)


@pytest.mark.parametrize(
    "call",
    [
        "fsolve(@(x) x^2 + 1, 1)",
        "fsolve(@(x) NaN, 1)",
        "fsolve(@(x) [x - 1; x - 2], 0)",
        "fzero(@(x) x^2 + 1, 1)",
        "fzero(@(x) 1/x, [-1 2])",
        "fminsearch(@(x) x, 1)",
        "fminunc(@(x) x, 1)",
        "fmincon(@(x) x^2, 0, [1; -1], [1; -2])",
        "fmincon(@(x) x, 0, [], [])",
    ],
)
def test_a_failure_is_flagged_or_else_warned_of(call):
    flagged = run(f"[x, f, flag] = {call};")
    assert flagged.evaluate("flag") <= 0
    assert not flagged.notes
    assert len(run(f"x = {call};").notes) == 1


def test_csolve_returns_a_code_that_is_not_zero_when_it_fails():
    assert run("[x, code] = csolve(@(x) x^2 + 1, 1, [], 1e-8, 100);").evaluate("code") > 0


def test_the_jacobian_is_that_at_the_root():
    found = run("[x, f, flag, details, slopes] = fsolve(@(x) [x(1)^2 - 4; x(1)*x(2) - 6], [1; 1]);").evaluate("slopes")
    np.testing.assert_allclose(found, [[4, 0], [3, 2]], atol=1e-8)


@pytest.mark.parametrize(
    ("code", "area"),
    [
        ("integral(@(w) w.*lognpdf(w, -0.02, 0.2), 0, Inf)", 1),
        ("integral(@(x) 1./sqrt(1 - x.^2), -1, 1)", np.pi),
        ("integral(@(x) exp(x), -Inf, 0)", 1),
        ("integral(@(x) x > 0.3, 0, 1)", 0.7),
        ("integral(@(x) x.^-0.7, 0, 1)", 1 / 0.3),
        ("quad(@(x, a) a*x, 0, 1, [], [], 4)", 2),
    ],
)
def test_an_integral(code, area):
    np.testing.assert_allclose(solved(f"x = {code};"), area, rtol=1e-8)


def test_a_divergent_integral_is_warned_of():
    assert len(run("x = integral(@(x) 1./x, 0, 1);").notes) == 1
