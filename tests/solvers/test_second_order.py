import numpy as np
import pytest
from helpers import AR1, MODELS, close, example, model, notes

import lede_cli as lede

RHO, SIGMA = 0.5, 0.1


def solved(right, **options):
    text = f"var x y; varexo e; model; x = {RHO}*x(-1) + e; y = {right}; end; shocks; var e; stderr {SIGMA}; end;"
    return model(text).solve(order=2, **options)


@pytest.mark.parametrize(
    ("right", "variance"),
    [
        ("exp(x(+1))", 1),
        ("exp(x(+2))", 1 + RHO**2),
        ("exp(x(+3))", 1 + RHO**2 + RHO**4),
        ("exp(e(+1))", 1),
        ("exp(e(+2) + x(+2))", 4 + RHO**2),
        ("exp(x(+1))*exp(x(+2))", 1 + (1 + RHO) ** 2),
        ("exp(x(-2) + e(-1))", 0),
    ],
)
def test_the_risk_term_of_a_lognormal(right, variance):
    assert solved(right).risk["y"] == close(variance * SIGMA**2 / 2)


def test_mean_coefficients_and_response():
    solution = solved("exp(x(+1))")
    assert solution.moments().mean["y"] == close(1 + SIGMA**2 / (2 * (1 - RHO**2)))
    pairs = [("x(-1)", "x(-1)"), ("x(-1)", "e"), ("e", "e")]
    assert [solution.coefficient("y", *pair) for pair in pairs] == close([RHO**4 / 2, RHO**3, RHO**2 / 2])
    ahead = SIGMA * RHO ** np.arange(1, 4)
    assert solution.irf(3)["e", "y"] == close(ahead + ahead**2 / 2)


def test_rbc_matches_dynare():
    solution = example("rbc").solve(order=2)
    assert solution.risk["c"] == pytest.approx(-1.46891215675e-05, rel=1e-8)
    assert solution.moments().mean["k"] == close(9.46673551576, 1e-9)
    pairs = [("k(-1)", "k(-1)"), ("k(-1)", "a(-1)"), ("a(-1)", "e"), ("e", "e")]
    expected = [-0.00170324008783 / 2, 0.00905336445859, 0.229090447474, 0.241147839446 / 2]
    assert [solution.coefficient("c", *pair) for pair in pairs] == close(expected, 1e-9)


@pytest.mark.parametrize("name", ["brock_mirman", "growth_planner", "growth_market", "growth_markov"])
def test_brock_mirman_has_no_risk_correction_in_logs(name):
    solution = example(name).solve(order=2, log=True)
    assert (solution.risk["k"], solution.coefficient("k", "k(-1)", "k(-1)")) == close((0, 0), 1e-12)


def test_a_pruned_simulation_has_the_exact_mean_and_stays_bounded():
    loaded = model("var y; varexo e; model; y = .5*y(-1) + .3*y(-1)^2 + e; end; shocks; var e = 1; end;")
    solution = loaded.solve(order=2)
    assert solution.moments().mean["y"] == close(0.3 * (4 / 3) / 0.5)
    assert solution.simulate(200_000).values.mean() == pytest.approx(0.8, abs=0.02)
    assert "first order" in notes(loaded)


def test_a_mean_that_rests_on_a_unit_root_is_missing():
    text = "var p g a b; varexo e; model; g = e; p = p(-1) + g; a = g^2; b = p^2; end; shocks; var e = 4; end;"
    assert model(text).solve(order=2).moments().mean.values == close([np.nan, 0, 4, np.nan])


def test_tables_and_refusals(cli):
    tables = cli("solve", MODELS / "precautionary.mod", "--order", 2, "--format", "json").tables
    assert list(tables["risk"][0]) == ["variable", "correction"]
    assert [row["second"] for row in tables["second_order"][:6]] == ["k(-1)", "z(-1)", "e", "z(-1)", "e", "e"]
    assert cli("irf", "--order", 2, "--csv", text=AR1).out == cli("irf", "--csv", text=AR1).out
    assert cli("solve", "--order", 4, text=AR1)[::2] == (
        1,
        "error: lede solves at order 1, 2 or 3, not 4; for more accuracy try `lede global`\n",
    )
    with pytest.raises(lede.ModelError, match="second order"):
        example("indeterminate").solve(order=2, sunspot=["pi"])


def test_run_uses_the_order_that_the_file_asks_for(cli):
    text = AR1.replace("+ e", "+ exp(e)")
    assert "01_stoch_simul_risk" in cli("run", "--format", "json", text=text + "stoch_simul;").tables
    assert "order 4" in cli("run", text=text + "stoch_simul(order=4);").err
    assert "asks for order 2" in cli("solve", text=text + "stoch_simul;").err
