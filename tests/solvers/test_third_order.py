import itertools
import math

import numpy as np
import pytest
from helpers import AR1, close, example, model, notes
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli.solvers.perturbation import curvature_equation, tensors

RHO, SIGMA = 0.6, 0.4
VARIANCE = SIGMA**2 / (1 - RHO**2)
TANGLED = """var x p k; varexo e u; model;
x = 0.6*x(-1) + e;
p = 0.5*p(+1) + exp(x(+1) + k) - 1;
k = 0.5*k(-1) + 0.2*k(-1)^2 + u*x + u + 0.1*p;
end; shocks; var e; stderr 0.4; var u; stderr 0.1; end;"""


def text_of(right):
    return f"var x y; varexo e; model; x = {RHO}*x(-1) + e; y = {right}; end; shocks; var e; stderr {SIGMA}; end;"


def solved(right):
    return model(text_of(right)).solve(order=3)


@pytest.mark.parametrize(
    ("right", "slope", "variance"),
    [
        ("exp(x)", 1, 0),
        ("exp(x(+1))", RHO, 1),
        ("exp(x(+3))", RHO**3, 1 + RHO**2 + RHO**4),
        ("exp(x + e(+1))", 1, 1),
        ("exp(e(+2) + x(+2))", RHO**2, 4 + RHO**2),
        ("exp(x(+1))*exp(x(+2))", RHO + RHO**2, 1 + (1 + RHO) ** 2),
    ],
)
def test_a_lognormal_is_the_exponential_of_its_mean_and_half_its_variance(right, slope, variance):
    solution = solved(right)
    assert solution.risk_slopes["y"] == close(slope * variance * SIGMA**2 / 2 * np.array([RHO, 1]))
    triples = itertools.combinations_with_replacement(("x(-1)", "e"), 3)
    expected = slope**3 * np.array([RHO**3 / 6, RHO**2 / 2, RHO / 2, 1 / 6])
    assert [solution.coefficient("y", *triple) for triple in triples] == close(expected)


def test_a_long_lead_feels_the_volatility_of_each_period_before_it():
    text = """var v x y; varexo e u; model; v = .8*v(-1) + u; x = .5*x(-1) + exp(v(-1))*e; y = x(+3)^2; end;
    shocks; var e = .09; var u = .01; end;"""
    expected = 2 * 0.09 * (0.5**4 + 0.5**2 * 0.8 + 0.8**2)
    assert model(text).solve(order=3).risk_slopes["y", "u"] == close(expected)


def test_lagged_shocks_and_terms_that_begin_at_third_order():
    assert solved("x(-2)*e(-1)*e").coefficient("y", "e", "x(-2)", "e(-1)") == close(1)
    assert solved("x(+1)^3").risk_slopes["y", "e"] == close(3 * RHO * SIGMA**2)


@pytest.mark.parametrize("name", ["brock_mirman", "growth_planner"])
def test_brock_mirman_is_a_power_in_levels_and_a_line_in_logs(name):
    loaded, state = example(name), "k(-1)"
    solution = loaded.solve(order=3)
    k, alpha = solution.steady_state["k"], solution.policy["k", state]
    assert solution.coefficient("k", state, state, state) == close(alpha * (alpha - 1) * (alpha - 2) / 6 / k**2, 1e-8)
    in_logs = loaded.solve(order=3, log=True)
    assert (in_logs.coefficient("k", state, state, state), in_logs.risk_slopes["k", state]) == close((0, 0), 1e-10)


def test_logs_are_a_change_of_variables():
    equations = "C^(-3) = .95*D^(-3)*(.3*exp(z(+1))*K^(-.7) + .9); C + K = exp(z)*L^.3 + .9*L; z = .8*z(-1) + e;"

    def solution(form, start, **options):
        names = {"C": "c", "D": "c(+1)", "K": "k", "L": "k(-1)"}
        written = "".join(form % names[letter] if letter in names else letter for letter in equations)
        text = f"var c k z; varexo e; model; {written} end; initval; {start} end; shocks; var e = .01; end;"
        return model(text).solve(order=3, **options)

    by_flag, by_hand = solution("%s", "c = 1; k = 2.6;", log=True), solution("exp(%s)", "k = 1;")
    assert by_flag.irf(6).values == close(by_hand.irf(6).values, 1e-8)


def rule_of(solution):
    terms = solution.states + solution.shocks
    products = [p for degree in (2, 3) for p in itertools.combinations_with_replacement(range(len(terms)), degree)]
    products = [p for p in products if len(p) <= solution.order]
    table = np.array([[solution.coefficient(y, *(terms[i] for i in p)) for p in products] for y in solution.variables])
    slopes = solution.policy.values + (solution.risk_slopes.values if solution.order == 3 else 0)
    level = solution.steady_state.values + solution.risk.values
    return lambda v: level + slopes @ v + table @ [math.prod(v[i] for i in p) for p in products]


@pytest.mark.parametrize("order", [2, 3])
def test_the_euler_error_shrinks_at_the_next_order(order):
    loaded, (nodes, weights) = example("precautionary"), np.polynomial.hermite_e.hermegauss(9)

    def error(size):
        solution = loaded.solve(order=order, std={"e": size})
        rule, steady = rule_of(solution), solution.steady_state["k"]
        c, k, z = rule([5 * size, size, -0.5 * size])
        later = np.array([rule([k - steady, z, size * node])[0] for node in nodes])
        return 0.95 * (0.3 * k**-0.7 + 0.9) * (later / c) ** -4 @ weights / weights.sum() - 1

    assert math.log2(error(0.004) / error(0.002)) == pytest.approx(order + 1, abs=0.1)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(-6, 6), st.integers(-6, 6))
