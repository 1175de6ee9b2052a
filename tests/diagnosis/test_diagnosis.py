"""What is said of a model that does not solve."""

import itertools
import time

import pytest
from helpers import AR1, example, failure, model, notes, source

import lede_cli as lede

RBC, NK = source("rbc"), source("new_keynesian")


def line_of(text, marker):
    return next(number for number, line in enumerate(text.split("\n"), 1) if marker in line)


def test_capital_dated_at_the_start_of_the_period():
    text = RBC.replace("k = (1", "k(+1) = (1").replace("/k +", "/k(+1) +").replace("k(-1)", "k")
    message = failure(text, lede.IndeterminateError, repairs=True)
    assert "`k` appears today and ahead but never lagged" in message
    assert "predetermined_variables k;" in message
    assert "predetermined" not in failure(text, lede.IndeterminateError)


def test_a_process_written_ahead():
    message = failure(NK.replace("u = rho_u*u(-1)", "u(+1) = rho_u*u"), lede.IndeterminateError, repairs=True)
    assert f"Line {line_of(NK, 'rho_u*u')} sets only the expectation of `u`" in message
    assert "the spare root is 0.7" in message
    assert "one period earlier" in message
    assert "impact on `pi`: 0.169678" in message


def test_passive_policy_names_the_taylor_principle():
    message = failure(NK, lede.IndeterminateError, repairs=True, phi_pi=0.9)
    assert "The block `pi`, `y` and `i`" in message
    assert f"`phi_pi` passes {1 - 0.01 * 0.125 / 0.15:.4g}" in message


def test_an_explosive_process():
    message = failure(RBC, lede.NoStableSolutionError, repairs=True, rho=1.05)
    assert f"`a` grows by 1.05 a period (line {line_of(RBC, 'rho*log')})" in message
    assert "`rho` passes 1 " in message


def test_two_faults_that_cancel():
    message = failure("var k x; varexo e; model;\nk = 2*k(-1) + e;\nx(+1) = 0.5*x; end;", lede.NoStableSolutionError)
    assert all(part in message for part in ("Two faults cancel", "`k` grows by 2 a period (line 2)", "Line 3", "0.5"))


def test_dependent_equations():
    text = "var a b c d; varexo e; model;\nd = e;\na = b + d;\nb = c;\na = c + d; end;"
    assert "Lines 3, 4 and 5 are dependent, so `a`, `b` and `c` are one equation short" in failure(
        text, lede.SingularError
    )


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("var x y z;\nmodel;\nx = 1;\ny = z;\nend;", ["m.mod:1:9", "2 equations for 3 variables", "to define `z`"]),
        ("var x y;\nmodel;\ny = 1;\nx = 1;\nx = 2;\nend;", ["m.mod:5:1", "`x` is on the left of lines 4 and 5"]),
        ("var x y;\nmodel;\nx = 1;\nx = 2;\nend;", ["`y` is in no equation"]),
        ("var x y z; model;\nx = y;\nx = y;\ny = 1; end;", ["line 2 and line 3 are the same"]),
        ("var y; model(linear);\ny = y(-1)^2; end;", ["m.mod:2:1", "not linear in `y(-1)`"]),
        ("var y; varexo e; model(linear); y = max(e, 0); end;", ["not linear in `e`"]),
        (AR1 + "shocks; var e = -1; end;", ["m.mod:4:9", "variance of -1"]),
        (
            "var y; varexo e u; model; y = e + u; end;\nshocks; var e = 1; var u = 1; var e, u = 2; end;",
            ["semi-definite"],
        ),
        (
            "var y; parameters a b;\na = 2*b;\nb = 1;\nmodel; y = a; end;",
            ["line 2 computes `a` from `b`, which gets its value on line 3"],
        ),
        ("var y; parameters a;\na = (-8)^(1/3);\nmodel; y = a; end;", ["m.mod:2:1", "(-8)^(0.333333)"]),
        ("var y; parameters beta;\nbetta = 1;\nmodel; y = beta; end;", ["line 2 assigns `betta`"]),
        ("var y; varexo e; model; y = sqrt(e); end;", ["no finite derivative in `e`"]),
    ],
)
def test_wrong_files(text, parts):
    message = failure(text)
    assert all(part in message for part in parts), message


