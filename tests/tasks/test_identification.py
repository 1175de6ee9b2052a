import math

import pytest
from helpers import close, model
from hypothesis import given, settings
from hypothesis import strategies as st


def identify(equations, estimated, rest="", **values):
    text = f"""var y x; varexo e u; parameters rho a b; rho = 0.6; a = 2; b = 0.5;
    model; {equations} end; shocks; var e; stderr 1; var u; stderr 1; end; varobs y;
    estimated_params; {estimated} end; {rest or "identification;"}"""
    return model(text).identify(values)


def lost(result):
    return [name for name in result.parameters if not result.identified[name]]


def test_the_strengths_of_an_autoregression_are_its_textbook_t_ratios():
    result = identify("y = a + x; x = rho*x(-1) + e;", "rho; a; stderr e;")
    assert result.strength["rho"] == close(0.6 / math.sqrt(0.64 / 300), 1e-6)
    assert result.strength["stderr e"] == close(math.sqrt(600), 1e-6)
    assert result.strength["a"] == close(2 * 0.4 * math.sqrt(300), 1e-3)


@settings(max_examples=12)
@given(st.floats(-0.9, 0.995), st.sampled_from([1e-6, 1.0, 1e5]))
def test_only_a_product_is_seen_in_any_units(rho, size):
    result = identify("y = a*x; x = rho*x(-1) + e;", "rho; a; stderr e; b;", rho=rho, a=size)
    assert lost(result) == ["a", "stderr e", "b"]
    assert result.confused_with == {"rho": [], "a": ["stderr e"], "stderr e": ["a"], "b": []}
    assert result.strength["a"] == 0


def test_a_common_factor_hides_both_roots():
    equations = "y = x; x = rho*x(-1) + e - b*e(-1);"
    assert lost(identify(equations, "rho; b; stderr e;")) == []
    assert lost(identify(equations, "rho; b; stderr e;", b=0.6)) == ["rho", "b"]


def test_separate_groups_are_kept_apart():
    result = identify("y = a + b + x; x = rho*x(-1) + e + u;", "a; b; rho; stderr e; stderr u;")
    assert [result.confused_with[name] for name in ("a", "rho", "stderr u")] == [["b"], [], ["stderr e"]]


def test_a_measurement_error_is_told_from_a_persistent_shock_only():
    assert lost(identify("y = x; x = rho*x(-1) + e;", "stderr e; stderr y, 0.5;")) == []
    assert lost(identify("y = x; x = rho*x(-1) + e;", "stderr e; stderr y, 0.5;", rho=0)) == ["stderr e", "stderr y"]


@pytest.mark.parametrize("option", ["diffuse_filter", "prefilter=1"])
def test_a_mean_that_the_data_cannot_show(option):
    root, mean = (1, 2) if option == "diffuse_filter" else (0.6, 0)
    result = identify("y = a + x; x = rho*x(-1) + e;", "a; stderr e;", f"estimation({option});", rho=root, a=mean)
    assert lost(result) == ["a"]


def test_without_estimated_params_everything_is_checked(cli):
    text = "var y; varexo e; parameters rho s; rho = 0.5; s = 2; model; y = rho*y(-1) + s*e; end; varobs y;"
    rows = cli("identify", "--format", "json", "--std", "e=1", text=text).tables["identification"]
    assert [(row["parameter"], row["identified"], row["confused_with"]) for row in rows] == [
        ("rho", True, ""),
        ("s", False, "stderr e"),
        ("stderr e", False, "s"),
    ]


@pytest.mark.parametrize("rho", [0.99, 0.9999, -0.999])
def test_the_strengths_hold_for_a_root_near_the_unit_circle(rho):
    text = f"""var y; varexo e; parameters rho m; rho = {rho}; m = 2;
    model(linear); y = m + rho*(y(-1) - m) + e; end; shocks; var e; stderr 1; end; varobs y;"""
    strength = model(text).identify().strength
    assert strength["rho"] == close(abs(rho) * math.sqrt(300 / (1 - rho**2)), 1e-3)
    assert strength["stderr e"] == close(math.sqrt(600), 1e-3)
    assert strength["m"] == close(2 * math.sqrt(1 - rho**2 + 299 * (1 - rho) ** 2), 0.02)


def test_the_command_obeys_the_options_of_the_statement():
    result = identify("y = y(-1) + e; x = u;", "stderr e;", "identification(diffuse_filter, periods=50);")
    assert result.strength["stderr e"] == close(math.sqrt(100), 1e-6)
