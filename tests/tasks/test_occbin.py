"""OccBin against closed forms, perfect-foresight paths, and Dynare 5.3's numbers for these models."""

import itertools

import numpy as np
import pytest
from helpers import AR1, close, example, model, notes, source
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede

FLOOR = source("occbin_floor")
# The value q of a payment y that follows w, but has a floor.
VALUE = """var w y q; varexo e; parameters rho low; rho = 0.5; low = -1;
model; w = rho*w(-1) + e; q = 0.9*q(+1) + y;
[name='pay', relax='floor'] y = w;
[name='pay', bind='floor'] y = low;
end;
occbin_constraints; name 'floor'; bind w < low; end;
"""
VALUED = model(VALUE, cache=False)
# The form that binds has a lag that the relaxed model lacks.
LAGS = """var x pi i w d; varexo z e news; parameters ibar; ibar = 0.75;
model;
log(x) = 0.3*log(x(-2)) + 0.5*log(x(+1)) - 0.4*(i - pi(+1)) + d - 1;
pi - 1 = 0.99*(pi(+1) - 1) + 0.04*log(x);
w - 1 = 1.7*(pi - 1) + 0.3*log(x) + z;
[name='policy', relax='floor'] i = w;
[name='policy', bind='floor'] i = 1 - ibar + 0.1*(w(-2) - 1);
d - 1 = 0.7*(d(-1) - 1) + e + news(-2);
end;
occbin_constraints; name 'floor'; bind w < 1 - ibar; end;
steady_state_model; x = 1; pi = 1; i = 1; w = 1; d = 1; end;
shocks(surprise); var e; periods 1, 4; values -0.9, -0.3; var news; periods 2; values -0.2; end;
shocks(surprise); var e; periods 4; values -0.1; end;
occbin_setup(simul_periods=7);
occbin_solver;
"""


def surprises(periods, values, solver="occbin_setup; occbin_solver;"):
    return f"shocks(surprise); var e; periods {periods}; values {values}; end;\n{solver}\n"


def static(bound, conditions):
    """y = e, or else the `bound` equation."""
    forms = f"[name='a', relax='c'] y = e; [name='a', bind='c'] {bound};"
    return f"var y; varexo e; model; {forms} end; occbin_constraints; name 'c'; {conditions}; end;\n"


@given(st.lists(st.floats(-9, 9), min_size=1, max_size=6))
@settings(max_examples=25)
def test_the_value_of_a_floored_payment(shocks):
    found = VALUED.occbin(periods=8, shocks={"e": shocks})
    w = np.array(list(itertools.accumulate(np.pad(shocks, (0, 8 - len(shocks))), lambda w, e: 0.5 * w + e)))
    ahead = np.arange(100)
    assert found["q"] == close(np.maximum(w[:, None] * 0.5**ahead, -1) @ 0.9**ahead)
    assert found.linear["q"] == close(w / 0.55)
    assert (found.regimes["floor"] == (w < -1))[np.abs(w + 1) > 1e-9].all()


@pytest.mark.parametrize("size", [-0.5, -2, -4])
def test_one_surprise_is_the_perfect_foresight_path(size):
    kinked = FLOOR.replace("[name='policy', bind='zlb']  i = 0;", "").partition("occbin_constraints")[0]
    kinked = kinked.replace(", relax='zlb'] i = wanted", "] i = max(wanted, 0)") + "initval; i = 1; wanted = 1; end;"
    exact = model(kinked).path(periods=200, shocks={"e": [size]})
    assert example("occbin_floor").occbin(shocks={"e": [size]}).piecewise.values == close(exact.values[1:31], 1e-7)


