import numpy as np
import pytest
from helpers import close, model, notes
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_are

import lede_cli as lede
from lede_cli.problem.rule_loss import RuleLoss
from lede_cli.solvers.posterior import modes

# The linear regulator, whose best rule is known from its Riccati equation.
REGULATOR = """var x i; varexo e; parameters f a; f = 0.5; a = 0.9;
model(linear); x = a*x(-1) - i(-1) + e; i = f*x; end; shocks; var e; stderr 1; end;
osr_params f; optim_weights; x 1; i 2; end;
"""
NK = """var x p i u; varexo e d; parameters phi psi; phi = 1.5; psi = 0.5;
model(linear); x = x(+1) - (i - p(+1)) + d; p = 0.99*p(+1) + 0.2*x + u; i = phi*p + psi*x; u = 0.5*u(-1) + e; end;
shocks; var e; stderr 1; var d; stderr 1; end;
"""


def regulator(a=0.9, weight=2):
    value = solve_discrete_are([[a]], [[1]], [[1]], [[weight]])[0, 0]
    return a * value / (weight + value), value


@settings(max_examples=8)
@given(st.floats(0.2, 1.3), st.sampled_from([1e-5, 1, 1e4]))
def test_the_regulators_rule_is_found_at_any_scale(a, size):
    found, (rule, value) = model(REGULATOR).osr(a=a, std={"e": size}), regulator(a)
    assert (found.value["f"], found.loss / size**2) == close((rule, value), 1e-5)
    assert found.start_loss / size**2 == close(1.5 / (1 - (a - 0.5) ** 2))


def test_a_covariance_counts_once():
    assert model(REGULATOR.replace("i 2;", "i 2; x, i 0.5;")).osr().start_loss == close(1.75 / 0.84)


@pytest.mark.parametrize(
    "extra", ["level = level(-1) + x; change = x;", "level = level(-1) + x; change = level - level(-1);"]
)
def test_a_unit_root_elsewhere_does_no_harm(extra):
    text = (
        REGULATOR.replace("var x i;", "var x i level change;")
        .replace("i = f*x;", f"i = f*x; {extra}")
        .replace("x 1;", "change 1;")
    )
    assert model(text).osr().value["f"] == close(regulator()[0], 1e-5)


@pytest.mark.parametrize("has_level", [False, True])
def test_the_gradient_is_the_slope(has_level):
    levels = NK.replace("i u;", "i u a b;").replace(
        "+ u;", "+ u + 0.1*(b(-1) - a(-1)); a = a(-1) + p; b = (b(-1) + a)/2;"
    )
    problem = model(levels if has_level else NK).at()
    loss, theta = (
        RuleLoss(problem, ["phi", "psi"], np.arange(3), np.array([[1, 0.3, 0], [0, 2, 0], [0, 0, 0.5]])),
        np.array([2, 0.3]),
    )
    slopes = [(loss.plain(theta + step) - loss.plain(theta - step)) / 2e-6 for step in 1e-6 * np.eye(2)]
    assert loss.with_gradient(theta)[1] == close(slopes, 1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (REGULATOR + "osr_params_bounds; f, 0.5, 2; end;", "on a bound of `f`"),
        (NK + "osr_params phi psi; optim_weights; p 1; x 1; end;", "on a ridge"),
        (NK + "osr_params phi; optim_weights; i 1; end; shocks; var e = 0; end;", "the model is indeterminate"),
        (REGULATOR.replace("a = 0.9;", "a = 1.8*f;"), "`a` keeps the value"),
    ],
)
def test_a_doubtful_optimum_is_said_to_be_so(text, words):
    loaded = model(text)
    loaded.osr()
    assert words in notes(loaded)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (NK, "osr_params"),
        (NK + "osr_params phi;", "optim_weights"),
        (NK + "osr_params phy; optim_weights; p 1; end;", "did you mean `phi`"),
        (REGULATOR + "osr_params_bounds; a, 0, 1; end;", "not in `osr_params`"),
        (REGULATOR.replace("f = 0.5; a = 0.9", "f = 0; a = 1"), "has no variance"),
        (REGULATOR.replace("x 1;", "x -1;"), "no least value"),
    ],
)
def test_a_faulty_problem_is_refused_by_osr_alone(text, words):
    with pytest.raises(lede.LedeError, match=words):
        model(text).osr()
    assert model(text).solve().verdict == "unique"


def test_the_command_reads_on_and_its_table_feeds_params(cli, tmp_path):
    text = REGULATOR.replace("osr_params", "stoch_simul(order=1); a = 0.7; osr_params") + "osr;"
    assert cli("osr", "-o", "rule.csv", "--plot", "p.svg", text=text).code == 0
    policy = cli("solve", "m.mod", "--params", "rule.csv", "--format", "json").tables["policy"]
    assert policy[1]["e"] == close(regulator(0.7)[0], 1e-5)


def test_a_run_goes_on_from_the_optimum(tmp_path):
    (tmp_path / "m.mod").write_text(
        REGULATOR + "osr(irf=2);\nloss = oo_.var(1, 1) + 2*oo_.var(2, 2); found = M_.params(1);"
    )
    run, (rule, value) = lede.run(tmp_path / "m.mod", notify=lambda note: None), regulator()
    left = run.workspace
    assert (left["found"], left["oo_"]["osr"]["optim_params"]["f"]) == close((rule, rule), 1e-5)
    assert (left["loss"], left["oo_"]["osr"]["objective_function"]) == close((value, value), 1e-8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (REGULATOR.replace("stderr 1", "stderr f"), "`f` is searched for, but `stderr e` keeps the value"),
        (REGULATOR + "steady_state_model; f = 0.5; x = 0; i = 0; end;", "sets `f`, which overrides the chosen value"),
    ],
)
def test_what_does_not_follow_the_search_is_named(text, words):
    loaded = model(text)
    loaded.osr()
    assert words in notes(loaded)


def test_bounds_with_no_solution_inside_are_named(monkeypatch):
    monkeypatch.setattr(modes, "_TRIES", 3)
    with pytest.raises(lede.SearchError, match=r"no rule within .* no stable solution"):
        model(REGULATOR + "osr_params_bounds; f, 3, 4; end;").osr()


def test_a_statement_that_was_not_done_is_not_taken_for_a_misspelling(cli):
    paths = "osr(irf=2) x; conditional_forecast_paths; var x; periods 1; values 1; end;"
    result = cli("forecast", "--using", "e", text=REGULATOR + paths)
    assert (result.code, "--params" in result.err, "misspelling" in result.err) == (1, True, False)
