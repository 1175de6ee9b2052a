"""MSV solutions, sunspots, bubbles and the decoupled system."""

import numpy as np
import pytest
from helpers import MODELS, close, example, model, notes, source

import lede_cli as lede

AS_GIVEN = [
    "0 0 -0.340025;  0 0 -0.735712;  0 0 0.354434",
    "0 -0.298161 0.725985;  0 1.298161 0.274015;  0 -0.423554 1.008263",
    "-61.853567 0 45.181671;  269.303671 0 -193.281184;  -87.866367 0 64.159991",
    "1.010101 -0.303030 0;  -1.010101 1.303030 1;  0.919039 -0.427984 0.347727",
]
PASSIVE = [
    "0 0 -0.403948;  0 0 -0.845462;  0 0 0.375859",
    "0 0 1.039458;  0 0 0.367356;  0 0 0.903007",
    "0 0.543405 0.818393;  0 0.456595 0.181607;  0 0.198458 0.822272",
    "0.648477 0 0.292991;  0.544881 0 -0.259861;  0.236831 0 0.630389",
]


def matrices(texts):
    return np.array([[row.split() for row in text.split(";")] for text in texts], dtype=float)


@pytest.mark.parametrize(
    ("values", "counts"), [({}, (10, 4, 1)), ({"rho": 0}, (10, 4, 1)), ({"beta": 0.8}, (10, 10, 4))]
)
def test_msv_counts(values, counts):
    found = example("nk_smoothing").msv(values)
    assert (len(found.candidates), len(found.actual), sum(c.stable for c in found.actual)) == counts


def test_msv_matrices():
    nk = example("nk_smoothing")
    assert np.array([c.rule.A for c in nk.msv().actual]) == close(matrices(AS_GIVEN), 1e-6)
    assert np.array([c.rule.A for c in nk.msv(beta=0.8, stable=True).actual]) == close(matrices(PASSIVE), 1e-6)
    assert [c.id for c in nk.msv(beta=0.8, stable=True, states_only=True).candidates] == [1, 2]


def test_an_id_means_the_same_under_any_filter():
    nk = example("nk_smoothing")
    for candidate in nk.msv(beta=0.8, states_only=True).actual:
        assert close(candidate.rule.A) == nk.solve(beta=0.8, msv=candidate.id).A
    with pytest.raises(lede.UsageError, match="complex"):
        nk.solve(msv=2)


def test_an_explosive_msv_solution_drives_the_other_commands(cli):
    result = cli("irf", MODELS / "second_order.mod", "--msv", 2, "--periods", 3, "--format", "json")
    assert [row["k"] for row in result.tables["irf"]] == close([2, 5, 12.5])
    assert "explosive" in result.err


def test_every_actual_solution_of_a_nonlinear_model_satisfies_the_equations():
    rbc = example("rbc")
    linear, found = rbc.linearize(), rbc.msv()
    assert len(found.actual) > 1
    for a in (candidate.rule.A for candidate in found.actual):
        assert np.abs(linear.alpha0 @ a @ a + linear.alpha1 @ a + linear.alpha2).max() < 1e-7 * np.abs(a).max()


def test_a_huge_count_is_worked_out_first_and_filters_prune_it():
    equations = " ".join(f"x{n}(+1) - {3 + n / 10}*x{n} + x{n}(-1) = 0;" for n in range(40))
    loaded = model(f"var {' '.join(f'x{n}' for n in range(40))}; model; {equations} end;")
    assert len(loaded.msv(limit=3).candidates) == 3
    assert "107,507,208,733,336,176,461,620 candidates" in notes(loaded)
    assert loaded.msv(stable=True).total == 1


def test_a_repeated_root_is_said_to_make_a_continuum():
    loaded = model("var x y; model; x(+1) = 0.5*x; y(+1) = 0.5*y; end;")
    loaded.msv()
    assert "continuum" in notes(loaded)


