"""Planners, agents, discretion, and the derived file."""

import numpy as np
import pytest
import sympy as sp
from helpers import MODELS, close, example, failure, model, source

import lede_cli as lede
from lede_cli.model.lagrangian import first_order_conditions
from lede_cli.model.symbols import Symbols

POLICY, MARKET, PLANNER = source("optimal_policy"), source("growth_market"), source("growth_planner")
DISCRETION = POLICY.replace("ramsey_model(planner_discount=beta, instruments=(y));", "").replace(
    "stoch_simul(irf=12)", "discretionary_policy(planner_discount=beta, instruments=(y), irf=12)"
)
BETA, KAPPA, OMEGA, RHO = 0.99, 0.15, 0.25, 0.6


def test_conditions_against_the_derivative_of_a_finite_sum():
    symbols, beta = Symbols(), sp.Symbol("beta")
    x, mu = (lambda shift, name=name: symbols.at(name, shift) for name in ("x", "mu"))
    objective, constraint = sp.log(x(0) - x(-1) / 2), x(2) * x(-3) - x(0) ** 2
    total = sum(beta**t * symbols.shifted(objective + mu(0) * constraint, t) for t in range(-3, 4))
    (condition,) = first_order_conditions(objective, [(mu(0), constraint)], ["x"], beta, symbols)
    assert sp.simplify(condition.slope - total.diff(x(0))) == 0


@pytest.mark.parametrize("text", [PLANNER, MARKET, PLANNER.replace("initval; c = 0.4; k = 0.2; A = 1; end;", "")])
def test_brock_mirman_from_its_objective(text):
    solution = model(text).solve(log=True)
    assert [solution.policy["k", column] for column in ("k(-1)", "A(-1)", "e")] == close([0.36, 0.9, 1])
    assert solution.steady_state["k"] == close((0.36 * 0.96) ** (1 / 0.64))


def test_a_named_multiplier_is_marginal_utility():
    steady = example("growth_market").steady()
    assert steady["lam"] == close(1 / steady["c"])


def test_formulas_conditional_on_an_instrument():
    formulas = "steady_state_model; A = 1; c = k^alpha - k; end;"
    assert model(PLANNER + formulas).steady()["k"] == close((0.36 * 0.96) ** (1 / 0.64))


def test_a_firm_may_discount_by_marginal_utility():
    text = """var c k; parameters alpha beta; alpha = .36; beta = .96;
        agent firm(discount = beta*c/c(+1)); choose k; maximize k(-1)^alpha - k; end;
        model; c + k = k(-1)^alpha; end; initval; k = .2; c = .4; end;"""
    assert model(text).solve().policy["k", "k(-1)"] == close(0.36)


def test_commitment():
    pi, y = example("optimal_policy").solve().irf(8)["e"][:2]
    assert np.diff(y, prepend=0) == close(-KAPPA * pi / OMEGA)


def test_discretion():
    policy = model(DISCRETION).solve().policy
    pi = OMEGA / (KAPPA**2 + OMEGA * (1 - BETA * RHO))
    assert (policy["pi", "e"], policy["y", "e"]) == close((pi, -KAPPA * pi / OMEGA))


def test_discretion_has_an_inflation_bias_and_commitment_none():
    text = DISCRETION.replace("omega*y^2", "omega*(y - 1)^2")
    assert model(text).steady()["pi"] == close(OMEGA * KAPPA / (KAPPA**2 + OMEGA * (1 - BETA)))
    assert model(text).under("commitment").steady()["pi"] == close(0)


def test_without_private_expectations_discretion_is_commitment():
    text = """var x i; varexo e; model; x = 1.1*x(-1) + .3*x(-2) + i + e; end;
        planner_objective x^2 + 3*i^2; ramsey_model(planner_discount=.9); shocks; var e = 1; end;"""
    comparison = model(text).compare(periods=6)
    assert comparison.responses["discretion"].values == close(comparison.responses["commitment"].values)
    assert comparison.losses["discretion"] == close(comparison.losses["commitment"])


