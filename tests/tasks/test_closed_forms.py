import numpy as np
import pytest
import sympy as sp
from helpers import MODELS, close, example, model, notes

import lede_cli as lede
from lede_cli.model.deadline import OutOfTime, deadline

alpha, beta, rho, root, r, R, phi, delta = sp.symbols("alpha beta rho lambda r R phi delta")


@pytest.mark.parametrize(
    ("name", "matrix", "formula"),
    [
        ("forward", 1, -1 / (root - rho)),
        ("backward", 0, root),
        ("share_price", 1, rho / (1 + r - rho)),
        ("capital", 0, 1 - delta),
        ("permanent_income", 1, 1 - 1 / (beta * R)),
        ("second_order", 0, (phi - sp.sqrt(phi**2 - 4 / beta)) / 2),
    ],
)
def test_textbook_rules(name, matrix, formula):
    elsewhere = {beta: 0.9, rho: 0.3, root: 1.7, r: 0.02, R: 1.2, phi: 4, delta: 0.05}
    found = example(name).closed_forms().rule()[matrix][0, 0]
    assert float(found.subs(elsewhere)) == close(float(formula.subs(elsewhere)))


def test_the_stable_branch_follows_the_values():
    rule = example("second_order").closed_forms(phi=-3).rule()[0][0, 0]
    assert float(rule.subs({beta: 0.8, phi: -3})) == close(-0.5)


@pytest.mark.parametrize(
    ("command", "name"), [("solve", "new_keynesian"), ("solve", "second_order"), ("linearize", "arma")]
)
def test_cells_are_mod_syntax_that_gives_the_numbers(cli, command, name):
    path = MODELS / f"{name}.mod"
    formulas, numbers = (
        next(iter(cli(command, path, "--format", "json", *flag).tables.values())) for flag in (["--symbolic"], [])
    )
    declarations = path.read_text().split("model(linear);")[0].split("parameters")[1]
    for formula_row, number_row in zip(formulas, numbers, strict=True):
        for column in (column for column, cell in number_row.items() if isinstance(cell, float)):
            text = f"var cell; parameters {declarations} model; cell = {formula_row[column]}; end;"
            assert model(text).steady()["cell"] == close(number_row[column])


def test_the_linear_system_in_steady_state_values():
    alpha2 = example("brock_mirman").closed_forms().linearization().alpha2
    k, a = sp.Symbol("steady_state(k)"), sp.Symbol("steady_state(A)")
    assert sp.simplify(alpha2[1, 1] + alpha * a * k ** (alpha - 1)) == 0


def test_a_cubic_is_refused_and_a_formula_for_a_zero_parameter_says_so():
    nk = example("nk_smoothing")
    with pytest.raises(lede.ModelError, match="degree 3"):
        nk.closed_forms().rule()
    assert nk.closed_forms(rho=0).rule()[0] == sp.zeros(3, 3)
    assert "only where `rho` is 0" in notes(nk)


GROWTH = """var c k {more}; varexo e; parameters alpha beta rho psi delta;
alpha = 0.36; beta = 0.96; rho = 0.9; psi = 2; delta = 1;
model; {equations} end; initval; {guesses} end;"""
EULER = "1/c = beta*alpha*y(+1)/(k*c(+1)); c + k = y; z = rho*z(-1) + e;"
GUESSES = "c = 0.2; k = 0.1; y = 0.3;"
BROCK_MIRMAN = {
    "output": ("y z", EULER + "y = exp(z)*k(-1)^alpha;", GUESSES),
    "leisure": (
        "y z n",
        EULER + "y = exp(z)*k(-1)^alpha*n^(1 - alpha); psi*c/(1 - n) = (1 - alpha)*y/n;",
        GUESSES + "n = 0.3;",
    ),
    "hours without a formula": (
        "y z n",
        EULER + "y = exp(z)*k(-1)^alpha*n^(1 - alpha); c/(1 - n)^psi = (1 - alpha)*y/n;",
        GUESSES + "n = 0.3;",
    ),
    "iid": ("", "c(+1)/c = beta*alpha*exp(e(+1))*k^(alpha - 1); c + k = exp(e)*k(-1)^alpha;", "c = 0.4; k = 0.2;"),
    "logs": (
        "",
        "exp(c(+1) - c) = beta*alpha*exp(e(+1) + (alpha - 1)*k); exp(c) + exp(k) = exp(e)*exp(k(-1))^alpha;",
        "c = -1; k = -1.6;",
    ),
}


