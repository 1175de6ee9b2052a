"""What must not change an answer: order, names, the scale of an equation, a variable's units, and rounding dust."""

import numpy as np
import pytest
import scipy.linalg
from helpers import close, example, failure, model, notes
from hypothesis import given, settings
from hypothesis import strategies as st
from sparse_systems import known_system, rescaled, shuffled, with_dust

import lede_cli as lede
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.linear import first_order, moments

seeds = st.integers(0, 2**32 - 1)


def rewritten_system(seed, dust, row_digits, unit_digits):
    draw = np.random.default_rng(seed)
    known = known_system(draw, int(draw.integers(3, 8)))
    known = shuffled(draw, with_dust(draw, known) if dust else known)
    return known, *rescaled(draw, known, row_digits, unit_digits)


@settings(max_examples=300)
@given(seeds, st.booleans(), st.sampled_from([0, 9]), st.sampled_from([0, 13]))
def test_rule_and_moments_of_a_sparse_system(seed, dust, row_digits, unit_digits):
    known, matrices, units = rewritten_system(seed, dust, row_digits, unit_digits)
    solution = lede.solve_matrices(*matrices)
    assert solution.A * units[:, None] / units == close(known.a, 1e-8)
    assert solution.B * units[:, None] == close(known.b, 1e-8)
    variances = scipy.linalg.solve_discrete_lyapunov(known.a, known.b @ known.b.T).diagonal()
    assert solution.moments().variance.values * units**2 == close(variances, 1e-7)


@given(seeds, st.booleans(), st.sampled_from([0, 13]))
def test_response_to_a_forcing_process(seed, dust, unit_digits):
    known, (*alphas, beta), units = rewritten_system(seed, dust, 6, unit_digits)
    p = np.array([[0.8, 0.1], [0.0, -0.5]])
    a0, a1, _ = known.alphas
    stacked = np.kron(np.eye(2), a0 @ known.a + a1) + np.kron(p.T, a0)
    expected = np.linalg.solve(stacked, -known.beta.ravel("F")).reshape(-1, 2, order="F")
    assert lede.solve_matrices(*alphas, beta1=beta, P=p).B * units[:, None] == close(expected, 1e-8)


@given(seeds)
def test_matching_leaves_no_large_entry_and_a_full_diagonal(seed):
    from scipy.optimize import linear_sum_assignment

    _, (*alphas, _), _ = rewritten_system(seed, True, 9, 13)
    sizes = np.abs(alphas).max(axis=0)
    rows, columns = scaling.by_matching(sizes)
    scaled = sizes * rows[:, None] * columns
    assert scaled.max() <= 1
    assert (scaled[linear_sum_assignment(scaled >= 0.5, maximize=True)] >= 0.5).all()


GROWTH = [
    ("{c}^-2", "0.96*{c1}^-2*(0.3*{y1}/{k} + 0.9)"),
    ("{k}", "0.9*{k0} + {y} - {c}"),
    ("{y}", "exp({a})*{k0}^0.3*{d}"),
    ("{a}", "0.8*{a0} + e"),
    ("{d}", "0.5 + 0.5*{d0} - {a}^2"),
    ("{gap}", "{y} - {c} - {k} + 0.9*{k0} + 0.5*{gap0}"),
]
GUESSES = {"c": 1, "k": 2.5, "y": 1.3, "a": 0.01, "d": 1, "gap": 0}


