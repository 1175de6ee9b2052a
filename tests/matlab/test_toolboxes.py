"""Functions that Octave lacks, against closed forms and second methods."""

import itertools

import numpy as np
import pytest
import snippets


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        (
            "[x, f, e, ~, p] = linprog([-3 -2], [1 1; 1 0], [4 3], [], [], [0 0]); r = [x' f e p.ineqlin'];",
            "3 1 -11 1 2 1",
        ),
        ("[~, ~, a] = linprog(1, 1, -1, [], [], 0); [~, ~, b] = linprog(1, 1, 1); r = [a b];", "-2 -3"),
        ("[x, f] = quadprog(diag([2 8]), [], [], [], [1 1], 1); r = [x' f];", "0.8 0.2 0.8"),
        ("r = lsqlin(eye(2), [2 -1], [], [], [], [], [0 0], [1 1]);", "1 0"),
        ("F = griddedInterpolant([1 2 4], [1 3 4]); r = F([0 1.5 6]);", "-1 2 5"),
        ("F = griddedInterpolant(1:5, (1:5).^3, 'spline', 'none'); r = F([2.5 6]);", "15.625 nan"),
        ("F = griddedInterpolant({1:2, 1:3}, [1; 2] * (1:3)); r = [F(1.5, 4), F([2 2.5]), F({1, 1:2})];", "6 5 1 2"),
        ("F = griddedInterpolant(1:2, 1:2); G = F; G.Values = [5 7]; r = [F(1.5), G(1.5)];", "1.5 6"),
        ("r = ksdensity([-1 1], 0, 'Bandwidth', 2) / normpdf(1, 0, 2);", "1"),
        ("[~, x, w] = ksdensity([1 2 3]); r = [w * 0.6745 / (4 / 9)^0.2, (x(end) - 3) / w, numel(x)];", "1 3 100"),
        ("[f, x] = ecdf([2 1 2 5]); r = [f; x];", "0 0.25 0.75 1 1 1 2 5"),
        (
            "y = sin((1:30)'.^2); b = [y(2:29), y(1:28), y(3:30).^0] \\ y(3:30); p = parcorr(y, 2); r = p(3) / b(2);",
            "1",
        ),
        (
            "x = [NaN 1 NaN 5 NaN]; r = [fillmissing(x, 'linear'), fillmissing(x, 'previous')];",
            "-1 1 3 5 7 nan 1 1 5 5",
        ),
        ("[s, c] = cov2corr(corr2cov([2 3], [1 0.5; 0.5 1])); r = [s, c(2), price2ret(exp([1 3]))];", "2 3 0.5 2"),
        ("r = smooth([1 2 6 4 12 2], 6);", "1 3 5 5.2 6 2"),
        ("r = str2double(extractBetween('a(1)+b(-2)', '(', ')'));", "1 -2"),
        (
            "r = str2double({insertAfter('11', '1', '0'), insertBefore('12', 2, '.'), insertAfter('12', 2, '3')});",
            "1010 1.2 123",
        ),
        ("d = datenum('1999Q3', 'yyyyQQ'); r = [year(d), quarter(d), month(d), day(d)];", "1999 3 7 1"),
    ],
)
def test_closed_forms(code, expected):
    found = snippets.described(snippets.run(code).workspace.get("r"))["real"]
    np.testing.assert_allclose(found, np.array(expected.split(), float), atol=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_quadprog_finds_the_best_of_all_sets_of_binding_constraints(seed):
    random = np.random.default_rng(seed)
    root, rows, edges = random.normal(size=(5, 3)), random.normal(size=(4, 3)), random.random((4, 1))
    hessian, slopes = root.T @ root * 10.0 ** random.integers(-4, 4), random.normal(size=(3, 1)) * 5
    points = []
    for binds in (list(each) for count in range(4) for each in itertools.combinations(range(4), count)):
        system = np.block([[hessian, rows[binds].T], [rows[binds], np.zeros((len(binds),) * 2)]])
        points.append(np.linalg.solve(system, np.vstack([-slopes, edges[binds]]))[:3])
    best = min((x for x in points if (rows @ x <= edges + 1e-8).all()), key=lambda x: x.T @ (hessian @ x / 2 + slopes))
    found = snippets.start().call("quadprog", [hessian, slopes, rows, edges])[0]
    np.testing.assert_allclose(found, best, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(("name", "factor"), [("wishrnd", 12), ("iwishrnd", 1 / 9)])
def test_wishart_draws_have_their_mean(name, factor):
    code = f"r = 0; for k = 1:2000, r = r + {name}([2 1; 1 3], 12) / 2000; end"
    np.testing.assert_allclose(snippets.run(code).workspace.get("r"), factor * np.array([[2, 1], [1, 3]]), rtol=0.06)
