"""Markov chains and global solutions."""

import numpy as np
import pytest
from helpers import MODELS, close, example, failure, model, notes, source

import lede_cli as lede
from lede_cli.solvers.grids.chains import rouwenhorst

MARKOV = source("growth_markov")
SAVING = 0.36 * 0.96


def test_local_solutions_use_the_chains_moments():
    loaded = example("growth_markov")
    moments = loaded.solve().moments()
    assert (moments.mean["A"], moments.variance["A"], moments.autocorrelation["A", 1]) == close((0.98, 0.0096, 0.5))
    assert "mean, variance and autocorrelation" in notes(loaded)


def test_simulate_draws_from_independent_chains():
    text = """var y; varexo A B; parameters p; p = .25; model; y = A + B; end;
        markov A; states 0.9 1.1; transition [0.8 0.2; 0.3 0.7]; end;
        markov B; states -1, 0, 1; transition [p 1-p 0
                                               0 p 1-p; 1-p 0 p]; end;"""
    series = model(text).solve().simulate(60_000)
    high, steps = series["A"] > 1, np.diff(series["B"].round(9)) % 3
    assert (set(series["A"].round(9)), set(steps)) == ({0.9, 1.1}, {0, 1})
    assert (high.mean(), high[1:][high[:-1]].mean(), steps.mean()) == pytest.approx((0.4, 0.7, 0.75), abs=0.01)
    assert abs(np.corrcoef(series["A"], series["B"])[0, 1]) < 0.02


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.3 0.7", "0.3 0.6", "row 2 of the transition matrix sums to 0.9"),
        ("0.3 0.7", "1.3 -0.3", "negative probability"),
        ("0.3 0.7", "1", "needs 2 entries"),
        ("0.9 1.1", "0.9 1 1.1", "3 states need a 3 × 3"),
        ("0.8 0.2; 0.3 0.7", "1 0; 0 1", "more than one stationary distribution"),
        ("markov A", "markov k", "`k` is a variable, but this needs a shock"),
        ("states 0.9 1.1;", "", "one `states` line"),
        ("0.7];", "0.7;", "expected `states"),
    ],
)
def test_wrong_chains(old, new, message):
    assert message in failure(MARKOV.replace(old, new))


@pytest.mark.parametrize("persistence", [-0.5, 0, 0.95])
def test_rouwenhorst_matches_the_moments(persistence):
    chain = rouwenhorst(persistence, 0.3, 7)
    assert chain.moments(chain.stationary()) == close((0, 0.09 / (1 - persistence**2), persistence))


@pytest.mark.parametrize("name", ["growth_markov", "brock_mirman", "growth_planner", "growth_market"])
def test_brock_mirman_is_exact_on_the_default_grid(name):
    loaded = example(name)
    solution = loaded.solve_globally()
    assert solution["k"] == close(SAVING * solution.markov["A"] * solution.grid["k"][:, None] ** 0.36, 1e-7)
    assert solution.at("k", {"k": 0.1801}) == close(SAVING * solution.markov["A"] * 0.1801**0.36, 1e-7)
    assert all(row[1] < 1e-6 for row in solution.accuracy())
    assert max(row[3] or 0 for row in solution.accuracy()) > 1e-3
    assert not [note for note in loaded.notes if note.warning]


def test_the_planners_value_function():
    solution = example("growth_planner").solve_globally()
    slope = 0.36 / (1 - SAVING)
    constant = (np.log(1 - SAVING) + SAVING / (1 - SAVING) * np.log(SAVING)) / (1 - 0.96)
    by_productivity = np.log(solution.markov["A"]) / ((1 - SAVING) * (1 - 0.96 * 0.9))
    assert solution.value == close(constant + slope * np.log(solution.grid["k"])[:, None] + by_productivity, 1e-7)
    assert solution.accuracy()[-1][0] == "Bellman"


def test_three_states_and_an_iid_shock():
    sectors = "".join(
        f"1/c{n} = .96*.36*exp(e(+1))*k{n}^-.64/c{n}(+1); c{n} + k{n} = exp(e)*k{n}(-1)^.36;" for n in range(3)
    )
    text = f"var c0 k0 c1 k1 c2 k2; varexo e; model; {sectors} end; shocks; var e; stderr .02; end;"
    solution = model(text).solve_globally(nodes=2)
    assert solution["k2"][3, 1] == close(
        SAVING * np.exp(solution.markov["e"]) * solution.grid["k2"][:, None] ** 0.36, 1e-5
    )


