"""Where MATLAB's documentation differs from Octave, or Octave lacks the function, and what no snippet can record."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from snippets import run

from lede_cli.matlab.unknown import Unknown


def value(code):
    return run(code if code.endswith(";") else f"r = {code};").evaluate("r")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("round([3.14159 1234.5], 2)", [[3.14, 1234.5]]),
        ("round([1234 0.01234], 2, 'significant')", [[1200, 0.012]]),
        ("round(1250, -2)", 1300),
        ("imag([acos(2) asin(2)])", [[np.arccosh(2), -np.arccosh(2)]]),
        ("size(linspace(0, 1, 0))", [[1, 0]]),
        ("[size(sum([], 1)) size(sum([], 2)) size(pinv(zeros(0, 2)))]", [[1, 0, 0, 1, 2, 0]]),
        ("sum(int8([100 100]))", 127),
        ("accumarray([1; 3; 1], [1; 2; 3], [], @max, -1)", [[3], [-1], [2]]),
        ("[sum([1 2; 3 4], 'all') sum([1 NaN], 'omitnan') prod([1 2; 3 4], [1 2])]", [[10, 1, 24]]),
        ("cumsum([1 NaN 3], 'reverse', 'omitnan')", [[4, 3, 3]]),
        (
            "[max([1 9; 3 4], [], 'all') max([1 NaN], [], 'includenan') min(2, NaN, 'includenan')]",
            [[9, np.nan, np.nan]],
        ),
        ("[any([0 0; 0 1], 'all') all([1 1; 0 1], 'all') any(NaN)]", [[1, 0, 0]]),
        ("[maxk([1 NaN 5 3], 2) mink([4 NaN 1], 1)]", [[5, 3, 1]]),
        ("[mean([]) median([]) std([]) var([])]", [[np.nan] * 4]),
        ("[nanmean([1 NaN 3]) nanstd([1 NaN 3]) nanmedian([1 NaN 3]) var([1 NaN 3], 'omitnan')]", [[2, 2**0.5, 2, 2]]),
        ("cov([1 2 3], [1 2 6])", [[1, 2.5], [2.5, 7]]),
        ("corr([1; 2; 3], [1; 10; 1000], 'type', 'Spearman')", 1),
        ("corr([1 1; 2 NaN; 3 0], 'rows', 'pairwise')", [[1, -1], [-1, 1]]),
        ("movmean([1 2 4 8], 2)", [[1, 1.5, 3, 6]]),
        ("movstd([1 3 7], [1 0])", [[0, 2**0.5, 8**0.5]]),
        ("histcounts([1 2 2 3 9], 1:3)", [[1, 3]]),
        ("normalize([1 2 3])", [[-1, 0, 1]]),
        ("lagmatrix([1; 2; 3], [1 -1])", [[np.nan, 2], [1, 3], [2, np.nan]]),
        ("autocorr([1; 2; 3; 4], 'NumLags', 2)", [[1], [0.25], [-0.3]]),
        ("crosscorr([1; 0; 0; -1], [0; 1; 0; -1], 1)", [[0], [0.5], [0.5]]),
        ("xcorr([1 2 3], [1 0 2])", [[2, 4, 7, 2, 3]]),
        ("xcov([1 2 3], 1, 'coeff')", [[0, 1, 0]]),
        ("a = [0.5 0.2; -0.1 0.9]; x = dlyap(a, eye(2)); r = x - a*x*a';", np.eye(2)),
        ("a = [-1 0.2; 0.5 -2]; x = lyap(a, eye(2)); r = a*x + x*a';", -np.eye(2)),
        ("[s, t] = qz([0 1; -1 0], eye(2)); r = [s(2, 1) abs(imag(s(1, 1)/t(1, 1)))];", [[0, 1]]),
        (
            "[normcdf(10, 'upper')*1e24 cdf('Normal', 1, 1, 2) icdf('exp', 0.5, 1)]",
            [[7.619853024160527, 0.5, np.log(2)]],
        ),
        (
            "rng(4); a = rand(1, 2); s = rng; b = randn; rng(s); c = randn; rng(4); r = [a - rand(1, 2), b - c];",
            [[0] * 3],
        ),
    ],
)
def test_documented_value(code, expected):
    np.testing.assert_allclose(value(code), expected, atol=1e-12, strict=False)


@pytest.mark.parametrize(
    "code",
    [
        "sum(1:3, 'native')",
        "sort([1 -2], 'ComparisonMethod', 'abs')",
        "interp1(1:3, 1:3, 2, 'makima')",
        "corr([1; 2], [1; 2], 'type', 'Kendall')",
        "null([1 1], 'r')",
        "fsolve(@(x) x, 1, optimset('OutputFcn', @(x) true))",
    ],
)
def test_an_option_that_lede_lacks_is_not_ignored(code):
    with pytest.raises(Unknown):
        value(code)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(-99, 99), min_size=4, max_size=12))
def test_hpfilter_meets_its_first_order_condition(series):
    trend = value(f"hpfilter({series}', 100)").ravel()
    second_differences = np.diff(np.eye(len(series)), 2, axis=0)
    np.testing.assert_allclose(trend + 100 * second_differences.T @ second_differences @ trend, series, atol=1e-8)


def test_draws_repeat_and_are_noted_once():
    first, second = (run("r = [rand randn normrnd(0, 1)];") for _ in range(2))
    assert np.array_equal(first.evaluate("r"), second.evaluate("r"))
    assert len(first.notes) == 1


@pytest.mark.parametrize(
    ("draws", "mean", "variance"),
    [
        ("rand(n, 1)", 0.5, 1 / 12),
        ("normrnd(1, 2, n, 1)", 1, 4),
        ("gamrnd(2, 3, n, 1)", 6, 18),
        ("poissrnd(3, n, 1)", 3, 3),
        ("randi([2 4], n, 1)", 3, 2 / 3),
        ("sum(mvnrnd([1 2], [2 1; 1 3], n), 2)", 3, 7),
    ],
)
def test_draws_have_the_right_moments(draws, mean, variance):
    np.testing.assert_allclose(value(f"n = 20000; x = {draws}; r = [mean(x) var(x)];"), [[mean, variance]], rtol=0.05)
