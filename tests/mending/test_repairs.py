"""A mistake is made in a sound model, and the first repair must bring the sound model's numbers back."""

import csv
import io
import itertools
import time

import pytest
from helpers import close, failure, model, source
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede

NK = source("new_keynesian")
LEVEL = """var y a; varexo e;
model;
a*y = a*(0.5*y(-1) + 2);
log(a) = 0.9*log(a(-1)) + e;
end;
initval; y = 4; a = 1; end;
"""
STATED = """var c k y i z; varexo e;
parameters alpha beta delta rho sigma;
alpha = 0.36; beta = 0.98; delta = 0.03; rho = 0.9; sigma = 2;
model;
c^(-sigma) = beta*c(+1)^(-sigma)*(alpha*y(+1)/k + 1 - delta);
y = exp(z)*k(-1)^alpha;
k = (1 - delta)*k(-1) + i;
y = c + i;
z = rho*z(-1) + e;
end;
steady_state_model;
z = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
i = delta*k;
c = y - i;
end;
shocks; var e; stderr 0.01; end;
"""
SMOOTH = """var x pi i u; varexo e m;
parameters beta theta kappa phi_pi rho_i rho_u;
beta = 0.99; theta = 0.75; phi_pi = 1.5; rho_i = 0.8; rho_u = 0.5;
kappa = (1 - theta)*(1 - beta*theta)/theta;
model(linear);
x = x(+1) - (i - pi(+1));
pi = beta*pi(+1) + kappa*x + u;
i = rho_i*i(-1) + (1 - rho_i)*phi_pi*pi + m;
u = rho_u*u(-1) + e;
end;
shocks; var e; stderr 0.01; var m; stderr 0.01; end;
"""
MISTAKES = {
    "a stock dated at the start": (
        STATED,
        {"k = (1 - delta)*k(-1)": "k(+1) = (1 - delta)*k", "k(-1)^": "k^", "/k +": "/k(+1) +"},
    ),
    "a process dated ahead": (NK, {"u = rho_u*u(-1)": "u(+1) = rho_u*u"}),
    "two processes dated ahead": (NK, {"u = rho_u*u(-1)": "u(+1) = rho_u*u", "v = rho_v*v(-1)": "v(+1) = rho_v*v"}),
    "a lead on the left only": (STATED, {"z = rho": "z(+1) = rho"}),
    "a process dated ahead, beside an expectation": (
        SMOOTH.replace("beta*pi(+1)", "beta*expectation(-1)(pi(+1))"),
        {"u = rho_u*u(-1)": "u(+1) = rho_u*u"},
    ),
    "the sign of the real rate": (SMOOTH, {"x(+1) - (": "x(+1) + ("}),
    "the sign in a rule": (SMOOTH, {"+ (1 - rho_i)": "- (1 - rho_i)"}),
    "a sign in a parameter's formula": (SMOOTH, {"(1 - theta)*": "-(1 - theta)*"}),
    "a rule without its lag": (SMOOTH, {"rho_i*i(-1) + ": ""}),
    "a rule without its coefficient": (NK, {"phi_pi*pi + ": ""}),
    "depreciation added": (STATED, {"+ 1 - delta);\ny": "+ 1 + delta);\ny"}),
    "no discounting": (STATED, {"beta*c(+1)": "c(+1)"}),
    "an exponent without brackets": (STATED, {"^(1/(1 - alpha))": "^1/(1 - alpha)"}),
    "a factor missing from a formula": (STATED, {"i = delta*k": "i = k"}),
    "a sign in a formula": (STATED, {"c = y - i": "c = y + i"}),
    "one exp forgotten": (STATED, {"exp(z)*": "z*"}),
    "a process in levels": (LEVEL, {"log(a) = 0.9*log(a(-1))": "a = 0.9*a(-1)"}),
    "a decimal point": (STATED, {"rho = 0.9": "rho = 9"}),
    "a percentage": (STATED, {"beta = 0.98": "beta = 98"}),
    "a misspelt name": (STATED, {"(1 - delta)*k": "(1 - detla)*k"}),
    "a misspelt assignment": (STATED, {"sigma = 2": "\nsigam = 2"}),
    "an undeclared parameter": (SMOOTH, {"theta kappa": "theta"}),
    "an undeclared shock": (SMOOTH, {"varexo e m": "varexo e"}),
    "a shock declared as a variable": (SMOOTH, {"u; varexo e m": "u m; varexo e"}),
    "a variable declared as a parameter": (SMOOTH, {"i u;": "i;", "rho_u;": "rho_u u;"}),
    "parameters out of order": (SMOOTH, {" theta = 0.75;": "", "/theta;": "/theta;\ntheta = 0.75;"}),
    "an equation written twice": (STATED, {"y = c + i;": "y = c + i;\ny = c + i;"}),
    "a missing semicolon": (STATED, {"y = c + i;": "y = c + i"}),
    "an unclosed bracket": (STATED, {"(1 - delta)*k": "(1 - delta*k"}),
    "textbook notation, several times": (STATED, {"k(-1)^": "k[t-1]**", "rho*z(-1)": "rho*z(t-1)"}),
    "a product without its star": (STATED, {"(-sigma)*(alpha": "(-sigma)(alpha"}),
}


@pytest.fixture(autouse=True)
def no_fault_is_hidden(monkeypatch):
    monkeypatch.setenv("LEDE_TRACEBACK", "1")


def broken(name):
    text, changes = MISTAKES[name]
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new, 1)
    return text


