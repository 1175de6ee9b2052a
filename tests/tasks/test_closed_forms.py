import pytest
import sympy as sp
from helpers import MODELS, close, example, model, notes

import lede_cli as lede
from lede_cli.model.deadline import OutOfTime, deadline

beta, rho, root, r, R, phi, delta = sp.symbols("beta rho lambda r R phi delta")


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
    alpha, k, a = sp.Symbol("alpha"), sp.Symbol("steady_state(k)"), sp.Symbol("steady_state(A)")
    assert sp.simplify(alpha2[1, 1] + alpha * a * k ** (alpha - 1)) == 0


def test_a_cubic_is_refused_and_a_formula_for_a_zero_parameter_says_so():
    nk = example("nk_smoothing")
    with pytest.raises(lede.ModelError, match="degree 3"):
        nk.closed_forms().rule()
    assert nk.closed_forms(rho=0).rule()[0] == sp.zeros(3, 3)
    assert "only where `rho` is 0" in notes(nk)


def test_latex(cli):
    assert r"\frac{\rho}{" in cli("solve", MODELS / "share_price.mod", "--symbolic", "--format", "latex").out


def test_the_deadline_interrupts():
    with pytest.raises(OutOfTime), deadline(0.01):
        while True:
            pass
