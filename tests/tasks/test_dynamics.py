"""State space, simulation, forecasts and filtered moments."""

import numpy as np
import pytest
import scipy.integrate
from helpers import AR1, MODELS, close, example, model, notes

import lede_cli as lede


def test_the_state_space_gives_the_responses():
    solution = example("rbc").solve()
    space, responses = solution.statespace(), solution.irf(6)
    for horizon in range(6):
        assert space.G @ np.linalg.matrix_power(space.A, horizon) @ space.C == close(responses.values[:, :, horizon].T)


def test_forecast_of_an_ar1():
    forecast = model(AR1).solve().forecast(3, start={"y": 8}, level=0.95)
    assert forecast.mean["y"] == close([4, 2, 1])
    assert forecast.std_error["y"] == close(2 * np.sqrt([1, 1.25, 1.3125]))
    assert forecast.upper["y"][0] == close(4 + 2 * 1.959964, 1e-6)


def test_forecast_variances_tend_to_the_stationary_ones():
    solution = example("rbc").solve()
    assert solution.forecast(800).std_error.values[:, -1] == close(solution.moments().std.values)


def test_a_forecast_starts_from_histval():
    loaded = model(
        "var y; varexo e; model; y = 1 + .5*y(-2) + e(-1); end; histval; y(0) = 4; y(-1) = 6; e(0) = 1; end;"
    )
    assert loaded.solve().forecast(2).mean["y"] == close([5, 3])
    assert loaded.solve().forecast(2, start={"y(-1)": 0}).mean["y"] == close([2, 3])
    with pytest.raises(lede.UsageError, match="does not depend"):
        loaded.solve().forecast(start={"y(-2)": 0})


def test_a_forecast_anticipates_deterministic_shocks():
    text = "var f; varexo e; varexo_det g; model; f = .5*f(+1) + g + e; end; shocks; var g; periods 3; values 4; end;"
    assert model(text).solve().forecast(2).mean["f"] == close([1, 2])


def test_logs_apply_to_the_starting_point():
    solution = example("brock_mirman").solve(log=True)
    start = {"k": solution.steady_state["k"] / 2}
    assert solution.forecast(2, start=start).mean["k"] == close(np.log(0.5) * np.array([0.36, 0.36**2]))


def test_a_long_simulation_agrees_with_the_exact_moments():
    solution = example("new_keynesian").solve()
    values, moments = solution.simulate(200_000, seed=1, burn=100).values, solution.moments(1)
    assert values.std(axis=0) == pytest.approx(moments.std.values, rel=0.02)
    assert values[1:].T @ values[:-1] / len(values) == close(moments.autocovariance[1], 0.003)


def test_a_seed_repeats_and_a_longer_run_extends_it():
    solution = example("rbc").solve()
    assert solution.simulate(50, seed=3).values == close(solution.simulate(30_000, seed=3).values[:50], 1e-13)
    assert solution.simulate(20, seed=3, burn=30).values == close(solution.simulate(50, seed=3).values[30:], 1e-13)
    assert (solution.simulate(5, seed=3).values != solution.simulate(5, seed=4).values).all()


def test_sunspots_and_msv_solutions_can_be_simulated(cli):
    flags = MODELS / "indeterminate.mod", "--format", "json"
    assert cli("simulate", *flags, "--sunspot", "pi", "--std", "e=0").tables["simulation"][0]["pi"] != 0
    assert [row["row"] for row in cli("statespace", *flags, "--msv", 2).tables["A"]] == ["i(-1)", "e"]


def test_forecast_error_decomposition():
    text = "var y x; varexo e u; model; x = x(-1) + u; y = e + x(-1); end; shocks; var e = 1; var u = 1; end;"
    shares = model(text).solve().moments(horizons=[1, 4]).forecast_error_decomposition
    assert [*shares[1, "y"], *shares[4, "y"]] == close([100, 0, 25, 75])


def spectrum(frequency, root):
    return 1 / abs(1 - root * np.exp(-1j * frequency)) ** 2 / np.pi


@pytest.mark.parametrize("root", [0.5, -0.999, 0.9999, 1])
def test_filters_against_quadrature(root):
    def hp(w):
        weight = 6400 * (1 - np.cos(w)) ** 2
        return (weight / (1 + weight)) ** 2 * spectrum(w, root)

    solution = model(AR1).solve(rho=root, std={"e": 1})
    variance = scipy.integrate.quad(hp, 1e-9, np.pi, limit=300)[0]
    lagged = scipy.integrate.quad(lambda w: hp(w) * np.cos(2 * w), 1e-9, np.pi, limit=300)[0]
    band = scipy.integrate.quad(spectrum, np.pi / 16, np.pi / 3, args=(root,))[0]
    moments = solution.moments(2, filter="hp=1600")
    assert (moments.variance["y"], moments.autocovariance[2, "y", "y"]) == close((variance, lagged), 1e-7)
    assert solution.moments(filter="band=6:32").variance["y"] == close(band, 1e-8)


def test_hp_filtered_rbc_matches_dynare():
    assert example("rbc").solve().moments(filter="hp=1600").std["y"] == close(0.0135337695018, 1e-8)


def test_the_file_sets_the_filter_and_a_seasonal_root_stays_unbounded():
    loaded = model(AR1 + "stoch_simul(hp_filter=1600);")
    assert loaded.solve(rho=1, std={"e": 1}).moments().std["y"] == close(1.2916, 1e-4)
    assert np.isnan(loaded.solve(rho=-1).moments().std["y"])
    assert "unit root" in notes(loaded)
