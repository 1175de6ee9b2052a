"""Steady-state programs, and the user's functions in a model file."""

import math

import pytest
from folder_helpers import put, steady, workspace
from helpers import close

# The program picks `scale` so that y is `target`: scale = target^(1 - rho).
MODEL = """var y; varexo e; parameters rho scale target;
rho = 0.5; target = 4;
model; y = scale*y(-1)^rho + e; end;
shocks; var e; stderr 1; end;
"""
NEW = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
for i = 1:M_.param_nbr
    eval([M_.param_names{i} ' = M_.params(' int2str(i) ');']);
end
check = target < 0;
params = M_.params;
if check, return, end
params(2) = fsolve(@(s) s*target^rho - target, 1, optimset('Display', 'off'));
ys = target;
"""
OLD = """function [ys, check] = any_name(ys, exo)
global M_
for i = 1:M_.param_nbr
    eval([deblank(M_.param_names(i,:)) ' = M_.params(i);']);
end
check = target < 0;
if check, return, end
M_.params(2) = fzero(@(s) s*target^rho - target, 1);
ys = target;
"""


@pytest.fixture(params=[NEW, OLD], ids=["new", "old"])
def program(cli, request):
    put("m.mod", MODEL)
    put("m_steadystate.m", request.param)
    return request.param


def test_a_program_sets_a_parameter(cli, program):
    assert steady(cli, "m") == close({"y": 4, "rho": 0.5, "scale": 2, "target": 4})


def test_the_rule_uses_the_programs_parameter(cli, program):
    assert cli("solve", "m", "--format", "json").tables["policy"][0]["y(-1)"] == close(0.5)


def test_set_reaches_the_program(cli, program):
    assert steady(cli, "m", "--set", "target=9")["scale"] == close(3)


def test_the_program_overrides_set_with_a_warning(cli, program):
    assert steady(cli, "m", "--set", "scale=7")["scale"] == close(2)
    assert "warning" in (err := cli("steady", "m", "--set", "scale=7").err) and "`scale`" in err


def test_a_sweep_runs_the_program_at_each_point(cli, program):
    rows = cli("sweep", "m", "--grid", "target=-1:9:3", "--report", "mean:y", "--format", "json").tables["sweep"]
    assert [row["verdict"] for row in rows] == ["no_steady_state", "unique", "unique"]
    assert [row["mean:y"] for row in rows[1:]] == close([4, 9])


def test_a_loop_runs_the_program_at_each_solve(cli, program):
    loop = "for t = 1:3\nset_param_value('target', t^2);\nsteady;\nfound(t) = M_.params(2);\nend\n"
    assert workspace(cli, text=MODEL + loop)["found"] == [close([1, 2, 3])]


def test_the_cache_sees_an_edit_to_the_program(cli, program):
    assert steady(cli, "m")["y"] == steady(cli, "m")["y"] == close(4)
    put("m_steadystate.m", program.replace("check = target < 0;", "check = 0; target = 25;"))
    assert steady(cli, "m")["scale"] == close(5)


def test_check_means_no_steady_state(cli, program):
    result = cli("solve", "m", "--set", "target=-1")
    assert result.code == 3 and "m_steadystate.m reports that there is no steady state" in result.err


def test_wrong_levels_are_refused(cli, program):
    put("m_steadystate.m", program.replace("ys = target", "ys = target + 1"))
    result = cli("steady", "m")
    assert result.code == 3 and "m_steadystate.m" in result.err


@pytest.mark.parametrize("root", [1, 3])
def test_the_program_chooses_among_roots(cli, root):
    put("m_steadystate.m", f"function [ys, check] = m_steadystate(ys, exo)\nys = {root}; check = 0;")
    assert steady(cli, text="var y; parameters a; a = 3; model; y^2 - 4*y + a = 0; end;")["y"] == root


def test_an_error_gives_the_file_the_line_and_the_caller(cli):
    put("m_steadystate.m", "function [ys, check] = m_steadystate(ys, exo)\ncheck = 0;\nys = inner(2);")
    put("inner.m", "function x = inner(n)\nerror('no level for %d', n);")
    result = cli("steady", text=MODEL)
    assert result.code == 3
    assert all(part in result.err for part in ("inner.m:2", "no level for 2", "m_steadystate.m"))


def test_a_helper_in_the_calibration_follows_set_and_edits(cli):
    text = "var y; parameters a b; a = 3; b = grown(a); model; y = b; end;"
    put("grown.m", "function x = grown(a)\nx = a^2;")
    assert steady(cli, text=text)["y"] == close(9)
    assert steady(cli, "m", "--set", "a=4")["y"] == close(16)
    put("grown.m", "function x = grown(a)\nx = a^3;")
    assert steady(cli, "m")["y"] == close(27)


def test_a_helper_with_two_outputs_in_steady_state_model(cli):
    put("both.m", "function [x, y] = both(a)\nx = fzero(@(x) x^3 - a, 1);\ny = 2*x;")
    text = """var x y; parameters a; a = 27; model; x^3 = a; y = 2*x; end;
    steady_state_model; [x, y] = both(a); end;"""
    assert steady(cli, text=text) == close({"x": 3, "y": 6, "a": 27})


@pytest.mark.parametrize("provided", ["", ", first_deriv_provided, second_deriv_provided"])
def test_an_external_function_and_its_derivatives(cli, provided):
    put("curve.m", "function [f, slope, bend] = curve(x)\nf = exp(2*x); slope = 2*f; bend = 4*f;")
    text = f"""var y; varexo e; external_function(name=curve, nargs=1{provided});
    model; y = curve(1 + e); end; shocks; var e; stderr 0.1; end;
    stoch_simul(order=2, irf=0, noprint);"""
    rule = workspace(cli, text=text)["oo_"]["dr"]
    assert [rule["ys"], rule["ghu"], rule["ghuu"]] == close([math.e**2, 2 * math.e**2, 4 * math.e**2], 1e-7)
