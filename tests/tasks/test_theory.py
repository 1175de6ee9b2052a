"""Closed forms and independently computed numbers for the shipped models."""

import numpy as np
import pytest
from helpers import MODELS, close, example, model

import lede_cli as lede


@pytest.mark.parametrize(
    ("name", "root", "verdict"),
    [
        ("forward", 0.8, "indeterminate"),
        ("forward", 1.5, "unique"),
        ("backward", 0.8, "unique"),
        ("backward", 1.5, "none"),
    ],
)
def test_one_equation_verdicts(name, root, verdict):
    assert example(name).check({"lambda": root}).verdict == verdict


@pytest.mark.parametrize("root", [1.5, -2.0])
def test_forward_solution(root):
    assert example("forward").solve({"lambda": root}).policy["x", "e"] == close(-1 / (root - 0.5))


def test_backward_solution():
    expected = [sum(0.8**j * 0.5 ** (t - j) for j in range(t + 1)) for t in range(6)]
    assert example("backward").solve().irf(6)["e", "x"] == close(expected)


def test_share_price():
    solution = example("share_price").solve()
    assert solution.policy["p", "e"] == close(0.9 / (1.05 - 0.9))
    assert solution.roots[-1] == close(1.05) or solution.roots[-2] == close(1.05)


def test_capital_is_the_same_under_both_datings():
    responses = example("capital").solve().irf(5)
    assert responses["e", "k"] == close(responses["e", "kb"])
    assert responses["e", "k"][:2] == close([1, 1.4])


def test_second_order_equation():
    solution = example("second_order").solve()
    assert solution.roots == close([0.5, 2.5])
    assert close(np.array([[0.5]])) == solution.A


def test_permanent_income():
    solution = example("permanent_income").solve()
    share = 1 - 1 / (1.02 * 1.04)
    assert solution.policy["c"] == close([share, share])
    assert solution.roots == close([1 / 1.02, 1.04])


@pytest.mark.parametrize(
    ("values", "verdict", "roots"),
    [
        ({}, "unique", [0.354434, 1.153212 + 0.308302j, 1.153212 - 0.308302j]),
        ({"rho": 0}, "unique", [0, 1.004293 + 0.391167j, 1.004293 - 0.391167j]),
        ({"beta": 0.8}, "indeterminate", [0.375859, 0.903007, 1.488053]),
    ],
)
def test_new_keynesian_roots(values, verdict, roots):
    check = example("nk_smoothing").check(values)
    assert (check.verdict, check.degree) == (verdict, verdict == "indeterminate")
    assert check.roots == close(roots, 1e-6)


def test_new_keynesian_rule():
    expected = np.array([[0, 0, -0.340025], [0, 0, -0.735712], [0, 0, 0.354434]])
    assert close(expected, 1e-6) == example("nk_smoothing").solve().A
    assert not example("nk_smoothing").solve(rho=0).A.any()


def test_counting_is_not_enough():
    check = model("var k x; varexo e; model; k = 2*k(-1) + e; x(+1) = 0.5*x; end;").check()
    assert (check.verdict, check.explosive, check.needed) == ("none", 1, 1)


def test_brock_mirman_is_linear_in_logs():
    solution = example("brock_mirman").solve(log=True)
    assert solution.policy["k"] == close([0.36, 0.9, 1])
    assert solution.steady_state["k"] == close((0.36 * 0.96) ** (1 / 0.64), 1e-14)


def test_arma_moments():
    moments = example("arma").solve().moments(3)
    first = (1 + 0.8 * 0.4) * (0.8 + 0.4) / (1 + 2 * 0.8 * 0.4 + 0.4**2)
    assert moments.variance["y"] == close(0.25 * (1 + 2 * 0.8 * 0.4 + 0.4**2) / (1 - 0.8**2))
    assert moments.autocorrelation["y"] == close([first, first * 0.8, first * 0.64])


def test_rbc_matches_dynare():
    solution = example("rbc").solve()
    assert solution.policy["c"] == close([0.0437033399307, 0.304482824116, 0.320508235911], 1e-8)
    assert solution.moments().std["y"] == close(0.0377556368569, 1e-8)


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.mod")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_every_example_has_a_steady_state_and_no_warning(path):
    loaded = lede.load(path)
    assert np.isfinite(loaded.steady().values).all()
    assert not [note for note in loaded.notes if note.warning]