def test_compare_gives_the_expected_losses(cli):
    losses = {row["regime"]: row for row in cli("compare", "--format", "json", text=DISCRETION).tables["loss"]}
    impact = (OMEGA**2 + OMEGA * KAPPA**2) / (KAPPA**2 + OMEGA * (1 - BETA * RHO)) ** 2 * 0.01
    assert losses["discretion"]["per_period"] == close(impact / (1 - RHO**2))
    assert losses["discretion"]["discounted"] == close(impact / (1 - BETA * RHO**2) / (1 - BETA))
    assert losses["commitment"]["discounted"] < losses["discretion"]["discounted"]


def test_discretion_that_does_not_converge():
    assert "did not converge" in failure(DISCRETION, lede.SearchError, rho=1.2)


def test_a_path_under_commitment():
    steady = example("growth_planner").steady()["k"]
    k = example("growth_planner").path(start={"k": steady / 3})["k"]
    assert k[1:] == close(0.36 * 0.96 * k[:-1] ** 0.36)


@pytest.mark.parametrize("objective", ["pi^2 + omega*y^2", "-pi^2 - omega*y^2"])
def test_a_planners_bound_holds_for_a_loss_and_for_a_utility(objective):
    text = POLICY.replace("pi^2 + omega*y^2", objective).replace(
        "stoch_simul", "ramsey_constraints; y > -0.5; end; stoch_simul"
    )
    y = model(text).path(shocks={"e": [1]})["y"]
    assert y[1:4] == close([-0.5] * 3)
    assert -0.01 < y[30] < 0


def test_an_agents_bound():
    text = "var x; varexo e; agent one; choose x; minimize (x - e)^2; x >= 0; end;"
    assert model(text).path(shocks={"e": [2, -2]}, periods=2)["x"][1:] == close([2, 0])


@pytest.mark.parametrize("text", [PLANNER, MARKET, POLICY, DISCRETION, source("rbc")])
def test_the_derived_file_has_the_same_solution(cli, text):
    derived = cli("derive", text=text).out
    original = model(text)
    assert not any(word in derived for word in ("planner_objective", "agent ", "MULT_"))
    assert model(derived).solve().irf(5, variables=original.variables).values == close(original.solve().irf(5).values)


@pytest.mark.parametrize("name", ["transition", "lower_bound"])
def test_the_derived_file_has_the_same_path(name):
    assert model(example(name).derive().text()).path().values == close(example(name).path().values)


def test_derive_names_conditions_and_states_transversality(cli):
    out = cli("derive", MODELS / "growth_market.mod").out
    assert "[name='household: k']\nbeta*lam(+1)*r(+1) = lam;" in out
    assert "Transversality" in out
    assert r"\frac{1}{c_{t}} = \mathit{lam}_{t}" in cli("derive", MODELS / "growth_market.mod", "--format", "latex").out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKET.replace("choose c k;", "choose c k n;"), "m.mod:12:14: `n` is chosen, but is in neither"),
        (MARKET.replace("(discount = beta)", ""), "m.mod:11:1: `household` chooses `k` for more than today"),
        (MARKET.replace("choose c k;", "choose c;"), "too few free variables"),
        (MARKET.replace("choose c k;", "choose c kk;"), "did you mean `k`"),
        (MARKET.replace("maximize log(c);", ""), "one `maximize` line"),
        (POLICY.replace("end;", "y = 0; end;", 1), "too few free variables"),
        (DISCRETION.replace("pi^2", "pi^4"), "must be quadratic"),
        (POLICY.replace("planner_objective", "//"), "needs a `planner_objective`"),
    ],
)
def test_wrong_problems(text, message):
    assert message in failure(text)


@pytest.mark.parametrize(
    "command", ["check", "steady", "linearize", "moments", "simulate", "forecast", "msv", "explain", "run"]
)
@pytest.mark.parametrize("text", [MARKET + "steady;", POLICY, DISCRETION], ids=["agents", "commitment", "discretion"])
def test_the_other_commands_work(cli, command, text):
    assert next(iter(cli(command, "--format", "json", text=text).tables.values()))


def test_a_planners_path_uses_the_parameters_of_the_formulas():
    text = POLICY.replace("kappa = 0.15;", "steady_state_model; kappa = 0.15; end;")
    assert model(text).path(shocks={"e": [1]}).values == close(example("optimal_policy").path(shocks={"e": [1]}).values)