def numbers(text):
    solution = model(text).solve()
    return [*solution.A.ravel(), *solution.B.ravel()]


def repairs(text, name="m.mod", **values):
    return lede.repair(name, values, text=text, notify=lambda note: None)


@pytest.mark.parametrize("name", MISTAKES)
def test_the_first_repair_undoes_the_mistake(name):
    assert numbers(repairs(broken(name)).apply(1)) == close(numbers(MISTAKES[name][0]), 1e-7)


@settings(max_examples=12)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "\t", "/* é, à */ "]),
)
def test_all_other_bytes_are_kept(encoding, ending, before):
    def saved(sign):
        text = f"{before}var x; varexo e; model; x = 0.5*x(-1) {sign} 0.9*x(-1) + e; // déjà  \nend;\n\n% fin"
        return text.replace("\n", ending).encode(encoding)

    found = repairs(saved("+"))
    assert saved("-") in [found.apply(rank + 1) for rank in range(len(found))]


def test_the_command_lists_and_applies(cli, tmp_path):
    text = broken("the sign of the real rate")
    first = next(csv.DictReader(io.StringIO(cli("repair", "--csv", text=text).out)))
    assert list(first) == ["rank", "line", "old", "new", "reason"]
    assert list(first.values())[:4] == ["1", "6", "x = x(+1) + (i - pi(+1));", "x = x(+1) - (i - pi(+1));"]
    assert cli("repair", "m.mod", "--apply", 1).out == SMOOTH
    assert cli("repair", "m.mod", "--apply", 9).code == 2
    assert cli("repair", "m.mod", "--apply", 1, "-o", "m.mod").code == 2
    assert (tmp_path / "m.mod").read_text() == text


def test_a_sound_model_needs_no_repair(cli):
    assert "needs no repair" in cli("repair", text=NK).out
    assert cli("repair", "--csv", text=NK)[:2] == (0, "rank,line,old,new,reason\n")


@pytest.mark.parametrize("command", ["solve", "check", "irf", "steady", "run"])
def test_a_failing_command_shows_the_edit(cli, command):
    result = cli(command, text=broken("a sign in a formula") + "stoch_simul(order=1);")
    assert result.code == 3
    assert "error: m.mod:16:7" in result.err
    assert "    - c = y + i;\n    + c = y - i;" in result.err


def test_a_pegged_rate_has_no_repair(cli):
    text = SMOOTH.replace("i = rho_i*i(-1) + (1 - rho_i)*phi_pi*pi + m", "i = m").replace(" phi_pi rho_i", "")
    result = cli("repair", text=text.replace(" phi_pi = 1.5; rho_i = 0.8;", ""))
    assert result.code == 4
    assert "`i` on line 8 is pegged" in result.err
    assert "no plausible value" in result.err


def test_a_redundant_equation_has_no_repair(cli):
    result = cli("repair", text=STATED.replace("y = exp(z)*k(-1)^alpha", "y = c + k - (1 - delta)*k(-1)"))
    assert result.code == 6
    assert "change to line" not in result.err


def test_what_was_set_comes_first(cli):
    lines = cli("solve", "--set", "phi_pi=0.5", "--set", "beta=0.98", text=NK).err.split("\n")
    assert "phi_pi*pi" in lines[1]
    assert f"once `phi_pi` passes {1 - 0.02 * 0.125 / 0.15:.4g}" in lines[3]
    assert repairs(NK, phi_pi=0.5).rows[0][2:4] == ("--set phi_pi=0.5", "--set phi_pi=1.5")


def test_an_edit_in_an_included_file(cli, tmp_path):
    law = "u(+1) = rho_u*u + e;\r\n"
    (tmp_path / "law.inc").write_bytes(law.encode())
    result = cli("repair", "--apply", 1, text=SMOOTH.replace("u = rho_u*u(-1) + e;", '@#include "law.inc"'))
    assert result.out == "u = rho_u*u(-1) + e;\r\n"
    assert "law.inc" in result.err
    assert "line 1 of law.inc" in cli("solve", "m.mod").err


def test_text_that_a_macro_makes_is_edited_only_where_it_is_written():
    text = """var a1 a2; varexo e; model;
@#for n in 1:2
a@{n} = 0.5*a@{n}(-1) + 0.9*a@{n}(-1) + e
@#endfor
end;""".replace("+ 0.9", "- 0.1")
    assert repairs(text).apply(1).decode() == text.replace("+ e\n", "+ e;\n")


def test_trials_neither_print_nor_write(cli, tmp_path):
    code = "disp('hello'); f = fopen('log.txt', 'a'); fprintf(f, 'x'); fclose(f);\n"
    result = cli("run", "--write", text=code + broken("a lead on the left only") + "stoch_simul(order=1);")
    assert "+ z = rho*z(-1) + e;" in result.err
    assert (result.out + result.err).count("hello") == 1
    assert (tmp_path / "log.txt").read_text() == "x"


def test_the_library_searches_only_when_asked():
    text = broken("the sign of the real rate")
    assert "change to line 6" not in failure(text, lede.IndeterminateError)
    assert "change to line 6" in failure(text, lede.IndeterminateError, repairs=True)
    assert model(text).repair().apply(1).decode() == SMOOTH


def test_repairs_do_not_depend_on_the_clock(monkeypatch):
    expected, hours = repairs(broken("the sign in a rule")).rows, itertools.count(step=3600.0)
    for clock in ("monotonic", "perf_counter", "process_time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    assert repairs(broken("the sign in a rule")).rows == expected
