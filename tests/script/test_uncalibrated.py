import pytest

MODEL = """var x; varexo e u; parameters carry;
model(linear); x = carry*x(-1) + e + u; end;
shocks; var u; stderr 4; end;
estimated_params; carry, 0.6; stderr e, 3; end;
varobs x;
"""


@pytest.mark.parametrize("ending", ["", "estimation(datafile=absent);"])
def test_a_shock_that_is_only_estimated_has_no_variance_before_the_estimation(cli, ending):
    result = cli("moments", "--format", "json", text=MODEL + ending)
    assert result.tables["moments"][0]["std"] == pytest.approx(4 / 0.8)
    assert "estimates `stderr e`, but no `shocks` block" in result.err and "does not calibrate `carry`" in result.err


def test_it_can_be_given_one(cli):
    result = cli("moments", "--std", "e=3", "--format", "json", text=MODEL)
    assert result.tables["moments"][0]["std"] == pytest.approx(5 / 0.8)
    assert "stderr e" not in result.err
