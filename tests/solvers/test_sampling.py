import math
import multiprocessing
import os
import signal

import numpy as np
import pytest
from densities import Normal, Variance, beyond_a_line, cauchy, random_normal, target, two_modes
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

from lede_cli.solvers.posterior import sampling
from lede_cli.solvers.posterior.chains import Leg, Recipe, walk
from lede_cli.solvers.posterior.coordinates import Coordinates
from lede_cli.solvers.posterior.diagnostics import hpd
from lede_cli.solvers.posterior.mixture import Component, Mixture
from lede_cli.solvers.posterior.modes import find_modes
from lede_cli.solvers.posterior.sampling import sample

KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


def drawn(posterior, start, **options):
    return sample(posterior, find_modes(posterior, start), **options)


def assert_right(draws, ranks, marginal):
    """`ranks` are the draws under a distribution function that is known, so they should be uniform."""
    assert draws.converged and draws.ess.min() >= 400 and draws.r_hat.max() <= 1.01
    assert stats.kstest(ranks.ravel(), "uniform").statistic < 0.08
    assert abs(draws.marginal - marginal) < 4 * draws.marginal_error < 0.4


@pytest.mark.parametrize("size", [1, 20])
def test_a_normal_in_any_units(size):
    normal = random_normal(size, 1, orders=3)
    draws = drawn(target(normal, size), normal.mean * 0)
    assert draws.log_posterior[1, -5:] == pytest.approx([normal(x)[0] for x in draws.values[1, -5:]])
    assert_right(draws, stats.chi2.cdf(2 * (normal.height - draws.log_posterior), size), 0)
    assert draws.divergences == draws.edge_share == 0


def test_two_modes_get_their_weights():
    draws = drawn(target(two_modes(4), 4), np.full(4, 2.0))
    first = draws.values[..., 0]
    assert_right(draws, 0.7 * stats.norm.cdf(first, -2, 0.5) + 0.3 * stats.norm.cdf(first, 2, 0.2), 0)


def test_mass_against_an_edge():
    draws = drawn(target(beyond_a_line, 2), [2.0, 2.0])
    assert_right(draws, stats.norm.sf(draws.values.sum(axis=2) / 2**0.5) / stats.norm.sf(1), stats.norm.logsf(1))
    assert draws.edge_share > 0.05


@pytest.mark.parametrize(("lower", "upper"), [(1, math.inf), (1, 2), (-math.inf, -1)])
def test_mass_against_a_bound(lower, upper):
    draws = drawn(target(Normal([0], [[1]]), 1, lower, upper), [math.copysign(1.5, upper)])
    mass = stats.norm.cdf(upper) - stats.norm.cdf(lower)
    assert_right(draws, stats.truncnorm.cdf(draws.values, lower, upper), math.log(mass))


def test_heavy_tails():
    draws = drawn(target(cauchy, 1), [1.0])
    assert_right(draws, stats.cauchy.cdf(draws.values), 0)


def bent(x):
    """x₀ is standard normal, and x₁ is N(x₀², ½²)."""
    gap = x[1] - x[0] ** 2
    return -(x[0] ** 2) / 2 - 2 * gap**2, np.array([8 * gap * x[0] - x[0], -4 * gap])


@pytest.mark.parametrize("recipe", [Recipe(0, 0, 3, stuck=2.5), Recipe(1, 2, 0)], ids=["paths", "jumps"])
def test_moves_under_a_poor_mixture_leave_exact_draws_exact(recipe):
    coordinates, random = Coordinates(target(bent, 2), np.zeros(2), np.ones(2)), np.random.default_rng(0)
    parts = [Component(0.5, np.array([side, 0.5]), np.eye(2) * size, 0.4, True) for side, size in ((-1, 0.3), (1, 1))]
    mixture, first = Mixture(parts, 0.3), random.normal(size=1200)
    starts = np.column_stack([first, first**2 + random.normal(size=1200) / 2])
    ends = np.array([walk(coordinates, Leg(u, mixture, recipe, 2, (n,))).u[-1] for n, u in enumerate(starts)])
    assert (ends != starts).any(axis=1).mean() > 0.5
    for normal in ends[:, 0], 2 * (ends[:, 1] - ends[:, 0] ** 2):
        assert stats.kstest(normal, "norm").pvalue > 0.001
    before, after = ([bent(u)[0] for u in each] - mixture.log_density(each) for each in (starts, ends))
    assert stats.ttest_rel(before, after).pvalue > 0.001