def growth_model(draw=None):
    """A nonlinear model, rewritten at random if there is a `draw`; and each variable's name and unit."""
    names, units, equations = dict(zip(GUESSES, GUESSES)), dict.fromkeys(GUESSES, 1.0), list(GROWTH)
    scales, dust = [1.0] * len(equations), [""] * len(equations)
    if draw:
        names = dict(zip(GUESSES, draw.permutation(["pi", "E", "lambda", "x_1", "Y", "y"]).tolist()))
        units = {name: 10.0 ** draw.choice([0, 0, -13, -6, 6, 13]) for name in GUESSES}
        equations = [equations[index] for index in draw.permutation(len(equations))]
        scales = 10.0 ** draw.choice([0, 0, -12, -5, 5, 12], len(equations))
        dust = [f" + 3e-17*{{{draw.choice(list(GUESSES))}}}" * (draw.random() < 0.4) for _ in equations]
    dated = {
        name + key: f"({names[name]}{date}/{units[name]:g})"
        for name in GUESSES
        for key, date in (("", ""), ("0", "(-1)"), ("1", "(+1)"))
    }
    body = "".join(f"{s:g}*({a}) = {s:g}*({b}{d});\n" for (a, b), s, d in zip(equations, scales, dust)).format(**dated)
    guesses = "".join(f"{names[name]} = {value * units[name]:g};" for name, value in GUESSES.items())
    text = f"var {' '.join(sorted(names.values()))}; varexo e; model;\n{body}end; initval; {guesses} end;"
    return model(text + "shocks; var e; stderr 0.02; end;", cache=False), names, units


def growth_results(draw=None):
    loaded, names, units = growth_model(draw)
    second, path = loaded.solve(order=2), loaded.path(periods=30, shocks={"e": [0.2]})
    exact = second.moments()
    return {
        name: np.concatenate(
            (
                [second.steady_state[own], exact.std[own], exact.mean[own], second.risk[own]],
                second.irf(4)["e", own],
                path[own][:5],
            )
        )
        / units[name]
        for name, own in names.items()
    }


@pytest.fixture(scope="module")
def plain_growth():
    results = growth_results()
    capital = (0.3 / (1 / 0.96 - 0.9)) ** (1 / 0.7)
    assert (results["k"][0], results["a"][1], results["d"][2]) == close(
        (capital, 0.02 / 0.6, 1 - 2 * (0.02 / 0.6) ** 2)
    )
    return results


@settings(max_examples=40)
@given(seeds)
def test_every_solver_on_a_rewritten_model(plain_growth, seed):
    for name, values in growth_results(np.random.default_rng(seed)).items():
        assert values == close(plain_growth[name], 1e-8), name


def test_dust_in_a_static_equation():
    equations = "a = 0.9*a(-1) + e; b = 0.7*b(-1) + 0.6*a + e; c = 5.5e-17*b + e; d = e;"
    solution = model(f"var a d b c; varexo e; model; {equations} end; shocks; var e = 1; end;").solve()
    assert solution.B[:, 0] == close([1, 1, 1.6, 1])
    assert solution.moments().variance["a"] == close(1 / 0.19)


def test_a_shock_in_tiny_units_keeps_its_moments():
    text = (
        "var x y; varexo e u; model; x = 0.5*x(-1) + e; y = 0.8*y(-1) + u; end; shocks; var e = 1; var u = 1e-28; end;"
    )
    exact = model(text).solve().moments()
    assert (exact.variance["y"] * 1e28, exact.autocorrelation["y", 1]) == close((1 / 0.36, 0.8))


def test_dust_from_a_unit_root_leaves_moments_and_a_tiny_unit_does_not():
    equations = "p = p(-1) + e; x = 0.6*x(-1) + e + 1e-17*p; small = 1e-13*p; idle = 0.9*idle(-1) + 1e-17*p;"
    exact = model(f"var p x small idle; varexo e; model; {equations} end; shocks; var e = 1; end;").solve().moments()
    assert exact.variance.values == close([np.nan, 1 / 0.64, np.nan, 0])


def test_dust_does_not_pin_down_the_level_of_a_unit_root():
    equations = "p = p(-1) + x - 2 + 1e-17*y; x = 1 + 0.5*x(-1); y = x^2 + 1e-17*p;"
    assert model(f"var p x y; model; {equations} end; initval; p = 7; y = 1; end;").steady().values == close([7, 2, 4])


def test_dust_does_not_mend_the_rank_condition():
    text = "var k x; varexo e; model; k = 2*k(-1) + e + {}*x; x(+1) = 0.5*x; end;"
    assert model(text.format("1e-17")).check().verdict == "none"
    assert model(text.format("1e-13")).solve().policy["x", "e"] == pytest.approx(-0.75e13)


