"""Messages that go from a symptom back to its cause, with no search of edits."""

import numpy as np
import pytest
from helpers import close, failure, model
from hypothesis import given
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli.solvers.steady import static_system
from lede_cli.solvers.steady.blame import common_root

GROWTH = """var c k y a; varexo e; parameters alpha beta delta rho_a;
alpha = 0.3; delta = 0.1; rho_a = 0.9;
beta = 0.96;
model;
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
y = exp(a)*k(-1)^alpha;
k = (1 - delta)*k(-1) + y - c;
a = rho_a*a(-1) + e;
end;
"""
FORMULAS = """steady_state_model;
a = 0;
rental = 1/beta - 1 + delta;
k = (alpha/rental)^(1/(1 - alpha));
y = k^alpha;
c = y - delta*k;
end;
"""
GUESSES = "initval; k = 2.92; y = 1.38; c = 1.09; end;\n"
RENTAL = 1 / 0.96 - 0.9
CAPITAL = (0.3 / RENTAL) ** (1 / 0.7)


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(static_system, "_MOST_WORK", 2_000_000)


def steady_failure(text):
    return failure(text, lede.SteadyStateError)


def test_a_wrong_formula_is_named_with_the_right_value():
    message = steady_failure(GROWTH + FORMULAS.replace("y - delta*k", "y - k"))
    assert message.startswith("m.mod:15:1: this formula")
    assert f"the equations need {CAPITAL**0.3 - 0.1 * CAPITAL:.6g}" in message


def test_a_formula_that_fails_several_equations_is_blamed_and_not_they():
    message = steady_failure(GROWTH + FORMULAS.replace("y = k^alpha", "y = k*alpha"))
    assert message.startswith("m.mod:14:1")
    assert f"need {CAPITAL**0.3:.6g}" in message


def test_one_equation_against_one_formula_names_both():
    message = steady_failure(GROWTH.replace("+ y - c", "+ y - 2*c") + FORMULAS)
    assert message.startswith("m.mod:7:1")
    assert "formula on line 15" in message


def test_a_temporary_is_a_formula_too():
    message = steady_failure(GROWTH + FORMULAS.replace("- 1 + delta", "- 1"))
    assert f"`rental` = {RENTAL:.6g}" in message


def test_a_parameter_that_the_block_sets_is_a_formula_too():
    text = "var x y; parameters p;\nmodel; x = 2*p;\ny = 3*p; end;\nsteady_state_model; x = 2; y = 3;\np = x/4; end;"
    assert steady_failure(text).startswith("m.mod:5:1: this formula of steady_state_model gives `p` = 0.5")


def test_of_two_wrong_formulas_the_first_is_named():
    text = GROWTH + FORMULAS.replace("y = k^alpha", "y = k^alpha/2").replace("delta*k;", "0.05*k;")
    assert steady_failure(text).startswith("m.mod:14:1")


def test_a_value_that_is_not_real_is_followed_back():
    message = steady_failure(GROWTH + FORMULAS.replace("- 1 + delta", "- 1 - delta"))
    assert message.startswith("m.mod:12:1")
    assert f"need {RENTAL:.6g}" in message
    assert "line 13 gets no real number for `k`" in message


@pytest.mark.parametrize("rest", [FORMULAS, GUESSES, GUESSES + "steady;"])
def test_a_parameter_outside_its_range_is_blamed(rest):
    message = steady_failure(GROWTH.replace("0.96", "9.6") + rest)
    assert message.startswith("m.mod:3:1")
    assert "`beta` is 9.6, but a discount factor lies between 0 and 1" in message


def test_a_failed_steady_statement_is_explained_once():
    text = GROWTH + FORMULAS.replace("a = 0;\n", "").replace("y - delta*k", "y - k")
    assert steady_failure(text + "steady;") == steady_failure(text)


def test_the_one_equation_that_the_guesses_miss_is_blamed():
    message = steady_failure(GROWTH.replace("+ 1 - delta);", "+ 1 + delta);") + GUESSES)
    assert message.startswith("m.mod:5:1")
    assert "every equation nearly holds but this one" in message