def test_units_change_nothing(of_k, of_equation):
    text = TANGLED.replace("k(-1)", "K(-1)").replace(" k)", " K)").replace("k =", "K =").replace("K(-1)", "(S*k(-1))")
    text = text.replace("K", "(S*k)").replace("S", f"1e{of_k}").replace("x = 0.6*x(-1) + e", "T*x = T*(0.6*x(-1) + e)")
    solution, plain = (model(each).solve(order=3) for each in (text.replace("T", f"1e{of_equation}"), TANGLED))
    assert solution.irf(4)["u", "k"] * 10.0**of_k == close(plain.irf(4)["u", "k"], 1e-9)
    assert solution.moments(pruning=True).std["p"] == close(plain.moments(pruning=True).std["p"], 1e-9)


def test_a_wrong_cubic_term_is_not_accepted(monkeypatch):
    def without_the_future(source, matrices):
        return source if len(matrices) == 4 else tensors.geometric_sum(source, matrices)

    monkeypatch.setattr(curvature_equation, "geometric_sum", without_the_future)
    with pytest.raises(lede.SearchError, match="rounding error"):
        model(TANGLED).solve(order=3, std={"e": 1e-3, "u": 1e-3})


def test_a_pruned_path_has_three_parts():
    solution = model("var k; varexo e; model; k = .5*k(-1) + .3*k(-1)^2 + e; end;").solve(order=3)
    shocks, parts, expected = [1.0, -2.0, 3.0, 0.5, 0.0], (0, 0, 0), []
    for shock in shocks:
        first, second, third = parts
        parts = 0.5 * first + shock, 0.5 * second + 0.3 * first**2, 0.5 * third + 0.6 * first * second
        expected.append(sum(parts))
    assert solution.simulate(shocks={"e": shocks})["k"] == close(expected)


def test_the_response_of_a_lognormal():
    moved = SIGMA * RHO ** np.arange(5)
    assert solved("exp(x)").irf(5)["e", "y"] == close(moved * (1 + VARIANCE / 2) + moved**2 / 2 + moved**3 / 6)


def expected_path(solution, impulse, periods, before):
    """A pruned path is a cubic in the shocks, so these 2n points give its expectation exactly."""
    sizes, length = np.sqrt(solution.info.covariance().diagonal()), before + periods
    count, total = length * len(sizes), 0
    for point in np.vstack((np.eye(count), -np.eye(count))):
        shocks = math.sqrt(count) * point.reshape(length, -1) * sizes
        shocks[before] += impulse
        total += solution.stepper(np.zeros(len(solution.states)))(shocks)[before:]
    return total.T / (2 * count)


def test_responses_are_differences_of_expected_paths():
    solution = model(TANGLED).solve(order=3)
    with_impulse, without = (expected_path(solution, [size, 0], 5, 45) for size in (0.4, 0))
    assert solution.irf(5)["e"] == close(with_impulse - without, 1e-7)
    assert solution.moments().mean.values == close(without[:, -1], 1e-7)


def test_under_a_unit_root_the_trend_starts_at_the_steady_state():
    loaded = model("var p y; varexo e; model; p = p(-1) + e; y = exp(p); end; shocks; var e = .04; end;")
    expected = 0.2 * (1 + 0.04 * np.arange(1, 5) / 2) + 0.2**2 / 2 + 0.2**3 / 6
    assert loaded.solve(order=3).irf(4)["e", "y"] == close(expected)
    assert "permanent part starts at the steady state" in notes(loaded)


def test_uncertainty_moves_the_safe_rate_only_at_third_order():
    loaded = example("risk_premium")
    assert loaded.solve(order=2).irf(3)["u", "rf"] == close([0, 0, 0], 1e-12)
    gross = math.exp(5 * 0.005) / 0.98
    assert loaded.solve(order=3).irf(3)["u", "rf"][0] == close(-gross * 25 * 0.02**2 * 0.1)


def test_tables_and_picture(cli):
    tables = cli("solve", "--order", 3, "--format", "json", text=text_of("exp(x(+1))")).tables
    assert tables["risk_slopes"][1] == {"variable": "y", "x(-1)": close(0.0288), "e": close(0.048)}
    names = {"variable": "y", "first": "x(-1)", "second": "e", "third": "e"}
    assert tables["third_order"][6] == {**names, "coefficient": close(RHO**4 / 2)}
    assert cli("irf", "--order", 3, "--csv", text=AR1).out == cli("irf", "--csv", text=AR1).out
    first, second, third = solved("exp(x)").report().picture().panels[1].lines
    assert (third.y - second.y, second.y - first.y) == (close(first.y**3 / 6), close(first.y**2 / 2))


def test_refusals(cli):
    result = cli("solve", "--order", 3, text=text_of("exp(x(-300))"))
    assert (result.code, "GB of memory" in result.err, "300 states" in result.err) == (1, True, True)
    with pytest.raises(lede.ModelError, match="no finite third derivative"):
        solved("x^2.5")
    with pytest.raises(lede.ModelError, match="third order"):
        example("indeterminate").solve(order=3, sunspot=["pi"])


def test_an_external_function_has_no_third_derivative(cli, tmp_path):
    (tmp_path / "twice.m").write_text("function y = twice(x)\ny = exp(2*x);\n")
    (tmp_path / "m.mod").write_text("external_function(name=twice);" + text_of("twice(x)"))
    assert cli("solve", tmp_path / "m.mod", "--order", 2).code == 0
    assert "external function `twice`" in cli("solve", tmp_path / "m.mod", "--order", 3).err