def test_a_solution_that_rests_on_dust_is_flagged():
    loaded = model("var x y; varexo e; model; x = 0.5*x(-1) + e;\nx = (0.1 + 0.2 - 0.3)*y; end;")
    loaded.solve()
    assert "m.mod:2:1: the solution rests on a coefficient of `y`" in notes(loaded)


def test_msv_solutions_survive_dust_and_units():
    equations = "k(+1) - 3*k + 1.25*k(-1) = e; 1e13*y = k + 0.1e13*y(-1); c = 1e-16*k + e;"
    (found,) = model(f"var k y c; varexo e; model; {equations} end;").msv(stable=True).actual
    assert found.rule.impact[:, 0] * [1, 1e13, 1] == close([-0.4, -0.4, 1])


def test_a_rule_that_is_slightly_off_is_mended(monkeypatch):
    expected, exact = example("rbc").solve().A, first_order.rule_given
    monkeypatch.setattr(first_order, "rule_given", lambda system, led: exact(system, led * 1.001))
    assert close(expected) == example("rbc").solve().A


def test_a_rule_that_cannot_be_mended_is_refused(monkeypatch):
    exact = first_order.rule_given
    monkeypatch.setattr(first_order, "rule_given", lambda system, led: exact(system, led * 1.001))
    monkeypatch.setattr("lede_cli.solvers.linear.refinement.solve_stein", lambda *_: None)
    with pytest.raises(lede.SearchError, match="no rule satisfies"):
        example("rbc").solve()


def test_variances_fall_back_to_a_second_method_and_then_are_refused(monkeypatch):
    expected = example("rbc").solve().moments().variance.values
    monkeypatch.setattr(moments.Unfiltered, "_by_doubling", lambda self, shocks: shocks)
    assert example("rbc").solve().moments().variance.values == close(expected, 1e-9)
    monkeypatch.setattr(moments.Unfiltered, "_by_bartels_stewart", lambda self, shocks: shocks)
    with pytest.raises(lede.SearchError, match="variances"):
        example("rbc").solve().moments().variance  # noqa: B018


@pytest.mark.parametrize("leverage", [3, 333.3, 10000 / 3, 1e5 / 3])
def test_second_order_with_nearly_collinear_states(leverage):
    equations = f"n = 0.3*(1.1*k(-1) - b(-1)) + e; b = {leverage}*n; 1.1*k = b + n; q = n^2 + 0.9*q(+1);"
    solution = model(f"var n b k q; varexo e; model; {equations} end; shocks; var e; stderr 0.1; end;").solve(order=2)
    assert solution.risk.values == close([0, 0, 0, 0.009 / (0.1 * (1 - 0.9 * 0.09))], 1e-7)


ECONOMY = """var c k y r a; varexo e; model;
1/c = {discount}/c(+1)*(r(+1) + {kept});
y = a*k(-1)^0.3;
r = 0.3*y/k(-1);
k = 0.95*k(-1) + y - c;
{process};
end; initval; c = 1.3; k = 7; y = 1.8; r = 0.07; a = 1; end;"""


@pytest.mark.parametrize(("discount", "kept"), [(0.98, 1.05), (1, 1)])
@pytest.mark.slow
def test_a_slip_that_leaves_no_economy_is_refused(discount, kept):
    text = ECONOMY.format(discount=discount, kept=kept, process="log(a) = 0.9*log(a(-1)) + e")
    assert "steady state" in failure(text, lede.SteadyStateError)


@pytest.mark.slow
def test_a_process_that_empties_the_economy_is_named():
    message = failure(ECONOMY.format(discount=0.98, kept=0.95, process="a = 0.9*a(-1) + e"), lede.SteadyStateError)
    assert "line 6 makes `a` 0, against a guess of 1, which empties line 3" in message
    assert "`log(a) = 0.9*log(a(-1)) + e`" in message


