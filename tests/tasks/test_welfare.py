"""`evaluate_planner_objective`, against Dynare 5.3's numbers."""

import pytest
from helpers import model

PLANNER = """var p x u; varexo e; parameters b k; b = 0.9; k = 0.3;
    model(linear); p = b*p(+1) + k*x + u; u = 0.5*u(-1) + e; end;
    shocks; var e = 4; end; planner_objective p^2 + 0.25*x^2;"""
RAMSEY = "ramsey_model(planner_discount=0.9); stoch_simul(order={});"


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("discretionary_policy(instruments=(x), planner_discount=0.9);", (87.59005468, 76.28811214)),
        (RAMSEY.format(1), (0, 0)),
        ("k = 1; steady_state_model; k = 0.3; end;" + RAMSEY.format(2), (59.20545831, 48.38511047)),
        (RAMSEY.format(2), (59.20545831, 48.38511047)),
    ],
)
def test_values(lines, values):
    found = model(PLANNER + lines + "evaluate_planner_objective;").run().workspace["oo_"]["planner_objective_value"]
    # Dynare stops its iteration for discretion at about seven digits.
    assert (found["unconditional"], found["conditional"]["zero_initial_multiplier"]) == pytest.approx(values, rel=1e-6)


@pytest.mark.parametrize("change", ["histval; u(0) = 1; end;", "k = 0.4;"])
def test_other_starting_points_are_refused(change):
    run = model(PLANNER + RAMSEY.format(2) + change + "evaluate_planner_objective;").run()
    assert "was not done" in str(run.errors[0])