def growth(more, equations, guesses):
    return model(GROWTH.format(more=more, equations=equations, guesses=guesses))


@pytest.mark.parametrize("name", BROCK_MIRMAN)
def test_brock_mirman_however_it_is_written(name):
    a, b = growth(*BROCK_MIRMAN[name]).closed_forms(log=name != "logs").rule()
    assert [a[0, 1], a[1, 1], b[0, 0], b[1, 0]] == [alpha, alpha, 1, 1]


@pytest.mark.parametrize("name", ["brock_mirman", "growth_market", "growth_planner"])
def test_formulas_in_levels_hold_at_another_calibration(name):
    loaded, elsewhere = example(name), {"alpha": 0.25, "beta": 0.9, "rho": 0.5}
    forms, solution = loaded.closed_forms(), loaded.solve(elsewhere)
    levels = {sp.Symbol(f"steady_state({name})"): level for name, level in forms.steady_state().items()}
    assert float(forms.steady_state()["k"].subs(elsewhere)) == close((0.25 * 0.9) ** (1 / 0.75))
    for formulas, numbers in zip(forms.rule(), (solution.A, solution.B)):
        assert np.array(formulas.xreplace(levels).subs(elsewhere), float) == close(numbers, 1e-8)


def test_full_depreciation_is_a_stated_special_case_and_partial_needs_a_square_root():
    equations = "c(+1)/c = beta*(alpha*k^(alpha - 1) + 1 - delta); c + k = exp(e)*k(-1)^alpha + (1 - delta)*k(-1);"
    loaded = growth("", equations, "c = 0.4; k = 0.2;")
    assert loaded.closed_forms().rule()[0][1, 1] == alpha
    assert "only where `delta` is 1" in notes(loaded)
    formula, elsewhere = loaded.closed_forms(delta=0.5).rule()[0][1, 1], {"alpha": 0.3, "beta": 0.9, "delta": 0.7}
    assert float(formula.subs(elsewhere)) == close(loaded.solve(elsewhere).A[1, 1], 1e-8)


def test_an_exponent_typed_as_a_number():
    forms = growth("", "c(+1)/c = beta*0.3*k^(-0.7); c + k = exp(e)*k(-1)^0.3;", "c = 0.4; k = 0.2;").closed_forms()
    assert float(forms.rule()[0][1, 1]) == close(0.3)
    assert "k = 0.3*k(-1) + steady_state(k)*e" in lede.render(forms.rule_report())


def test_a_steady_state_that_rests_on_one_value_is_not_put_in():
    loaded = model("var y; varexo e; parameters g; g = 0; model; y = y(-1)*exp(g + e); end; initval; y = 2; end;")
    assert loaded.closed_forms().steady_state() == {"y": sp.Symbol("steady_state(y)")}


def test_formulas_that_miss_the_numbers_are_never_shown(monkeypatch):
    monkeypatch.setattr("lede_cli.model.powers.Powers.tidy", lambda self, rational: 2 * self.restored(rational))
    with pytest.raises(lede.ModelError, match="do not give the numerical answer"):
        example("share_price").closed_forms().rule()


def test_people_get_equations_and_programs_get_the_table(cli):
    path = MODELS / "brock_mirman.mod"
    out = cli("solve", path, "--symbolic", "--log", "--var", "k,c").out
    assert "  k = alpha*k(-1) + rho*A(-1) + e\n  c = alpha" in out and "Policy rule" not in out
    assert "Policy rule" in cli("solve", path, "--symbolic", "--table", "policy").out
    assert "k,(alpha*beta)^(1/(1 - alpha)),alpha,rho,1" in cli("solve", path, "--symbolic", "--log", "--csv").out
    out = cli("linearize", path, "--symbolic", "--log").out
    assert "(1 - alpha*beta)*c + alpha*beta*k = A + alpha*k(-1)" in out


def test_a_large_model_is_refused_before_any_search():
    with pytest.raises(lede.ModelError, match="too many to solve together"):
        example("multi_country").closed_forms().rule()


def test_latex(cli):
    assert r"\frac{\rho}{" in cli("solve", MODELS / "share_price.mod", "--symbolic", "--format", "latex").out


def test_the_deadline_interrupts():
    with pytest.raises(OutOfTime), deadline(0.01):
        while True:
            pass
