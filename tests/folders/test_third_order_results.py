"""Order 3 under `lede run`: the fields of `oo_`, `simult_`, and simulations that explode."""

import numpy as np
import pytest
from folder_helpers import workspace
from helpers import close

# The states' order in `oo_.dr` is not that of their declaration.
MIXED = """var p x k; varexo e u; model;
x = 0.6*x(-1) + e;
p = 0.5*p(+1) + 0.1*p(-1)*k + exp(x(+1) + k) - 1;
k = 0.5*k(-1) + 0.2*k(-1)^2 + u*x + u + 0.1*p;
end; shocks; var e; stderr 0.2; var u; stderr 0.1; end;
"""
SQUARE = "var k; varexo e; model; k = .5*k(-1) + .3*k(-1)^2 + .1*k(-1)^3 + e; end; shocks; var e = 1; end;\n"
FIELDS = """stoch_simul(order=3, pruning, irf=0, noprint);
dr = oo_.dr; shocks_ = [0.2 -0.1; 0.1 0.3; -0.3 0.1];
entries = [dr.ghxxx(1, 6), dr.ghxxu(1, 3), dr.ghxuu(2, 6), dr.ghuuu(2, 2), dr.ghxss(1, 2), dr.ghuss(2, 1)];
folded = [dr.g_0(1), dr.g_1(1, 2), dr.g_2(1, 4), dr.g_3(1, 8)];
pruned = simult_(M_, options_, [0.1; 0.2; -0.1], dr, shocks_, 3);
options_.pruning = 0;
unpruned = simult_(M_, options_, [0.1; 0.2; -0.1], dr, shocks_, 3);
ends = [pruned(1, 4), unpruned(1, 4), oo_.var(1, 3)];
"""


def test_fields_and_paths_match_dynare(cli):
    found = workspace(cli, text=MIXED + FIELDS)
    assert np.ravel(found["entries"]) == close(
        [0.00111773100822, 0.00186288501371, 0.17279813246, 4.46749417128, 0.000229528297438, 0.178914450268], 1e-9
    )
    assert np.ravel(found["folded"]) == close(
        [0.00985761396112, 0.000114764148719, 0.0351723690577, 0.000310480835618], 1e-9
    )
    assert np.ravel(found["ends"]) == close([0.683134686277, 0.768162447979, 0.0713337268264], 1e-9)


def test_an_unpruned_simulation_follows_a_cubic_model_exactly(cli):
    text = SQUARE.replace("e = 1", "e = .01") + "stoch_simul(order=3, periods=20, drop=0, irf=0);\nmade = oo_;"
    results = workspace(cli, text=text)["made"]
    k, shocks = np.ravel(results["endo_simul"]), np.ravel(results["exo_simul"])
    assert k[1:] == close(0.5 * k[:-1] + 0.3 * k[:-1] ** 2 + 0.1 * k[:-1] ** 3 + shocks[1:])


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize(
    "lines",
    [
        "stoch_simul(order=%d, periods=500, irf=0%s);",
        "stoch_simul(order=%d, periods=500, irf=0, noprint%s);\nspread = oo_.var;",
        "stoch_simul(order=%d, irf=0%s);\npath_ = simult_(M_, options_, 0, oo_.dr, ones(50, 1), options_.order);",
    ],
)
def test_an_explosion_points_to_pruning(cli, lines, order):
    result = cli("run", text=SQUARE + lines % (order, ""))
    assert (result.code, "explodes by period" in result.err, "`pruning`" in result.err) == (0, True, True)
    assert "explodes" not in cli("run", text=SQUARE + lines % (order, ", pruning")).err


def test_second_moments_at_order_3_need_pruning(cli):
    result = cli("run", "--strict", text=SQUARE + "stoch_simul(order=3, irf=0);\ndisp(oo_.var)")
    assert (result.code, "needs the option `pruning`" in result.err) == (1, True)