def test_a_process_around_zero_that_multiplies_a_term_is_blamed():
    text = GROWTH.replace("exp(a)*k(-1)^alpha", "k(-1)^alpha").replace("alpha*y", "alpha*a*y").replace("+ y", "+ a*y")
    message = steady_failure(text + GUESSES.replace("end", "a = 1; end"))
    assert message.startswith("m.mod:8:1")
    assert "makes `a` 0, against a guess of 1" in message


def test_a_missing_exp_is_named():
    text = "var x y;\nmodel; exp(x) = 0.5;\nexp(y) = x; end; initval; x = -0.7; y = -0.7; end;"
    assert "`x` is a level on line 3, but a log elsewhere" in steady_failure(text)


def test_a_stray_constant_in_a_linear_model_is_blamed():
    text = "var p q r d; model(linear);\nd = p - p(-1);\nq = d + 0.5;\nr = q;\nr = 2*d - d(+1); end;"
    assert steady_failure(text).startswith("m.mod:3:1: no steady state exists")


def test_one_point_of_many_is_not_explained():
    problem = model(GROWTH + FORMULAS).at()
    with pytest.raises(lede.SteadyStateError) as caught:
        _ = problem.rerun({"beta": 9.6}).point
    assert "discount factor" not in str(caught.value)


@pytest.mark.parametrize(
    ("equation", "parts"),
    [
        ("a = rho_a*a(-1) + e;", ["define `a`", "the shock `e` or the parameter `rho_a`"]),
        ("y = exp(a)*k(-1)^alpha;", ["define `y`"]),
        ("1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);", ["define `c`", "the parameter `beta`"]),
    ],
)
def test_a_deleted_equation_names_its_variable(equation, parts):
    message = failure(GROWTH.replace(equation, ""))
    assert all(part in message for part in parts), message


def test_a_name_in_the_place_of_a_missing_one_is_queried():
    message = failure("var x y_obs c_obs;\nmodel; x = 1;\ny_obs = x;\ny_obs = 2*x; end;")
    assert message.startswith("m.mod:4:1")
    assert "Was `c_obs` meant in place of `y_obs`" in message


def test_a_parameter_with_a_lead_is_named():
    message = failure("var x; parameters p; p = 0;\nmodel;\nx = p(+1);\np = x/2; end;")
    assert "The parameter `p` is written with a lead on line 3" in message


def test_exp_in_a_linear_model_is_one_error():
    message = failure("var x y; model(linear);\nexp(x) = exp(y)/2;\nexp(y) = exp(y(-1))/2; end;")
    assert message.count("model(linear)`") == 1
    assert "linear without `exp()`" in message
    assert "without `exp()`" not in failure("var x y; model(linear); exp(x) = y*y; y = 0; end;")


@pytest.mark.parametrize("rest", ["; subject to c = 1;", "; s.t. c = 1;", " subject to c = 1;"])
def test_a_constraint_has_no_words_before_it(rest):
    text = f"var c; agent h(discount = 0.9); choose c; maximize log(c){rest} end;"
    assert "a constraint stands alone" in failure(text)


def test_a_stock_that_histval_leaves_out_is_named():
    text = GROWTH + GUESSES + "steady;\nhistval; a(0) = 0.1; end;\nsimul(periods=20);"
    with pytest.raises(lede.SearchError) as caught:
        model(text).path()
    assert "histval on line 12 leaves `k` at 0" in str(caught.value)
    assert f"`k(0) = {CAPITAL:.6g};`" in str(caught.value)


@given(st.floats(0.2, 5), st.floats(0.2, 5))
def test_a_common_root_is_found_only_if_there_is_one(root, start):
    def gaps(value, apart=0.0):
        return 1e7 * np.array([value**3 - root**3, value - root - apart])

    assert common_root(gaps, start) == close(root, 1e-6)
    assert common_root(lambda value: gaps(value, 0.1), start) is None
