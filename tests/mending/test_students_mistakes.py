"""Misunderstandings, and pairs of mistakes: the first repair must bring the sound model's numbers back."""

import pytest
from helpers import close, model

import lede_cli as lede

BONDS = """var c r pi b t; varexo e m;
parameters beta pibar rbar phi_pi rho gamma;
beta = 0.99; pibar = 1.005; phi_pi = 1.5; rho = 0.8; gamma = 0.1;
rbar = pibar/beta;
model;
1/c = beta/c(+1)*r/pi(+1);
log(pi/pibar) = beta*log(pi(+1)/pibar) + 0.1*log(c);
r/rbar = (r(-1)/rbar)^rho*(pi/pibar)^(phi_pi*(1 - rho))*exp(m);
b = r(-1)/pi*b(-1) - t + e;
t = 1/beta - 1 + gamma*(b(-1) - 1);
end;
initval; c = 1; r = rbar; pi = pibar; b = 1; t = 0.0101; end;
"""
OPEN = """var c d r tb y; varexo e;
parameters beta rbar psi rho;
rbar = 0.04; psi = 0.01; rho = 0.5;
beta = 1/(1 + rbar);
model;
1/c = beta*(1 + r)/c(+1);
d = (1 + r(-1))*d(-1) - tb;
r = rbar + psi*(exp(d - 1) - 1);
tb = y - c;
log(y) = rho*log(y(-1)) + e;
end;
steady_state_model;
d = 1; r = rbar;
y = 1;
c = y - r*d;
tb = y - c;
end;
"""
LOGS = """var c k y i z; varexo e;
parameters alpha beta delta rental;
alpha = 0.3; beta = 0.98; delta = 0.03;
rental = 1/beta - 1 + delta;
model;
1/exp(c) = beta/exp(c(+1))*(alpha*exp(y(+1))/exp(k) + 1 - delta);
exp(y) = exp(z)*exp(k(-1))^alpha;
exp(k) = (1 - delta)*exp(k(-1)) + exp(i);
exp(y) = exp(c) + exp(i);
z = 0.9*z(-1) + e;
end;
steady_state_model;
kk = (alpha/rental)^(1/(1 - alpha));
k = log(kk); y = log(kk^alpha); i = log(delta*kk); c = log(kk^alpha - delta*kk); z = 0;
end;
"""
LINEAR = """var x pi i u; varexo e;
parameters beta sigma phi_pi rho_i rho_u;
beta = 0.99; sigma = 1; phi_pi = 1.5; rho_i = 0.7; rho_u = 0.9;
model(linear);
x = x(+1) - (i - pi(+1))/sigma;
pi = beta*pi(+1) + 0.17*x + u;
i = rho_i*i(-1) + (1 - rho_i)*(phi_pi*pi + 0.125*x);
u = rho_u*u(-1) + e;
end;
"""
AHEAD = {"u = rho_u*u(-1)": "u(+1) = rho_u*u"}
MISTAKES = {
    "1 added to a gross rate": (BONDS, {"*r/pi(+1)": "*(1 + r)/pi(+1)"}),
    "a net target for gross inflation": (BONDS.replace("1.005", "1"), {"pibar = 1;": "pibar = 0;"}),
    "a shock as a factor": (BONDS, {"exp(m)": "m"}),
    "taxes that ignore debt": (BONDS, {"gamma = 0.1": "gamma = 0"}),
    "a passive rule in levels": (BONDS, {"phi_pi = 1.5": "phi_pi = 0.8"}),
    "a net rate as a factor": (OPEN, {"beta*(1 + r)": "beta*r"}),
    "a rounded discount factor": (OPEN, {"1/(1 + rbar)": "0.9615"}),
    "a formula left out": (OPEN, {"tb = y - c;\nend": "end"}),
    "formulas out of order": (OPEN, {"y = 1;\nc = y - r*d;": "c = y - r*d;\ny = 1;"}),
    "an account that follows from the others": (OPEN, {"log(y) =": "c + (1 + r(-1))*d(-1) = y + d;\nlog(y) ="}),
    "a term missing from a parameter": (LOGS, {"1/beta - 1 + delta": "1/beta - 1"}),
    "levels for logs": (LOGS, {"log(kk)": "kk", "log(kk^": "(kk^", "log(delta": "(delta"}),
    "two exps forgotten": (LOGS, {"exp(c) + exp(i)": "c + i"}),
    "a date after exp": (LOGS, {"exp(k(-1))^": "exp(k)(-1)^"}),
    "yesterday discounted": (LOGS, {"beta/exp(c(+1))": "beta/exp(c(-1))"}),
    "one equation in the other timing": (LOGS, {"exp(k) = (1 - delta)*exp(k(-1))": "exp(k(+1)) = (1 - delta)*exp(k)"}),
    "an exp and a date": (LOGS, {"+ exp(i);\nz = 0.9*z(-1)": "+ i;\nz(+1) = 0.9*z"}),
    "a date and a passive rule": (LINEAR, {**AHEAD, "phi_pi = 1.5": "phi_pi = 0.8"}),
    "two values whose roots cancel": (LINEAR, {"rho_u = 0.9": "rho_u = 1.5", "phi_pi = 1.5": "phi_pi = 0.8"}),
    "an Euler equation dated back": (LINEAR, {"x = x(+1)": "x(-1) = x"}),
    "a divisor of zero": (LINEAR, {"sigma = 1": "sigma = 0"}),
}


@pytest.fixture(autouse=True)
def no_fault_is_hidden(monkeypatch):
    monkeypatch.setenv("LEDE_TRACEBACK", "1")


def changed(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def numbers(text):
    solution = model(text).solve()
    return [*solution.A.ravel(), *solution.B.ravel()]


def repairs(text):
    return lede.repair("m.mod", {}, text=text, notify=lambda note: None)


@pytest.mark.parametrize("name", MISTAKES)
def test_the_first_repair_undoes_the_mistake(name):
    text, changes = MISTAKES[name]
    assert numbers(repairs(changed(text, changes)).apply(1)) == close(numbers(text), 1e-6)


def test_an_equation_that_contradicts_the_others_is_not_called_redundant(cli):
    result = cli("repair", text=OPEN.replace("log(y) =", "c + (1 + r)*d(-1) = y + d;\nlog(y) ="))
    assert result.code == 1
    assert "follows from" not in result.err


def test_a_passive_coefficient_that_a_macro_sets_is_named_and_no_rival_is_shown(cli):
    result = cli("solve", text="@#define P = 0.8\n" + LINEAR.replace("phi_pi = 1.5", "phi_pi = @{P}"))
    assert "`phi_pi` = 0.8 is a passive policy" in result.err
    edge = float(result.err.partition("once `phi_pi` passes ")[2].split()[0])
    assert edge == pytest.approx(1 - 0.01 * 0.125 / 0.17, abs=1e-4)
    assert "change to line" not in result.err


def test_growing_debt_is_not_blamed_on_the_interest_rule(cli):
    result = cli("solve", text=BONDS.replace("gamma = 0.1", "gamma = 0.005"))
    assert f"unique once `gamma` passes {1 / 0.99 - 1:.3g}" in result.err
    assert "r/rbar" not in result.err
