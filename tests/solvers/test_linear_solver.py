import numpy as np
import pytest
import scipy.linalg
from helpers import close, model, notes
from hypothesis import given
from hypothesis import strategies as st

import lede_cli as lede

seeds = st.integers(0, 2**32 - 1)


def with_roots(draw, moduli):
    """A real matrix with roots of these moduli, some in complex pairs."""
    blocks, moduli = [], list(moduli)
    while moduli:
        modulus, angle = moduli.pop(), draw.uniform(0.2, 3)
        if moduli and (moduli[-1] < 1) == (modulus < 1) and draw.random() < 0.4:
            moduli.pop()
            blocks.append(modulus * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]))
        else:
            blocks.append([[modulus * draw.choice([-1, 1])]])
    diagonal = scipy.linalg.block_diag(*blocks)
    basis = mixing(draw, len(diagonal))
    return basis @ diagonal @ np.linalg.inv(basis)


def mixing(draw, size):
    return np.linalg.qr(draw.normal(size=(size, size)))[0] * draw.uniform(0.5, 2, size)


def factored_system(draw, backward, forward):
    """α0 z² + α1 z + α2 = M (F z − I)(z − A): its roots are those of A, and the inverses of F's."""
    a, f, m = with_roots(draw, backward), with_roots(draw, forward), mixing(draw, len(backward))
    return (m @ f, -m @ (f @ a + np.eye(len(a))), m @ a), a


def stable_moduli(draw, size):
    return draw.uniform(0.05, 0.95, size) * (draw.random(size) > 0.25)


@given(seeds, st.sampled_from([1, 2, 3, 5, 8, 40]))
def test_known_rule_is_recovered(seed, size):
    draw = np.random.default_rng(seed)
    (a0, a1, a2), expected = factored_system(draw, stable_moduli(draw, size), stable_moduli(draw, size))
    beta = draw.normal(size=(size, 2))
    solution = lede.solve_matrices(a0, a1, a2, beta)
    assert close(expected, 1e-7) == solution.A
    assert (a0 @ solution.A + a1) @ solution.B == close(-beta, 1e-8)


@given(seeds, st.integers(1, 6), st.booleans())
def test_one_root_on_the_wrong_side(seed, size, too_many_explosive):
    draw = np.random.default_rng(seed)
    moduli = [draw.uniform(0.1, 0.9, size), draw.uniform(0.1, 0.9, size)]
    moduli[not too_many_explosive][0] = 1.3
    with pytest.raises(lede.NoStableSolutionError if too_many_explosive else lede.IndeterminateError):
        lede.solve_matrices(*factored_system(draw, *moduli)[0])


@given(seeds, st.integers(2, 7))
def test_a_dependent_equation_is_singular(seed, size):
    draw = np.random.default_rng(seed)
    alphas, _ = factored_system(draw, stable_moduli(draw, size), stable_moduli(draw, size))
    weights = draw.normal(size=size - 1)
    for alpha in alphas:
        alpha[-1] = weights @ alpha[:-1]
    with pytest.raises(lede.SingularError):
        lede.solve_matrices(*alphas)


@given(seeds, st.integers(2, 6))
def test_units_do_not_matter(seed, size):
    draw = np.random.default_rng(seed)
    alphas, expected = factored_system(draw, stable_moduli(draw, size), stable_moduli(draw, size))
    rows, units = 10.0 ** draw.integers(-9, 10, (2, size))
    solution = lede.solve_matrices(*(alpha * rows[:, None] * units for alpha in alphas))
    assert solution.A * units[:, None] / units == close(expected, 1e-7)


@given(seeds, st.integers(1, 5))
def test_forcing_process_form(seed, size):
    draw = np.random.default_rng(seed)
    (a0, a1, a2), _ = factored_system(draw, stable_moduli(draw, size), stable_moduli(draw, size))
    p, (b0, b1) = with_roots(draw, [0.9, 0.9, 0.3]), draw.normal(size=(2, size, 3))
    solution = lede.solve_matrices(a0, a1, a2, beta0=b0, beta1=b1, P=p)
    a, b = solution.A, solution.B
    assert (a0 @ a + a1) @ b + a0 @ b @ p == close(-b0 @ p - b1, 1e-8)
    assert close(a @ b + b @ p, 1e-8) == solution.irf(2).values[:, :, 1].T


@pytest.mark.parametrize("arguments", [([[1, 2]], 1, 1), (1, np.nan, 1), (1, "x", 1), (1, -3, 1, [[1], [2]])])
def test_bad_matrices(arguments):
    with pytest.raises(lede.UsageError):
        lede.solve_matrices(*arguments)


@pytest.mark.parametrize(
    ("equations", "response"),
    [
        ("x = 0.5*x(-1) + e; y = x;", [1, 0.5, 0.25]),
        ("x = 0.5*x(+1) + e; y = x;", [1, 0, 0]),
        ("x = 2*e; y = x + e;", [3, 0, 0]),
        ("x = x(-1) + e; y = x;", [1, 1, 1]),
        ("x = x(-1) - 0.5*x(-2) + e; y = x;", [1, 1, 0.5]),
        ("x = 1e9*(y - 0.0*e); y = 0.5e-9*x(-1) + e;", [1, 0.5, 0.25]),
    ],
    ids=["backward", "forward", "static", "unit root", "complex", "sizes differ"],
)
def test_kinds_of_model(equations, response):
    assert model(f"var x y; varexo e; model; {equations} end;").solve().irf(3)["e", "y"] == close(response)


@pytest.mark.parametrize(
    ("root", "options", "verdict"),
    [(1.0000005, "", "unique"), (1.000002, "", "none"), (1.01, "qz_criterium=1.02", "unique")],
)
def test_the_cut_between_stable_and_explosive(root, options, verdict):
    text = f"var y; varexo e; model; y = {root}*y(-1) + e; end; stoch_simul({options});"
    assert model(text).check().verdict == verdict


def test_a_forward_unit_root_is_indeterminate():
    assert model("var f; varexo e; model; f = f(+1) + e; end;").check().verdict == "indeterminate"


def test_an_ill_conditioned_solution_is_flagged():
    loaded = model("var x y; varexo e; model; x + y = e; x + (1 + 1e-11)*y = 0; end;")
    assert loaded.solve().policy["y", "e"] == pytest.approx(-1e11, rel=1e-3)
    assert "ill-conditioned" in notes(loaded)