def test_sunspot_in_one_equation():
    responses = example("forward").solve({"lambda": 0.8}, sunspot=["x"]).irf(3)
    assert responses["sunspot_x", "x"] == close([1, 0.8, 0.64])
    assert responses["e", "x"] == close([0, 1, 1.3])


TWICE = "var x y z w; varexo e; model; x(+1) = .5*x + e; y(+1) = .7*y + x; z = .5*z(+1) + y; w = .9*w(-1) + e; end;"


@pytest.mark.parametrize(
    ("text", "sunspots"), [(source("indeterminate"), ["pi"]), (source("indeterminate"), ["i"]), (TWICE, ["x", "z"])]
)
def test_simulated_sunspot_paths_satisfy_the_equations_in_expectation(text, sunspots):
    loaded = model(text)
    solution, linear = loaded.solve(sunspot=sunspots), loaded.linearize()
    size, state = len(linear.variables), np.zeros(len(solution.variables))
    for shocks in np.random.default_rng(0).normal(size=(20, len(solution.shocks))):
        past, state = state, solution.A @ state + solution.B @ shocks
        expected = solution.A @ state
        total = linear.alpha0 @ expected[:size] + linear.alpha1 @ state[:size] + linear.alpha2 @ past[:size]
        assert total == close(-linear.beta @ shocks[:1], 1e-9)
        errors = (state - solution.A @ past)[[solution.variables.index(name) for name in sunspots]]
        assert errors == close(shocks[1:], 1e-9)


def test_the_variables_that_would_work_are_named(cli):
    assert "degree 2" in (message := cli("solve", text=TWICE).err)
    assert "--sunspot x --sunspot y" in message
    assert [cli("solve", "--sunspot", names, text=TWICE).code for names in ("x", "x,w", "x,y", "x,y,z")] == [4, 4, 0, 2]


def test_std_sets_the_size_of_a_sunspot(cli):
    flags = "--set", "lambda=0.8", "--sunspot", "x", "--std", "sunspot_x=3", "--std", "e=0", "--format", "json"
    assert cli("moments", MODELS / "forward.mod", *flags).tables["moments"][0]["std"] == close(5)


def test_a_bubble_grows_at_the_rate_of_interest():
    assert example("share_price").solve().irf(3, bubbles=True)["bubble_1"] == close(
        np.array([[1, 1.05, 1.1025], [0, 0, 0]])
    )


def test_a_complex_pair_gives_two_real_bubbles():
    nk = example("nk_smoothing")
    linear, paths = nk.linearize(), nk.solve().irf(6, bubbles=True).values
    assert np.linalg.matrix_rank(paths.reshape(len(paths), -1)) == len(paths) == 2
    for z in paths:
        assert z[np.abs(z[:, 0]).argmax(), 0] == 1
        assert np.abs(linear.alpha0 @ z[:, 2:] + linear.alpha1 @ z[:, 1:-1] + linear.alpha2 @ z[:, :-2]).max() < 1e-10


def test_explain_one_equation(cli):
    out = cli("explain", MODELS / "second_order.mod").out
    for line in ("(1 - 0.5 L)(F - 2.5) k(t) = f(t)", "-sum_j 2.5^(-j-1) E f(t+j) + c1 2.5^t", "k = 0.5*k(-1) + 0.4*e"):
        assert line in out


def test_msv_says_why_each_candidate_is_kept_or_rejected(cli):
    out = " ".join(cli("msv", MODELS / "second_order.mod").out.split())
    assert out.startswith("Of the 2 candidates, 1 is kept (number 1).")
    assert "k = 0.5*k(-1) + 0.4*e" in out and "explodes, by a factor of 2.5 a period. k = 2.5*k(-1) + 2*e" in out
    words = {"complex": "complex pair", "singular": "only some past values", "actual": "solves the equations"}
    for name in ("nk_smoothing", "rbc"):
        for row in cli("msv", MODELS / f"{name}.mod", "--format", "json").tables["candidates"]:
            assert words[row["status"]] in row["reason"]
            assert row["reason"].startswith("kept") == (row["id"] == 1)
    assert "no single response to shocks" in cli("msv", MODELS / "indeterminate.mod", "--csv").out.splitlines()[3]


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        ("x = 0.5*x(+1) + k; k = 0.5*k(-1) + e;", "one path is left"),
        ("x = 2*x(+1) + k; k = 0.5*k(-1) + e;", "leaves 1 jump free"),
        ("x = 0.5*x(+1) + k; k = 2*k(-1) + e;", "more conditions than jumps"),
        ("x = 2*x(+1); k = 2*k(-1) + e;", "rank condition fails)"),
        ("x = k; k = k(-1) + e;", "neither dies out nor grows"),
    ],
)
def test_explain_says_what_the_roots_imply(cli, equations, words):
    assert words in " ".join(cli("explain", text=f"var x k; varexo e; model; {equations} end;").out.split())


