import os
import shlex
import shutil
import subprocess
import sys
import zipfile

import pytest
from helpers import LEDE, MODELS, ROOT

pytestmark = pytest.mark.slow


def test_the_wheel_runs_from_another_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    with zipfile.ZipFile(next(tmp_path.glob("lede_cli-*.whl"))) as wheel:
        wheel.extractall(site)
    assert (site / "lede_cli" / "py.typed").exists()
    assert "lede = lede_cli.__main__:program" in next(site.glob("*.dist-info/entry_points.txt")).read_text()

    def output(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(command, cwd=work, env=environment, check=True, capture_output=True, text=True).stdout

    location = output(sys.executable, "-c", "from lede_cli.resources import shipped; print(shipped('grammars'))")
    assert location.startswith(str(site))
    output(*LEDE, "example", "rbc", "-o", "rbc.mod")
    assert output(*LEDE, "solve", "rbc.mod", "--no-cache").startswith("The model has a unique stable solution")


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_example_makefile(tmp_path):
    folder = shutil.copytree(MODELS, tmp_path / "models", ignore=shutil.ignore_patterns("results"))
    subprocess.run(["make", "-j2", f"LEDE={shlex.join(LEDE)}"], cwd=folder, check=True, capture_output=True)
    assert (folder / "results" / "arma.irf.csv").read_text().startswith("shock,period,y\ne,1,0.5\n")
    assert len(list((folder / "results").glob("*.csv"))) == 6