def test_an_asset_price_with_no_endogenous_state():
    text = "var p; varexo d; model; p = .9*(p(+1) + d(+1)); end; markov d; states 1 2; transition [.8 .2; .3 .7]; end;"
    transition = np.array([[0.8, 0.2], [0.3, 0.7]])
    assert model(text).solve_globally()["p"] == close(
        np.linalg.solve(np.eye(2) - 0.9 * transition, 0.9 * transition @ [1, 2]), 1e-8
    )


def test_precautionary_saving_agrees_with_the_second_order():
    loaded, small = example("precautionary"), {"std": {"e": 0.01}}
    local = loaded.solve(order=2, **small)
    gap = loaded.solve_globally(**small).at("c", {"k": local.steady_state["k"]})[2] - local.steady_state["c"]
    assert gap == pytest.approx(local.risk["c"], rel=0.01)
    assert gap < 0


def endogenous_grid_consumption(assets, beta=0.95, rate=1.02, gamma=2):
    """A second method for the household of borrowing_limit.mod."""
    income, transition = np.array([0.5, 1.2]), np.array([[0.6, 0.4], [0.2, 0.8]])
    saved = np.linspace(0, 4, 3000)[:, None] ** 2
    consumption = rate * saved + income
    for _ in range(400):
        today = (beta * rate * consumption**-gamma @ transition.T) ** (-1 / gamma)
        cash = rate * saved + income
        consumption = np.column_stack(
            [np.minimum(cash[:, n], np.interp(cash[:, n], (today + saved)[:, n], today[:, n])) for n in (0, 1)]
        )
    return np.column_stack([np.interp(assets, saved[:, 0], column) for column in consumption.T])


BY_HAND = """var c a; varexo y; model; c + a = 1.02*a(-1) + y; [mcp='a > 0'] c^-2 = .95*1.02*c(+1)^-2; end;
    markov y; states .5 1.2; transition [.6 .4; .2 .8]; end; initval; c = 1; end;"""


@pytest.mark.parametrize(
    ("text", "grid"), [(source("borrowing_limit"), None), (BY_HAND, {"a": np.linspace(0, 6, 600)})]
)
def test_a_borrowing_limit(text, grid):
    solution = model(text).solve_globally(grid=grid)
    assert solution["c"] == close(endogenous_grid_consumption(solution.grid["a"]), 1e-3)
    assert (solution["a"][0, 0], solution["a"].min()) == close((0, 0))


def test_a_policy_that_leaves_the_grid_draws_a_warning(cli):
    result = cli("global", MODELS / "growth_markov.mod", "--grid", "k=0.1:0.15:5", "--format", "json")
    assert "leaves the grid" in result.err
    assert (list(result.tables["policy"][0]), len(result.tables["policy"])) == (["k(-1)", "A", "c", "k"], 10)
    assert list(result.tables["accuracy"][0])[:3] == ["equation", "max_error", "mean_error"]
    assert "linear, A = 1.1" in cli("global", MODELS / "growth_markov.mod", "--plot").out


def test_refusals():
    with pytest.raises(lede.LimitError, match="at most 3 endogenous states"):
        example("multi_country").solve_globally()
    with pytest.raises(lede.ModelError, match=r"cannot hold `e\(-1\)`"):
        example("arma").solve_globally()


@pytest.mark.parametrize("values", [{"gamma": 6}, {"gamma": 10}])
def test_high_risk_aversion_stays_on_the_right_side_of_the_pole(values):
    text = source("growth_planner").replace("log(c);", "c^(1 - gamma)/(1 - gamma);").replace("rho;", "rho gamma;", 1)
    solution = model(text.replace("k(-1)^alpha;", "k(-1)^alpha + 0.9*k(-1);")).solve_globally(values, std={"e": 0.04})
    assert solution["c"].min() > 0
    assert max(row[1] for row in solution.accuracy()[:-1]) < 1e-2


@pytest.mark.slow
def test_a_model_that_rests_at_its_bound():
    loaded = example("borrowing_limit")
    assert loaded.steady().values[:2] == close([2.9 / 3, 0])
    c, a, _ = loaded.path(start={"a": 2}, periods=40).values.T
    assert (c[2] / c[1], a[-1], a.min()) == close(((0.95 * 1.02) ** 0.5, 0, 0), 1e-9)
    assert "no linear rule holds" in failure(source("borrowing_limit"))
    assert "no finite steady state" in failure(source("borrowing_limit").replace("a >= 0;", ""), lede.SteadyStateError)


def test_a_model_with_no_state_at_all(cli):
    assert cli("global", "--csv", text="var y; model; y = 2; end;").out == "y\n2.0\n"
    assert "2.000000" in cli("global", text="var y; model; y = 2; end;").out