def test_explain_a_system(cli):
    tables = cli("explain", MODELS / "permanent_income.mod", "--format", "json").tables
    assert [(row["solved"], row["moves"]) for row in tables["roots"]] == [("backward", "A, c"), ("forward", "A")]
    assert tables["roots"][0]["half_life"] == close(np.log(2) / np.log(1.02))
    share = f"{1 - 1 / (1.02 * 1.04):.6g}"
    assert tables["restrictions"] == [{"restriction": f"c = {share}*A(-1) + {share}*e"}]


@pytest.mark.parametrize(
    "equations", ["y = 2*y(+1); x = e;", "y = 2*y(-1); x = e;", "y = x + e; x = y - e;", "y = x; x = e;"]
)
@pytest.mark.parametrize("command", ["msv", "explain"])
def test_any_verdict_can_be_explored(cli, command, equations):
    assert cli(command, text=f"var y x; varexo e; model; {equations} end;").code == 0


def restrictions(equations, variables="x y"):
    tables = model(f"var {variables}; varexo e; model; {equations} end;").explain().tables
    return [row[0] for row in tables[1].rows()]


def test_restrictions_with_a_led_shock_and_with_a_repeated_root():
    assert restrictions("y = .5*y(+1) + e(+1);", "y") == ["y = 0"]
    assert restrictions("y = .5*y(+1) + e + e(+2);", "y") == ["y = e"]
    assert restrictions("x = .5*x(+1) + e; y = .5*y(+1) + x;") == ["x = e", "y = e"]


def test_a_triple_root_is_factored_as_one(cli):
    out = cli("explain", text="var y; varexo e; model; y(+3) - 6*y(+2) + 12*y(+1) - 8*y = e; end;").out
    assert "(F - 2)(F - 2)(F - 2) y(t)" in out


def test_a_repeated_root_has_as_many_bubbles():
    paths = model("var x y; model; x = .5*x(+1); y = .5*y(+1) + x; end;").solve().irf(5, bubbles=True).values
    assert np.linalg.matrix_rank(paths.reshape(2, -1)) == 2
    for x, y in paths:
        assert y[:-1] == close(0.5 * y[1:] + x[:-1])


def test_a_double_real_root_is_not_taken_for_a_complex_pair():
    found = model("var x y; varexo e; model; x = x(-1) - .25*x(-2) + e; y(+2) - 4*y(+1) + 4*y = x; end;").msv()
    assert "complex" not in {candidate.status for candidate in found.candidates}
    assert len(found.actual) > 1


def test_an_msv_solution_without_a_response_shows_none():
    found = model("var y; varexo u; model; y = .5*y(+2) + u; end;").msv()
    assert [np.isnan(candidate.rule.impact).all() for candidate in found.actual] == [False] + [True] * (
        len(found.actual) - 1
    )


def test_a_long_lead_has_a_sunspot_for_each_horizon(cli):
    text = "var x; model; x(+2) = 0.5*x; end;"
    assert "--sunspot x --sunspot 'x(+1)'" in cli("solve", text=text).err
    responses = model(text).solve(sunspot=["x", "x(+1)"]).irf(4)
    assert responses.values[:, 0] == close(np.array([[1, 0, 0.5, 0], [0, 1, 0, 0.5]]))
