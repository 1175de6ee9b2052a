import json

import pytest
from helpers import example, model

RBC = """var y c i k n a; varexo e; parameters beta;
beta = 0.99;
model;
1/c = beta*(0.33*y(+1)/k + 0.975)/c(+1);
1.75*c/(1 - n) = 0.67*y/n;
y = exp(a)*k(-1)^0.33*n^0.67;
y = c + i;
k = 0.975*k(-1) + i;
a = 0.9*a(-1) + e;
end;
initval; y = 1; c = 0.8; i = 0.2; k = 10; n = 0.3; end;
shocks; var e; stderr 0.01; end;
"""
KEYNESIAN = """var y pi r u; varexo e; parameters beta;
beta = 0.99;
model(linear);
y = y(+1) - (r - pi(+1));
pi = beta*pi(+1) + 0.1*y + u;
r = 1.5*pi + 0.5*y;
u = 0.5*u(-1) + e;
end;
shocks; var e; stderr 0.01; end;
"""
IN_LOGS = """var c k y; varexo e;
model;
1/exp(c) = 0.96*(0.3*exp(y(+1))/exp(k) + 0.9)/exp(c(+1));
exp(y) = exp(e)*exp(k(-1))^0.3;
exp(k) = 0.9*exp(k(-1)) + exp(y) - exp(c);
end;
initval; k = 1; y = 0.3; c = 0.1; end;
"""
PRICING = """var c sdf p q b; varexo e;
model;
log(c) = 0.9*log(c(-1)) + e;
sdf = 0.99*c(-1)/c;
p = sdf(+1)*(p(+1) + c(+1));
q = sdf(+1)*(0.9*q(+1) + 1);
b = sdf(+1)*(0.5*b(+1) + 1);
end;
initval; c = 1; sdf = 0.99; p = 99; q = 9; b = 2; end;
"""


def found(text):
    return [(s.line, s.variable, s.kind) for s in model(text).check().suspects]


@pytest.mark.parametrize(
    ("text", "old", "new", "expected"),
    [
        (RBC, "k(-1)^0.33", "k^0.33", (6, "k", "stock")),
        (RBC, "y(+1)/k ", "y(+1)/k(+1) ", (4, "k", "stock")),
        (RBC, "y = c + i", "y = c + i(+1)", (7, "i", "date")),
        (RBC, "y = c + i", "y(-1) = c + i", (7, "y", "date")),
        (RBC, "exp(a)", "exp(a(-1))", (6, "a", "date")),
        (RBC, "exp(a)*", "", (9, "e", "idle")),
        (RBC, "a(-1)", "a", (9, "a", "process")),
        (RBC, "a(-1)", "a(+1)", (9, "a", "process")),
        (RBC, "0.9*a(-1)", "-0.9*a(-1)", (9, "a", "flips")),
        (RBC, "c + i;\nk = 0.975*k(-1) + i", "c - i;\nk = 0.975*k(-1) - i", (7, "i", "negative")),
        (KEYNESIAN, "r - pi(+1)", "r - pi", (4, "pi", "euler")),
        (KEYNESIAN, "beta*pi(+1)", "beta*pi", (5, "pi", "euler")),
        (KEYNESIAN, "y = y(+1)", "y(-1) = y(+1)", (4, "y", "date")),
        (IN_LOGS, "+ exp(y) -", "+ y + 1 -", (5, "y", "logs")),
        (PRICING, "q = sdf(+1)", "q = sdf", (6, "sdf", "discount")),
    ],
)
def test_a_slip_is_queried_and_the_sound_model_is_not(text, old, new, expected):
    assert found(text) == []
    assert expected in found(text.replace(old, new))


@pytest.mark.parametrize("name", ["rbc", "new_keynesian", "nk_smoothing", "brock_mirman", "growth_market", "forward"])
def test_the_examples_raise_no_query(name):
    assert example(name).check().suspects == []


def test_a_predetermined_stock_is_judged_at_its_true_date():
    text = RBC.replace("k = 0.975*k(-1)", "k(+1) = 0.975*k").replace("k(-1)^", "k^").replace("/k ", "/k(+1) ")
    assert found(text.replace("model;", "predetermined_variables k; model;")) == []


def test_a_shock_that_is_switched_off_is_not_queried():
    assert found(RBC.replace("exp(a)*", "").replace("stderr 0.01", "stderr 0")) == []


def test_the_table_is_last_is_shown_only_with_rows_and_leaves_the_exit_alone(cli):
    assert "Suspects" not in cli("check", text=RBC).out
    slipped = RBC.replace("k(-1)^0.33", "k^0.33")
    result = cli("check", text=slipped)
    assert result.code == 0
    assert "used in the period in which line 8 chooses it" in result.out
    assert list(json.loads(cli("check", "--format", "json", text=slipped).out)) == ["summary", "roots", "suspects"]
    assert "Suspects" not in cli("run", text=slipped + "check;").out


def test_sizes_that_cannot_be_used_do_not_fail_the_check(cli):
    assert cli("check", text=RBC.replace("stderr 0.01", "stderr unknown_size")).code == 0


def test_a_parameter_out_of_its_range_is_queried():
    assert (4, "beta", "range") in found(RBC.replace("beta = 0.99", "beta = 1.01"))


@pytest.mark.parametrize("ending", ["", "steady; stoch_simul(order=1);"])
def test_the_one_equation_that_careful_guesses_do_not_fit_is_queried(ending):
    text = """var y c g; varexo e; model;
y = c + g;
c = 0.8*y;
log(g) = 0.1*log(0.2) + 0.9*log(g(-1)) + e;
end; initval; y = 1; c = 0.8; g = 0.2; end;"""
    assert found(text + ending) == []
    assert found(text.replace("0.1*log(0.2)", "log(0.2)") + ending) == [(4, "g", "guess")]
