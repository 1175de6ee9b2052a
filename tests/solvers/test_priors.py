import math

import numpy as np
import pytest
from helpers import close
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from lede_cli.solvers.posterior.priors import ImpossiblePrior, Priors, prior_from

SHAPES = ["normal", "beta", "gamma", "uniform", "inv_gamma", "inv_gamma2", "weibull"]


def density(prior):
    return lambda x: math.exp(Priors([prior]).log_density(np.array([x])))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ends", [(None, None), (0.2, 3.0)])
def test_each_density_has_the_mass_mean_and_spread_that_it_was_given(shape, ends):
    prior = prior_from(shape, 0.6, 0.1, *((None, None) if shape == "uniform" else ends))
    low, high, p = float(prior.quantile(1e-15)), float(prior.quantile(1e-15, from_top=True)), density(prior)
    moments = [integrate.quad(lambda x, k=k: x**k * p(x), low, high, points=[0.6], limit=200)[0] for k in range(3)]
    assert moments == close([1, 0.6, 0.37], 1e-6)
    assert integrate.quad(p, low, prior.quantile(0.3))[0] == close(0.3, 1e-7)
    assert p(prior.mode) >= max(p(prior.mode - 1e-3), p(prior.mode + 1e-3))


def test_an_inverse_gamma_with_no_variance_keeps_its_mean():
    prior = prior_from("inv_gamma1", 0.3, math.inf, None, None)
    assert (prior.a, prior.b) == close((1, 0.09 / math.pi))
    assert density(prior)(0.4) == close(stats.invgamma(1, scale=prior.b).pdf(0.16) * 0.8)


def test_a_tight_inverse_gamma_is_close_to_normal():
    assert density(prior_from("inv_gamma", 2, 2e-4, None, None))(2) == close(stats.norm(2, 2e-4).pdf(2), 1e-3)


@given(st.sampled_from(SHAPES), st.floats(0.2, 0.8), st.floats(0.02, 0.15), st.floats(0.05, 0.95))
def test_the_gradient_is_the_slope(shape, mean, std, share):
    prior = prior_from(shape, mean, std, None, None)
    priors, x = Priors([prior]), np.array([prior.quantile(share)])
    slope = (priors.log_density(x + 1e-7) - priors.log_density(x - 1e-7)) / 2e-7
    assert priors.with_gradient(x)[1][0] == close(slope, 1e-4)


def test_there_is_no_density_outside_the_support():
    priors = Priors([prior_from(shape, 0.5, 0.1, None, None) for shape in SHAPES[1:]])
    assert (priors.terms(np.full(6, -0.1)) == -np.inf).all()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (("beta", 0.9, 0.4, None, None), "below 0.3"),
        (("beta", 1.5, 0.1, None, None), "between its ends"),
        (("gamma", -1, 0.1, None, None), "between its ends"),
        (("normal", 0, 0, None, None), "cannot be 0"),
        (("normal", 0, math.inf, None, None), "cannot be inf"),
        (("uniform", 0.5, 0.1, 0, 1), "either"),
        (("uniform", None, None, 1, 0), "lower one first"),
    ],
)
def test_an_impossible_prior_says_why(fields, words):
    with pytest.raises(ImpossiblePrior, match=words):
        prior_from(*fields)