def test_three_constraints_that_interact():
    equations = "y = 0.8*y(+1) - 0.5*(a + b + c) + d; d = 0.7*d(-1) + e;"
    floors = {"a": ("0.5*y", -0.2), "b": ("0.3*y + 0.1*y(-2)", -0.3), "c": ("0.2*y(+2)", -0.05)}
    forms = kinks = conditions = ""
    for x, (rule, low) in floors.items():
        equations += f"w{x} = {rule};"
        forms += f"[name='{x}', relax='{x}'] {x} = w{x}; [name='{x}', bind='{x}'] {x} = {low};"
        kinks += f"{x} = max(w{x}, {low});"
        conditions += f"name '{x}'; bind w{x} < {low};"
    head = f"var y d a b c wa wb wc; varexo e; model; {equations}"
    found = model(f"{head}{forms}end; occbin_constraints; {conditions} end;").occbin(shocks={"e": [-2]})
    assert all(flags.any() for flags in found.regimes.values())
    assert found.piecewise.values == close(model(f"{head}{kinks}end;").path(shocks={"e": [-2]}).values[1:101], 1e-7)


def test_dynares_numbers_and_workspace():
    run = model(LAGS + "oo_ = occbin.unpack_simulations(M_, oo_, options_);\nocc = oo_.occbin;").run()
    assert not run.errors
    found = run.workspace["occ"]
    simul = found["simul"]
    assert simul["piecewise"][:, 0] == close([-0.1514, 0.0258, -0.0987, -0.1759, 0.0133, 0.1780, 0.3639], 6e-5)
    assert simul["linear"][0, :5] == close([-0.1472, 0.7556, 0.2403, 0.2403, 0.1], 6e-5)
    assert simul["shocks_sequence"].tolist() == [[-0.9, 0], [0, -0.2], [0, 0], [-0.1, 0]]
    assert simul["exo_pos"].tolist() == [[2, 3]]
    history = [
        (np.ravel(x["regime"]).tolist(), np.ravel(x["regimestart"]).tolist()) for x in simul["regime_history"].flat()
    ]
    assert history == [([1, 0], [1, 2]), *[([0], [1])] * 3]
    assert found["endo_piecewise"]["x"].ravel() == close(simul["piecewise"][:, 0])


def test_a_spell_far_ahead_is_not_missed():
    text = VALUE.replace("+ e;", "+ u; u = rho*u(-1) + e;").replace("var w", "var u w").replace("0.9*q", "0.99*q")
    loaded = model(text + surprises(1, -0.0055, "occbin_setup; occbin_solver(simul_check_ahead_periods=20);"))
    found, ahead = loaded.occbin(periods=2, rho=0.998), np.arange(4000)
    w = -0.0055 * (ahead + 1) * 0.998**ahead
    assert not (w[:400] < -1).any()
    assert found["q"][0] == close(np.maximum(w, -1) @ 0.99**ahead)
    assert np.flatnonzero(found.expected(2)["floor"]).tolist() == np.flatnonzero(w[1:] < -1).tolist() != []


def test_a_long_spell():
    found = model(VALUE + surprises(1, -3)).occbin(rho=0.999, periods=1200)
    assert found.regimes["floor"].sum() == int(np.log(1 / 3) / np.log(0.999)) + 1


@pytest.mark.parametrize(
    ("condition", "size"), [("w < low", 1e14), ("w <= low", 1e20), ("w < low", 1e300), ("exp(-w) > exp(-low)", 40)]
)
def test_a_large_surprise_does_not_blur_the_end_of_its_spell(condition, size):
    found = model(VALUE.replace("w < low", condition)).occbin(periods=1100, shocks={"e": [-size]})
    w = -size * 0.5 ** np.arange(1100)
    assert found.regimes["floor"].tolist() == (w < -1).tolist()
    assert found["y"] == close(np.maximum(w, -1))


def test_conditions_are_not_linearised_and_see_the_steady_state():
    text = """var y w; varexo e; model; w = 0.5*w(-1) + e^2;
    [name='a', relax='c'] y = w; [name='a', bind='c'] y = 3.5 + e; end;
    occbin_constraints; name 'c'; bind (w/steady_state(w))^2 > 2.1; error_bind abs(w); end;
    initval; e = 1; w = 2; y = 2; end;"""
    assert model(text).occbin(periods=4, shocks={"e": [2]})["y"] == close([6.5, 4.5, 4.5, 2.5])
    assert model(text).occbin(periods=1, shocks={"e": [2]}, log=True)["y"] == close([4.5 / 2])


