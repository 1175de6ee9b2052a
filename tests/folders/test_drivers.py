"""Scripts that call `dynare`, and the worked folder."""

import numpy as np
import pytest
from folder_helpers import SOLVED, put, steady, workspace
from helpers import MODELS, close

import lede_cli as lede

WORKED = MODELS / "substitution"


def test_macro_options_and_the_users_variables(cli):
    put("m.mod", SOLVED.replace("rho = 0.5", "rho = @{tenths}/10").replace("stderr 2", "stderr spread"))
    put(
        "main.m",
        """spread = 3;
        dynare m -Dtenths=6
        first = oo_.var;
        dynare('m.mod', sprintf('-Dtenths=%d', 8));""",
    )
    found = workspace(cli, "main.m")
    assert [found["first"], found["oo_"]["var"], found["rho"]] == close([9 / 0.64, 9 / 0.36, 0.8])


@pytest.mark.parametrize(("option", "names"), [("", {"x_e"}), ("noclearall", {"x_e", "y_e"})])
def test_noclearall_keeps_earlier_responses(cli, option, names):
    put("one.mod", SOLVED)
    put("two.mod", SOLVED.replace("y", "x"))
    put("main.m", f"dynare one\ndynare two {option}\n")
    assert set(workspace(cli, "main.m")["oo_"]["irfs"]) == names


@pytest.mark.parametrize("file", ["m/Output/m_results.mat", "m_results.mat"])
def test_the_results_file_is_loaded_but_never_on_disk(cli, tmp_path, file):
    put("m.mod", SOLVED)
    put("main.m", f"dynare m\nclear all\nsaved = load('{file}');\nresponse = saved.oo_.irfs.y_e;")
    assert workspace(cli, "main.m")["response"] == [close([2, 1, 0.5])]
    assert not (tmp_path / file).exists()


def test_cd_addpath_and_a_saved_calibration(cli):
    put("project/tools/half.m", "function y = half(x)\ny = x/2;")
    put("project/sub/m.mod", SOLVED.replace("rho = 0.5;", "\nload ../values\nrho = half(chosen);"))
    put("project/main.m", "addpath tools\nchosen = 1.2; save values chosen\nclear\ncd([cd '/sub'])\ndynare m\ncd ..\n")
    assert workspace(cli, "project/main.m")["oo_"]["var"] == close(4 / 0.64)


def test_set_goes_to_the_models_that_have_the_name(cli):
    put("m.mod", SOLVED)
    put("main.m", "dynare m")
    assert workspace(cli, "main.m", "--set", "rho=0.6", "--std", "e=1")["oo_"]["var"] == close(1 / 0.64)
    result = cli("run", "main.m", "--set", "other=1")
    assert result.code == 2 and "`other`" in result.err


def test_a_missing_model_names_the_line(cli):
    put("main.m", "x = 1;\ndynare absent")
    result = cli("run", "main.m")
    assert result.code == 1 and "main.m:2" in result.err and "`absent`" in result.err


def test_try_catches_a_model_that_fails(cli):
    put("m.mod", SOLVED.replace("0.5", "2").replace("noprint, ", ""))
    put("main.m", "failed = 0;\ntry\ndynare m\ncatch\nfailed = 1;\nend")
    assert workspace(cli, "main.m")["failed"] == 1


@pytest.mark.parametrize("sigma", [0.6, 1.5])
def test_the_worked_steady_state_has_its_closed_form(cli, sigma):
    found, rental = steady(cli, WORKED / "ces", "--set", f"sigma={sigma}"), 1 / 0.96 - 0.9
    assert found["alpha"] == close(0.36 * (rental / 0.36) ** (1 - 1 / sigma))
    assert rental * found["k"] / found["y"] == close(0.36)


def test_the_worked_folder_gives_dynares_numbers():
    printed = []
    result = lede.run(WORKED / "main.m", strict=True, printer=printed.append, notify=lambda note: None)
    assert not result.errors and not result.written()
    assert "".join(printed).split()[4:] == "0.6 0.6704 2.0718 0.8 0.4545 2.1460 1.5 0.2638 2.3493".split()
    found = result.workspace["oo_"]
    assert found["var"][0, 0] == close(0.00127865340195143)
    assert np.ravel(found["irfs"]["c_e"])[:3] == close([0.0034356118631429, 0.00447006972542185, 0.0051178746535796])
    assert len(result.pictures()) == 1
