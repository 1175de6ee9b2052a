"""Times lede on the project's own models, beside Dynare on Octave where that is installed.

Run it with `make bench`, or name some of the parts:
start, loop, matlab, third, scale, path, stream, rule, estimation, occbin.
Each figure is a whole process, but for the loop. Small runs are medians of five.
`matlab`, `third` and `occbin` count CPU time.
"""

import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import lede_cli as lede

MODELS = Path(__file__).parent.parent / "models"
LEDE = str(Path(sys.executable).with_name("lede"))
HAS_DYNARE = bool(shutil.which("octave-cli") and shutil.which("dynare-preprocessor"))
DYNARE_SECONDS = int(os.environ.get("DYNARE_SECONDS", "300"))
QUIET = "order=1, nograph, noprint"

SCALAR_LOOP = """
x = 0.5; total = 0;
for turn = 1:100000
    x = 0.9*x + 0.1*sin(turn);
    if x > 0
        total = total + sqrt(x);
    end
end
fprintf('result %.15g\\n', total);
"""
SOLVING_LOOP = """
stoch_simul(order=1, irf=20, nograph, noprint);
total = 0;
for turn = 1:1000
    set_param_value('alpha', 0.3 + turn/20000);
    [info, oo_] = stoch_simul(M_, options_, oo_, {});
    total = total + oo_.var(1, 1) + oo_.irfs.y_e(2);
end
fprintf('result %.15g\\n', total);
"""
THIRD_ORDER = """
stoch_simul(order=3, irf=0, nomoments, nograph, noprint);
fprintf('result %.15g\\n', sum(abs(oo_.dr.g_3(:))));
"""


def measured(command, folder, environment, limit=None):
    """Seconds and peak megabytes. The seconds are negative if the run was stopped at the limit."""
    prefix = ["timeout", "--signal=KILL", str(limit)] if limit else []
    silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    began = time.perf_counter()
    process = subprocess.Popen([*prefix, *command], cwd=folder, env=environment, **silent)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status and not (limit and seconds >= limit):
        sys.exit(f"failed: {command}")
    return -limit if status else seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def text_of(name, countries=None):
    """A shipped model, without its own computation."""
    text = re.sub(r"(?m)^stoch_simul.*", "", (MODELS / f"{name}.mod").read_text())
    return (f"@#define countries = {countries}\n" if countries else "") + text


def dynare(text, folder):
    (folder / "m.mod").write_text(text)
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    return measured(["octave-cli", "--norc", "--eval", "dynare m nolog"], folder, environment, DYNARE_SECONDS)[0]


def race(label, text, arguments, statement, runs=1):
    """One line: lede on a file that it has not seen, lede again, and Dynare doing `statement`."""
    rows = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            environment = {**os.environ, "XDG_CACHE_HOME": name}
            measured([LEDE, "solve", str(MODELS / "multi_country.mod")], folder, environment)  # caches the grammars
            (folder / "m.mod").write_text(text)
            command = [LEDE, arguments[0], "m.mod", *arguments[1:]]
            (first, memory), (again, _) = (measured(command, folder, environment) for _ in range(2))
            rows.append(
                (first, again, memory, dynare(f"{text}\n{statement}\n", folder) if HAS_DYNARE and statement else 0)
            )
    first, again, memory, theirs = (statistics.median(column) for column in zip(*rows))
    line = f"{label:34} {first:6.2f} s  again {again:6.2f} s  {memory:5.0f} MB"
    if theirs:
        over, under = (">", "<") if theirs < 0 else (" ", " ")
        line += f"   Dynare {over}{abs(theirs):6.2f} s  ratios"
        line += "".join(f" {under}{ours / abs(theirs):.2f}" for ours in (first, again))
    print(line, flush=True)


def start():
    statement = f"stoch_simul({QUIET}, irf=40, nomoments);"
    for label, text in (("rbc, 7", text_of("rbc")), ("4 countries, 40", text_of("multi_country", 4))):
        race(f"irf: {label} variables", text, ["irf", "--periods", "40", "--csv"], statement, runs=5)