@pytest.mark.parametrize(("sign", "value"), [("<", -1), ("<=", -5)])
def test_a_tie_follows_the_inequality(sign, value):
    text = VALUE.replace("y = low", "y = -5").replace("w < low", f"w {sign} low")
    assert model(text).occbin(shocks={"e": [-1]})["y"][0] == close(value)


def test_a_second_solution_is_reported():
    loaded = model(static("y = e - 5", "bind y < -1"))
    assert loaded.occbin(shocks={"e": [0.5]})["y"][0] == close(0.5)
    assert "the solution is not unique" in notes(loaded)


def test_a_condition_that_cannot_move_is_reported():
    loaded = model(static("y = -1", "bind y <= -1"))
    assert loaded.occbin(shocks={"e": [-2]})["y"][0] == close(-1)
    assert "nothing tests whether `c` in period 1 should bind" in notes(loaded)


def test_a_wider_search_finds_what_guessing_misses():
    # One period of binding is undone at once, but two sustain each other.
    loaded = model("""var y z s; varexo e; model; y = e; z = s(+1) + s(-1);
    [name='a', relax='c'] s = 0; [name='a', bind='c'] s = 1; end;
    occbin_constraints; name 'c'; bind y < -1; relax z < 0.5; end;""")
    assert loaded.occbin(periods=4, shocks={"e": [-2]})["s"] == close([1, 1, 0, 0])
    assert "a wider one found `c` in periods 1 to 2" in notes(loaded)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (static("y = 1", "bind y < -1") + surprises(3, -2), "period 3: the guesses cycle for `c` in period 3"),
        (static("y = -1", "bind y < -1") + surprises(1, -2), "the guesses cycle for `c` in period 1"),
        (static("y = -1", "bind y < 1") + surprises(1, -2), "`c` never relaxes"),
        (static("0*y = 1", "bind y < -1") + surprises(2, -2), "do not determine the variables with `c` in period 2"),
        (static("y = -3", "bind log(2 + y) < -1") + surprises(1, -3), "has no value for `c` in period 1"),
        (VALUE.replace("0.5", "1") + surprises(1, -2), "never relaxes; the last guess had `floor` in periods 1 to"),
        (VALUE + surprises(2, -1e308), "beyond any number after the surprise of period 2"),
        (FLOOR.replace("wanted < 0", "i < 0"), "cycle for `zlb` in periods 1 to 4"),
    ],
)
def test_no_consistent_regimes(cli, text, words):
    result = cli("occbin", text=text)
    assert (result.code, result.out) == (3, "")
    assert words in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("bind w < low", "bind w(-1) < low", "only today's variables, and not `w(-1)`"),
        ("bind w < low", "bind e < low", "and not `e`"),
        ("bind w < low", "bind w == low", "one inequality"),
        ("bind w < low", "bind -2 < w < low", "one inequality"),
        ("bind w < low", "relax w > low", "needs a `bind` condition"),
        ("bind w < low", "bind w < lo", "`lo` is not declared"),
        ("name 'floor'; ", "", "expected a one-word name"),
        ("bind='floor'", "bind='flor'", "has no `flor`"),
        ("name='pay', bind", "bind", "needs the `name`"),
        ("name='pay', bind", "name='other', bind", "`other` has no form for when no constraint binds"),
        ("bind='floor'", "relax='floor'", "holds in the same regime"),
        ("bind w < low;", "bind w < low; name 'top'; bind w > 1;", "no equation has a `bind` or `relax` tag for `top`"),
        ("low = -1;", "", "`low`"),
        ("y = low", "y = log(w)", "no finite value or derivative"),
        ("low = -1;", "low = -1;\noccbin_floor_bind = 1;\n", "no parameter `occbin_floor_bind`"),
        ("periods 1; values -2;", "stderr 1;", "for each surprise"),
        ("periods 1;", "periods 0;", "periods 1 to"),
        ("values -2;", "values (wavelet(1));", "wavelet"),
        ("solver;", "solver(simul_periods=0);", "`simul_periods` needs one whole number"),
        ("occbin_solver;", "\noptions_.occbin.simul.SHOCKS = 1;\noccbin_solver;", "is not obeyed"),
        ("occbin_solver;", "\nM_.surprise_shocks = [];\noccbin_setup; occbin_solver;", "M_.surprise_shocks"),
    ],
)
def test_faults(old, new, words):
    with pytest.raises(lede.ModelError) as caught:
        model((VALUE + surprises(1, -2)).replace(old, new)).occbin()
    assert words in str(caught.value)