def test_what_collapses_is_named():
    text = "var y k; model; y = k(-1)^0.5; k = 0.9*k(-1) - 0.2*y; end; initval; y = 1; k = 1; end;"
    assert "economy of zeros: with `y` and `k` at 0" in failure(text, lede.SteadyStateError)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("x = 0.5*x(-1) + 1e-14; y = 1e14*x;", [2e-14, 2]),
        ("x = 0.5*x(-1) + 1e-14; y^2 = 2e14*x;", [2e-14, 2]),
        ("x^3 = 0; y = exp(x);", [0, 1]),
        ("x*(y - 2) = 0; y = 1 + x^2;", [0, 1]),
    ],
)
def test_steady_states_at_and_near_zero(equations, expected):
    values = model(f"var x y; model; {equations} end; initval; y = 1.1; x = 0; end;").steady().values
    assert values == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_variable_in_tiny_units_has_a_log():
    text = "var y; varexo e; model; y = 1e-13*exp(e); end; initval; y = 2e-13; end;"
    assert model(text).solve(log=True).B[0, 0] == close(1)


def test_formulas_that_pass_only_by_being_small_draw_a_warning():
    loaded = model("var y; model; y = 0.5*y(-1) + 1e-9; end; steady_state_model; y = 1e-9; end;")
    loaded.steady()
    assert "only because both are small" in notes(loaded)


def test_a_level_that_is_not_held_is_reported(monkeypatch):
    monkeypatch.setattr("lede_cli.solvers.steady.free_levels._LARGEST_EXAMINED", 1)
    loaded = model("var p y; model; p = p(-1); y = p^2; end; initval; p = 3; end;")
    loaded.steady()
    assert "level is not held" in notes(loaded)


def test_the_log_of_a_huge_random_walk_has_no_moments():
    text = "var Y ly; varexo e; model; Y = Y(-1)*exp(e); ly = log(Y); end; initval; Y = 5e16; ly = log(Y); end;"
    assert np.isnan(model(text + "shocks; var e; stderr 0.01; end;").solve().moments().std.values).all()


SAVER = "var c b; model; {}; b = 1.010101*b(-1) + 1 - c; end; initval; c = 1; end;"


@pytest.mark.parametrize("euler", ["1/c = .99*1.010101/c(+1)", "c^-3 = .99*1.0101*c(+1)^-3"])
def test_a_unit_root_that_rounding_misses_keeps_its_guess(euler):
    loaded = model(SAVER.format(euler))
    assert loaded.steady().values == close([1, 0])
    assert "misses a unit root in `c`" in notes(loaded)


def test_a_level_that_a_near_unit_root_sends_to_zero_is_flagged():
    loaded = model(SAVER.format("c(+1) = .99*1.010101*c; z = exp(b)").replace("var c", "var z c"))
    loaded.steady()
    assert "misses a unit root in `c`" in notes(loaded)


def test_dust_in_a_drift():
    text = "var x y; varexo e; parameters g; g = .1 + .2 - .3; model; x = x(-1) + g + e; y = 2*x + 1; end;"
    assert model(text).steady().values == close([0, 1])


@pytest.mark.parametrize(
    ("equations", "warning"),
    [
        ("y = a*n^0.7; n = 1; a = 0.9*a(-1) + e;", "makes `a` 0, against a guess of 1"),
        ("y = exp(e)*n; a = y; n^2*a = -y;", "economy of zeros"),
    ],
)
def test_zeros_that_solve_the_equations_draw_a_warning(equations, warning):
    loaded = model(f"var y n a; varexo e; model; {equations} end; initval; y = 1; n = 1; a = 1; end;")
    loaded.steady()
    assert warning in notes(loaded)


@given(seeds)
def test_discretion_in_other_units(seed):
    draw = np.random.default_rng(seed)
    (a, b), (p, x, u) = 10.0 ** draw.integers(-8, 9, 2), 10.0 ** draw.integers(-8, 9, 3)
    text = f"""var p x u; varexo e;
    model(linear); {a}*p/{p} = {a}*(0.99*p(+1)/{p} + 0.1*x/{x} + u/{u}); {b}*u/{u} = {b}*(0.5*u(-1)/{u} + e); end;
    planner_objective (p/{p})^2 + 0.25*(x/{x})^2; discretionary_policy(planner_discount=0.99);"""
    inflation = 0.25 / (0.01 + 0.25 * (1 - 0.99 * 0.5))
    assert model(text).solve().B[:, 0] / [p, x, u] == close([inflation, -0.4 * inflation, 1], 1e-8)
