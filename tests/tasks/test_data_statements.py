"""`calib_smoother`, `shock_decomposition` and `identification` in a run."""

import numpy as np
import pytest
from helpers import close

import lede_cli as lede

Y = np.array([1.0, 2.0, -1.0, 0.5])
HEAD = """var y x; varexo e u; parameters rho; rho = 0.5;
model(linear); y = rho*y(-1) + e; x = y + u; end;
shocks; var e; stderr 1; var u; stderr 1; end; varobs y;
estimated_params; rho, beta_pdf, 0.8, 0.1; end;
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "d.csv").write_text("y\n" + "\n".join(map(str, Y)))

    def do(statements):
        (tmp_path / "m.mod").write_text(HEAD + statements)
        return lede.run(tmp_path / "m.mod", notify=lambda note: None)

    return do


def shocks_at(rho):
    return np.append((1 - rho**2) * Y[0], Y[1:] - rho * Y[:-1])


@pytest.mark.parametrize(("option", "rho"), [("", 0.5), (", parameter_set=prior_mean", 0.8)])
def test_the_smoother_works_at_the_chosen_values_and_leaves_them(run, option, rho):
    done = run(
        f"calib_smoother(datafile=d{option});\nfound = get_smooth('e'); r = M_.params; n = numel(options_.varobs);"
    )
    assert done.errors == []
    assert (np.ravel(done.workspace["found"]), done.workspace["r"], done.workspace["n"]) == (
        close(shocks_at(rho)),
        rho,
        1,
    )


def test_a_decomposition_follows_the_estimation_and_its_groups(run):
    groups = "shock_groups(name=g); 'all of them' = e, u; end;"
    done = run(
        f"estimation(datafile=d, mh_replic=0); rho = 0; {groups} shock_decomposition y;"
        "plot_shock_decomposition(use_shock_groups=g) x;"
    )
    rho, tables = (
        done.workspace["oo_"]["posterior_mode"]["parameters"]["rho"],
        {t.name: t for t in done.report().tables},
    )
    assert done.workspace["oo_"]["shock_decomposition"][0, 2] == close(rho ** np.arange(2, 6) * Y[0])
    assert tables["03_plot_shock_decomposition_decomposition"].values == ("all of them", "initial", "total")
    assert done.picture_count == 2


def test_identification_leaves_the_prior_mean_as_dynare_does(run):
    done = run("identification;\nr = M_.params;")
    assert (done.report().tables[0].rows()[0][:2], done.workspace["r"]) == (["rho", True], 0.8)


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ("shock_decomposition(datafile=d, parameter_set=posterior_mean);", "no `estimation` above"),
        ("shock_decomposition(datafile=d, use_shock_groups=g);", "no `shock_groups` block"),
        ("shock_decomposition(datafile=d, init_state=1);", "done without `init_state`"),
        ("plot_shock_decomposition;", "needs a `shock_decomposition`"),
        ("calib_smoother(datafile=d) y(;", "m.mod:5"),
        ("identification(prior_mc=100);", "done without `prior_mc`"),
    ],
)
def test_what_cannot_be_done_is_an_error(run, statements, words):
    assert words in str(run(statements).errors[0])


@pytest.mark.parametrize(
    ("second", "periods", "is_cut"),
    [
        ("calib_smoother(datafile=long);", 4, True),
        ("calib_smoother(datafile=d, first_obs=2);", 3, False),
        ("options_.nobs = 6;\ncalib_smoother(datafile=long);", 6, False),
    ],
)
def test_the_number_of_rows_stays_in_force_as_in_dynare(tmp_path, second, periods, is_cut):
    for name, values in (("d", Y), ("long", [*Y, *Y])):
        (tmp_path / f"{name}.csv").write_text("y\n" + "\n".join(map(str, values)))
    statements = f"calib_smoother(datafile=d);\nn = options_.nobs;\n{second}\nfound = oo_.SmoothedShocks.e;"
    (tmp_path / "m.mod").write_text(HEAD + statements)
    said = []
    done = lede.run(tmp_path / "m.mod", notify=said.append)
    assert (done.errors, done.workspace["n"], np.size(done.workspace["found"])) == ([], 4, periods)
    assert any("leaves nobs=4" in note.message for note in said) == is_cut