def test_which_surprises_and_periods():
    def shocks(lines, **options):
        loaded = model(VALUE + lines)
        return loaded.occbin(**options).shocks.ravel().tolist(), notes(loaded)

    first, short = surprises("1:2", 1, ""), "occbin_setup; occbin_solver(simul_periods=1);"
    assert shocks(first + surprises(2, 3, short)) == ([1, 3], "")
    assert shocks(first + surprises(2, 3, short).replace("surprise", "surprise, overwrite"))[0] == [0, 3]
    assert shocks(first + short, periods=1)[0] == [1]
    assert shocks(first + "stoch_simul(order=1);" + surprises(3, 2, ""), periods=3)[0] == [1, 1, 2]
    edit = "options_.occbin.simul.periods = options_.occbin.simul.periods - 97;"
    assert shocks(f"{first}occbin_setup;\n{edit}\noccbin_solver;")[0] == [1, 1, 0]
    late, said = shocks(first + "occbin_setup;" + surprises(2, 3, "occbin_solver;"), periods=2)
    assert (late, "no `occbin_setup` follows" in said) == ([1, 1], True)
    assert "not from histval" in shocks("histval; w(0) = 1; end;" + first)[1]


def test_other_commands_say_that_they_use_the_relaxed_regime(cli):
    text = VALUE + "shocks; var e; stderr 4; end;" + surprises(1, -2)
    for command, kind in (("irf", "note"), ("steady", "note"), ("path", "warning")):
        result = cli(command, text=text)
        assert (result.code, f"{kind}: as in Dynare, only OccBin" in result.err) == (0, True)
    assert model(text).solve().irf(2)["e", "y"] == close([4, 2])
    assert model(LAGS).path(periods=5).values == close(np.ones((6, 5)))
    assert "does not use `shocks(surprise)`" in cli("path", text=text).err
    assert "no `occbin_constraints` block" in cli("occbin", text=AR1).err


def test_data_never_meet_constraints_in_silence():
    text, data = VALUE + "shocks; var e; stderr 1; end; varobs y;", {"y": [0.1, 0.2]}
    loaded = model(text)
    loaded.likelihood(data=data)
    assert any(note.warning and "only OccBin" in str(note) for note in loaded.notes)
    with pytest.raises(lede.ModelError, match="no filter for constraints"):
        model(text + "occbin_setup;").likelihood(data=data)


def test_tables_and_pictures(cli, tmp_path):
    (tmp_path / "e.csv").write_text("e\n0\n-3\n")
    result = cli("occbin", "--shocks", "e.csv", "--periods", 4, "--var", "y", "--format", "json", text=VALUE)
    assert [row["floor"] for row in result.tables["regimes"]] == [False, True, True, False]
    assert [row["y"] for row in result.tables["piecewise"]] == close([0, -1, -1, -0.75])
    assert result.tables["linear"][1] == close({"period": 2, "y": -3})
    assert "▒▒ zlb binds" in cli("occbin", "--plot", text=FLOOR).out
    picture = example("occbin_floor").occbin().report().picture()
    assert picture.panels[0].shades[0].spans().tolist() == [[1, 4.5], [11.5, 13.5]]
    run = cli("run", "--format", "json", "--plot", "all.svg", text=FLOOR + "occbin_write_regimes(periods=2);")
    assert [list(row.values()) for row in run.tables["03_occbin_write_regimes_expected_regimes"]] == [
        [1, "zlb", 1, 4],
        [2, "zlb", 2, 4],
    ]
    assert "zlb binds" in (tmp_path / "all.svg").read_text("utf-8")
