import numpy as np
import pytest
from helpers import close
from scipy import stats

TEXT = """var y; varexo e; parameters rho; rho = 0.1;
model(linear); y = rho*y(-1) + e; end; shocks; var e; stderr 1; end; varobs y;
"""
# Eighteen draws close together and two far off, so the shortest 90% band is that of the eighteen.
RHO = np.array([*np.linspace(0.5, 0.6, 18), 0.9, -0.5])
Y = np.array([0.5, -1.0, 2.0])


@pytest.fixture
def tables(cli, tmp_path):
    rows = "".join(f"1,{number},0,{rho},2\n" for number, rho in enumerate(RHO))
    (tmp_path / "p.csv").write_text("chain,draw,log_posterior,rho,stderr e\n" + rows)
    (tmp_path / "d.csv").write_text("y\n" + "\n".join(map(str, Y)))
    return lambda *flags: cli(*flags, "--posterior", "p.csv", "--format", "json", text=TEXT).tables


def test_responses_are_averaged_and_not_taken_at_the_average(tables):
    found = tables("irf", "--periods", 3)
    assert [row["y"] for row in found["irf"]] == close([2, 2 * RHO.mean(), 2 * (RHO**2).mean()])
    assert (found["lower"][1]["y"], found["upper"][1]["y"]) == close((1, 1.2))


def test_set_and_std_go_before_the_draws(tables):
    assert [row["y"] for row in tables("irf", "--periods", 2, "--set", "rho=0.3", "--std", "e=3")["upper"]] == close(
        [3, 0.9]
    )


def test_every_table_of_moments_is_a_mean(tables):
    found = tables("moments")
    assert found["moments"][0]["std"] == close((2 / np.sqrt(1 - RHO**2)).mean())
    assert found["autocorrelation"][0]["2"] == close((RHO**2).mean())
    assert found["upper"][0]["variance"] < 4 / (1 - 0.36) + 1e-9


def test_a_decomposition_adds_up_in_the_mean(tables):
    found = tables("decompose", "--data", "d.csv")
    assert [row["e"] + row["initial"] for row in found["decomposition"]] == close(Y)
    assert found["decomposition"][0]["initial"] == close((RHO**2).mean() * Y[0])
    assert [row["total"] for row in found["lower"]] == close(Y)


@pytest.mark.parametrize("flags", [("--data", "d.csv"), ("--from", "y=2")])
def test_a_forecast_is_the_mixture_of_those_at_each_draw(tables, flags):
    row = tables("forecast", "--periods", 1, *flags)["forecast"][0]
    assert (row["mean"], row["std_error"]) == close((2 * RHO.mean(), np.hypot(2, 2 * RHO.std())))
    assert [stats.norm(2 * RHO, 2).cdf(row[end]).mean() for end in ("lower", "upper")] == close([0.05, 0.95], 1e-8)


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        ("parameter,value\nrho,0.5\n", 1, "which --params takes"),
        ("chain,draw,rh\n1,1,0.5\n", 1, "did you mean `rho`"),
        ("chain,draw,rho\n1,1,0.5\n1,2,\n", 1, "p.csv:3"),
        ("chain,draw,rho\n1,1,0.5\n1,2,1.5\n", 5, "at draw 2 of p.csv"),
        ('{"draws": []}', 1, "holds no draws"),
    ],
)
def test_bad_draws(cli, tmp_path, content, code, words):
    (tmp_path / "p.csv").write_text(content)
    result = cli("irf", "--posterior", "p.csv", text=TEXT)
    assert (result.code, words in result.err) == (code, True), result.err


@pytest.mark.parametrize("command", [("irf",), ("decompose", "--data", "d.csv")])
def test_logs_are_not_averaged_with_levels(cli, tmp_path, command):
    (tmp_path / "p.csv").write_text("rho\n0.5\n-0.5\n")
    (tmp_path / "d.csv").write_text("y\n1\n2\n")
    result = cli(*command, "--log", "--posterior", "p.csv", text=TEXT.replace("+ e;", "+ rho + e;"))
    assert (result.code, "positive at only some draws" in " ".join(result.err.split())) == (1, True)


@pytest.mark.usefixtures("tables")
def test_the_lead_says_where_the_band_is(cli):
    def shown(*flags):
        return " ".join(cli(*flags, "--posterior", "p.csv", text=TEXT).out.split())

    assert "add --table lower or --table upper; --plot draws it" in shown("irf")
    assert "Lower end of the band" in shown("irf", "--table", "lower")
    assert "The last two tables" in shown("moments") and "Upper end of the band" in shown("moments")