@pytest.mark.parametrize(
    ("rest", "parts"),
    [
        (
            "model;\ng = 0.03;\ny = y(-1) + g; end;",
            ["no guess can work", "`y` cancels from line 3, which needs `g` = 0.", "0.03"],
        ),
        (
            "model;\ng = 1;\ny^2 + g = 0; end;",
            ["m.mod:3:1", "the block that determines `y`", "on its left and 0 on its right"],
        ),
        ("model;\ng = -1;\ny = log(g); end;", ["`log(g)` is not a real number, as `g` = -1"]),
        (
            "model;\ng = 1 + g(-1)/2;\ny = g; end; steady_state_model; g = 1; y = g; end;",
            ["line 2", "1 on its left and 1.5", "`g` = 2"],
        ),
    ],
)
@pytest.mark.slow
def test_steady_state_failures(rest, parts):
    message = failure(f"var g y; {rest}", lede.SteadyStateError)
    assert all(part in message for part in parts), message


def test_a_near_miss_of_a_parameter_draws_a_warning():
    assert "did you mean the parameter `rho`" in notes(model(AR1 + "rhoo = 0.9;"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rho*y", "rho**y", "2:15: write a power with `^`"),
        ("y(-1)", "y(t-1)", "write `y(-1)`"),
        ("y(-1)", "y[-1]", "round brackets: `y(-1)`"),
        ("y(-1)", "E(y(+1))", "already holds in expectation"),
        ("y(-1)", "y_{t-1}", "`y(-1)`"),
        ("y = rho", "y == rho", "not `==`"),
        ("var e; stderr", "var e stderr", "expected `;` before `stderr`"),
        ("model;", "model;\n# the process\n", "a comment starts with"),
        ("rho*y", "2y", "as in `2*y`"),
        ("0.5", "0,5", "write decimals with a point: `0.5`"),
        ("rho*y", "rho(1 - rho)*y", "for a product write `rho*(...)`"),
        ("rho*y", "(rho*y", "2:12: this `(` is never closed"),
        ("rho*y", "2^3^2*y", "chain of powers"),
        ("+ e; end;", "+ e end;", "2:25: expected `;`"),
        ("+ e; end;", "+ e;", "the `model` block of line 2 is never closed; expected `end;` before `shocks`"),
        ("+ e; end;", "+ e; end", "expected `;` after `end`"),
        ("var y;", "var y", "1:6: expected `;` before `varexo`"),
        ("0.5;", "0.5", "1:43: expected `;` at the end of this line"),
        ("+ e;", "+ ;", "expected a name, a number or `(`, but found `;`"),
        ("rho*y", "rhoo*y", "`rhoo` is not declared; did you mean `rho`?"),
        ("var e; stderr", "var ee; stderr", "did you mean `e`?"),
    ],
)
def test_slips(old, new, message):
    assert message in failure(AR1.replace(old, new, 1))


def test_several_errors_at_once_each_with_a_caret():
    assert failure("var x y;\nmodel;\nx = 2y;\ny = x**2;\nend;").split("\n") == [
        "m.mod:3:6: expected an operator before `y`; a product needs `*`, as in `2*y`",
        "    x = 2y;",
        "         ^",
        "error: m.mod:4:6: write a power with `^`, not `**`",
        "    y = x**2;",
        "         ^",
    ]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("stoch_simul(hp_fliter=1600);", "did you mean `hp_filter`"),
        ("stoch_simu(order=1);", "did you mean `stoch_simul`"),
        ("predetermined_variable y;", "did you mean `predetermined_variables`"),
        ("shocks; var e; stderr -1; end;", "is negative"),
        ("rho = 1/0;", "makes `rho` infinite"),
    ],
)
def test_slips_that_would_pass_in_silence(line, warning):
    loaded = model(AR1 + line)
    loaded.at()
    assert warning in notes(loaded)


def test_the_stock_is_blamed_before_the_euler_equation():
    text = "var mu k; varexo e; model;\nmu = mu(+1);\nk(+1) = 1.05*k + mu + e; end;"
    message = failure(text, lede.IndeterminateError, repairs=True)
    assert message.startswith("m.mod:3:1")
    assert "+ var mu k; predetermined_variables k;" in message


def test_advice_does_not_depend_on_the_clock(monkeypatch):
    def advice():
        with pytest.raises(lede.IndeterminateError) as caught:
            example("new_keynesian").solve(phi_pi=0.9, repairs=True)
        return str(caught.value)

    expected, hours = advice(), itertools.count(step=3600.0)
    for clock in ("monotonic", "perf_counter", "process_time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    assert advice() == expected
    assert "`phi_pi` passes" in expected