def loop():
    text = text_of("multi_country", 4)
    model = lede.load("m.mod", text=text, cache=False)
    began = time.perf_counter()
    for step in range(500):
        model.solve(phi=4 + step / 1000)
    ours = 2 * (time.perf_counter() - began)
    line = f"{'solve again: 40 variables':34} {ours:6.2f} ms"
    if HAS_DYNARE:
        timing = "tic; for n = 1:200, resol(0, M_, options_, oo_); end; dlmwrite('ms.txt', 5*toc);"
        with tempfile.TemporaryDirectory() as name:
            dynare(f"{text}\nstoch_simul({QUIET}, irf=0, nomoments);\n{timing}\n", Path(name))
            theirs = float((Path(name) / "ms.txt").read_text())
        line += f"   Dynare's resol {theirs:.2f} ms  ratio {ours / theirs:.2f}"
    print(line, flush=True)
    grid = ["sweep", "--grid", "phi_pi=0:3:100", "--grid", "phi_y=0:1:100", "--csv"]
    race("sweep: 100 x 100, against 1 run", text_of("new_keynesian"), grid, f"stoch_simul({QUIET}, irf=40);", runs=3)


def cpu_seconds(command, folder):
    """Of a whole process, with the result that it prints."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    environment = {**os.environ, "XDG_CACHE_HOME": folder}
    done = subprocess.run(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True
    )
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds, float(re.search(r"(?m)^result (.*)", done.stdout)[1])


def matlab():
    for label, file, text, call, rival, runs in (
        ("MATLAB: 100,000 scalar turns", "m.m", SCALAR_LOOP, "m", "Octave", 5),
        ("MATLAB: solve rbc 1,000 times", "m.mod", text_of("rbc") + SOLVING_LOOP, "dynare m nolog", "Dynare", 3),
    ):
        commands = [[LEDE, "run", file, "--strict"], *[["octave-cli", "--norc", "--eval", call]] * HAS_DYNARE]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, file).write_text(text)
            rounds = [[cpu_seconds(command, folder) for command in commands] for _ in range(runs)]
        results = [result for _, result in rounds[0]]
        if abs(results[0] / results[-1] - 1) > 1e-4:
            sys.exit(f"the results differ: {results}")
        ours, *others = (statistics.median(seconds for seconds, _ in column) for column in zip(*rounds))
        beside = "".join(f"   {rival} {theirs:6.2f} s  ratio {ours / theirs:.2f}" for theirs in others)
        print(f"{label:34} {ours:6.2f} s{beside}", flush=True)


def third():
    """Order 3 with 100 variables, 40 states and 10 shocks. Both programs print the size of the cubic terms."""
    text = text_of("multi_country", 10) + THIRD_ORDER
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.mod").write_text(text)
        environment = {**os.environ, "XDG_CACHE_HOME": folder}
        ours, result = cpu_seconds([LEDE, "run", "m.mod", "--strict"], folder)
        memory = measured([LEDE, "run", "m.mod"], folder, environment)[1]
        line = f"{'order 3: 100 variables':34} {ours:6.2f} s  {memory:5.0f} MB"
        if HAS_DYNARE:
            theirs, expected = cpu_seconds(["octave-cli", "--norc", "--eval", "dynare m nolog"], folder)
            if abs(result / expected - 1) > 1e-6:
                sys.exit(f"the results differ: {result} and {expected}")
            line += f"   Dynare {theirs:6.2f} s  ratio {ours / theirs:.2f}"
    print(line, flush=True)


def scale():
    statements = {"solve": "irf=0, nomoments", "irf": "irf=40, nomoments", "moments": "irf=0, nodecomposition"}
    for countries in (20, 200):
        text = text_of("multi_country", countries)
        race(f"steady: {10 * countries} variables", text, ["steady", "--csv"], "steady;")
        for command, options in statements.items():
            race(
                f"{command}: {10 * countries} variables", text, [command, "--csv"], f"stoch_simul({QUIET}, {options});"
            )


def path():
    for label, text, shock in (("rbc", text_of("rbc"), "e"), ("4 countries", text_of("multi_country", 4), "e1")):
        for periods in (200, 2000):
            setup = (
                f"steady; shocks; var {shock}; periods 1; values 0.1; end; perfect_foresight_setup(periods={periods});"
            )
            race(
                f"path: {label}, {periods} periods", f"{text}\n{setup}", ["path", "--csv"], "perfect_foresight_solver;"
            )


def stream():
    for periods in (10**5, 10**6):
        race(
            f"simulate: rbc, {periods:,} periods", text_of("rbc"), ["simulate", "--periods", str(periods), "--csv"], ""
        )


def many_countries(countries, periods, seed):
    """The multi-country model with priors, its data simulated at the calibration, and the true values."""
    text, numbers = text_of("multi_country", countries), range(1, countries + 1)
    observed = [f"y{number}" for number in numbers]
    series = lede.load("m.mod", text=text).solve().simulate(periods, seed=seed, burn=200, variables=observed)
    priors = {
        "rho": (0.9, "beta_pdf, 0.8, 0.1"),
        "spill": (0.05, "normal_pdf, 0.03, 0.03"),
        "phi": (4, "gamma_pdf, 5, 2"),
        "psi": (1.75, "gamma_pdf, 2, 0.5"),
        "chi": (0.01, "gamma_pdf, 0.015, 0.007"),
        **{f"stderr e{number}": (0.007, "inv_gamma_pdf, 0.01, inf") for number in numbers},
    }
    lines = "".join(f"{name}, {prior};\n" for name, (_, prior) in priors.items())
    text += f"varobs {' '.join(observed)};\nestimated_params;\n{lines}end;\n"
    return text, lede.render(series.report(), "csv"), {name: truth for name, (truth, _) in priors.items()}


def estimation():
    small = (MODELS / "nk_estimated.mod").read_text().partition("estimation(")[0]
    cases = [("8 variables", small, (MODELS / "nk_simulated.csv").read_text())]
    cases.append(("110 variables", *many_countries(11, 200, 1)[:2]))
    for label, text, data in cases:
        with tempfile.TemporaryDirectory() as folder:
            # Dynare takes a first column only if it holds dates under an empty heading.
            Path(folder, "d.csv").write_text(re.sub(r"(?m)^[^,]*,", "", data))
            statement = f"estimation(datafile='{Path(folder, 'd.csv')}', mh_replic=0, nograph, plot_priors=0%s);"
            flags = ["--data", str(Path(folder, "d.csv")), "--csv"]
            race(f"likelihood: {label}", text, ["likelihood", *flags], statement % ", mode_compute=0")
            race(f"mode: {label}", text, ["estimate", "--draws", "0", *flags], statement % "")
            race(f"posterior: {label}", text, ["estimate", *flags], "")


def rule():
    text = text_of("simple_rule").partition("osr(")[0]
    race("osr: 2 parameters", text, ["osr", "--csv"], "osr(opt_algo=9, irf=0, nomoments, noprint);", runs=3)


def occbin():
    floor = (MODELS / "occbin_floor.mod").read_text().partition("shocks(surprise)")[0]
    solver = (
        "shocks(surprise); var e; periods %s; values %s; end;\noccbin_setup; occbin_solver(simul_periods=200);\n"
        "fprintf('\\nresult %%.15g\\n', sum(oo_.occbin.simul.piecewise(:, 1)));\n"
    )
    waves = "waves = 0.5*sin((1:200)'.^2);\n"
    for label, text in (
        ("OccBin: 2 surprises", floor + solver % ("1, 12", "-2, -1.2")),
        ("OccBin: 200 surprises", floor + waves + solver % ("1:200", "(waves)")),
    ):
        rounds = []
        for _ in range(5):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "m.mod").write_text(text)
                Path(folder, "other.mod").write_text(text_of("rbc") + "fprintf('result 1\\n');")
                cpu_seconds([LEDE, "run", "other.mod"], folder)  # caches the grammars
                rival = [["octave-cli", "--norc", "--eval", "dynare m nolog"]] * HAS_DYNARE
                rounds.append([cpu_seconds(command, folder) for command in [[LEDE, "run", "m.mod"]] * 2 + rival])
        if abs(rounds[0][0][1] / rounds[0][-1][1] - 1) > 1e-8:
            sys.exit(f"the results differ: {rounds[0]}")
        first, again, *others = (statistics.median(seconds for seconds, _ in column) for column in zip(*rounds))
        beside = "".join(f"   Dynare {x:6.2f} s  ratios {first / x:.2f} {again / x:.2f}" for x in others)
        print(f"{label:34} {first:6.2f} s  again {again:6.2f} s{beside}", flush=True)


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (start, loop, matlab, third, scale, path, stream, rule, estimation, occbin)
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