def test_against_quadrature():
    posterior = target(function := Variance(np.array([0.3, 1.9, -0.4])), 2, [-math.inf, 0])
    means, sigmas = np.meshgrid(np.linspace(-5, 5, 201), np.arange(0.025, 15, 0.05))
    gaps = ((function.data[:, None, None] - means) ** 2).sum(axis=0)
    masses = np.exp(-(gaps / sigmas**2 + means**2) / 2 - sigmas).sum(axis=1) / sigmas[:, 0] ** 3 * 0.05**2
    draws = drawn(posterior, [0.0, 1.0])
    ranks = np.interp(draws.values[..., 1], sigmas[:, 0] + 0.025, masses.cumsum() / masses.sum())
    assert_right(draws, ranks, math.log(masses.sum()))


def test_calibration_by_simulation(monkeypatch):
    """Values drawn from the prior rank uniformly among the draws given data that they made."""
    monkeypatch.setattr(sampling, "_WARM_UP_EVALUATIONS", 0)
    random, ranks = np.random.default_rng(0), []
    for seed in range(8):
        truth = np.array([random.normal(), random.exponential()])
        posterior = target(Variance(random.normal(*truth, 5)), 2, [-math.inf, 0])
        modes = find_modes(posterior, [posterior.density.function.data.mean(), truth[1]], search=False)
        ranks.extend((sample(posterior, modes, draws=100, chains=1, seed=seed).values[0] < truth).mean(axis=0))
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


@pytest.fixture(scope="module")
def small():
    posterior = target(random_normal(2, 0), 2)
    modes = find_modes(posterior, [0.0, 0.0])

    def run(**options):
        return sample(posterior, modes, **{"draws": 900, "chains": 3, "seed": 5} | options)

    return run, run()


def test_the_number_of_draws_is_kept_to(small):
    run, draws = small
    assert draws.values.shape == (3, 900, 2) and draws.log_posterior.shape == (3, 900)
    few = run(draws=1, chains=1, seed=6)
    assert few.values.shape == (1, 1, 2) and not few.converged and np.isnan(few.ess).all()


def test_it_gives_up(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_EVALUATIONS", 4000)
    monkeypatch.setattr(sampling, "ENOUGH_ESS", 1e6)
    draws = drawn(target(Normal([0], [[1]]), 1), [0.0])
    assert not draws.converged and not draws.interrupted and 4000 <= draws.evaluations < 6000


@pytest.mark.parametrize("phase", ["warm-up", "draws"])
def test_ctrl_c(small, phase):
    run, whole = small

    def interrupt(now, done, total):
        if now == phase and done > total / 2:
            raise KeyboardInterrupt

    if phase == "warm-up":
        with pytest.raises(KeyboardInterrupt):
            run(progress=interrupt)
    else:
        part = run(progress=interrupt, jobs=2)
        assert part.interrupted and 0 < (count := part.values.shape[1]) < 900
        assert (part.values == whole.values[:, :count]).all()


def killing(victim):
    """A progress callback that kills one process, at the start of the draws."""
    killed = []

    def progress(phase, done, total):
        if phase == "draws" and not killed:
            killed.append(victim())
            os.kill(killed[0], KILL)

    return progress, killed


def test_the_same_draws_from_two_processes_though_one_is_lost(small):
    run, expected = small
    others = set(multiprocessing.active_children())
    progress, killed = killing(lambda: (set(multiprocessing.active_children()) - others).pop().pid)
    draws = run(jobs=2, progress=progress)
    assert killed and (draws.values == expected.values).all() and draws.marginal == expected.marginal


def test_the_same_draws_from_a_cluster_though_a_worker_is_lost(small):
    distributed = pytest.importorskip("distributed")
    run, expected = small
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        progress, killed = killing(lambda: next(iter(cluster.workers.values())).pid)
        draws = run(scheduler=cluster.scheduler_address, progress=progress)
    assert killed and (draws.values == expected.values).all()


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(-50, 50), min_size=1, max_size=20), st.sampled_from([0.5, 0.9, 1.0]))
def test_no_interval_is_shorter_than_the_hpd(numbers, share):
    values = np.array(numbers, float)

    def holds(low, high):
        return ((low <= values) & (values <= high)).sum() >= share * len(values) - 1e-9

    (lower, _), (upper, _) = hpd(np.column_stack([values, -values]), share)
    assert holds(lower, upper)
    assert upper - lower == min(high - low for low in values for high in values if holds(low, high))


def test_a_library_call_draws_on_one_thread_and_then_gives_the_rest_back(small, monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    with threadpool_limits(2, "blas"):
        before, during = threads(), set()
        small[0](draws=1, progress=lambda *_: during.update(threads()))
        assert during <= {1} and threads() == before
