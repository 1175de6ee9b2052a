"""Equations in a lead are typeset as the terminal shows them."""

import pickle
import re

import pytest
from helpers import MODELS, close, example, model

import lede_cli as lede
from lede_cli.model.latex_names import term_latex
from lede_cli.report.layout import Display
from lede_cli.tasks.equation_text import term_formula, weighted_sum

CAPITAL = """var k; varexo e; parameters a b; a = 0.3; b = 0.2;
model(linear); k = a*k(+1) + b*k(-1) - e; end;"""


def test_latex_has_the_rule_in_its_short_names(cli):
    text = cli("solve", "--symbolic", "--format", "latex", text=CAPITAL).out
    assert text.startswith("% Needs \\usepackage{amsmath}") and "tabular" not in text
    rule, root = re.findall(r"(?m)^& \S+ = (.*)", text)
    assert rule.startswith(r"\mathit{root} \, k_{t-1} ") and r"\sqrt" not in rule

    def value(tex, **names):
        tex = re.sub(r"\\(left|right|,)|_\{t(-1)?\}", "", tex).replace(r"\mathit{root}", "r")
        tex = re.sub(r"\^\{([^{}]*)\}", r"**(\1)", tex)
        tex = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", tex)
        tex = re.sub(r"\\sqrt\{([^{}]*)\}", r"(\1)**.5", tex)
        tex = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", tex)
        return eval(re.sub(r"(?<=[\w)]) +(?=[\w(])", "*", tex), {"a": 0.3, "b": 0.2, **names})

    stable = (1 - (1 - 4 * 0.3 * 0.2) ** 0.5) / 0.6
    assert value(root) == close(stable)
    assert value(rule, r=stable, k=2, e=3) == close(2 * stable - 3 / (1 - 0.3 * stable))
    assert "tabular" in cli("solve", "--symbolic", "--format", "latex", "--table", "policy", text=CAPITAL).out


@pytest.mark.parametrize(
    ("command", "equation"),
    [
        ("linearize --symbolic", r"\mbox{1:} \quad & k_{t} + e_{t} = a \, k_{t+1} + b \, k_{t-1}"),
        ("explain", r"\mbox{backward:} \quad & k_{t} = \sum_{j} 0.2137^{j} u_{1,t-j}"),
        ("msv", r"& k_{t} = 0.2137 \, k_{t-1} - 1.0685 \, e_{t}"),
    ],
)
def test_each_command_is_typeset(cli, tmp_path, command, equation):
    assert equation in cli(*command.split(), "--format", "latex", text=CAPITAL).out
    assert cli(*command.split(), "-o", "x.html", text=CAPITAL).code == 0
    lead = (tmp_path / "x.html").read_text().partition("<h2>")[0]
    assert "<math" in lead and "<pre" not in lead


def test_a_notebook_shows_equations_in_place_of_the_table():
    report = pickle.loads(pickle.dumps(model(CAPITAL).msv().report()))
    page = report._repr_html_()
    assert sum(isinstance(text, Display) for text in report.lead) == page.count("<math") == 2
    assert "states_only" not in page and "<pre" not in page


def test_terms():
    total = weighted_sum([(-1, term_formula("e_u")), (0, term_formula("x")), (2e-9, term_formula("pi(-2)"))], "*")
    assert (total, total.latex) == ("-e_u + 2e-09*pi(-2)", r"-e_{u,t} + 2 \cdot 10^{-9} \, \pi_{t-2}")
    assert term_latex("expectation(-1)(x(+1))") == "E_{t-1} x_{t+1}"


def test_candidates_are_grouped_by_reason(cli):
    text = cli("msv", MODELS / "new_keynesian.mod").out
    assert max(map(len, text.splitlines())) <= 80 and text.count("splits a complex pair") == 1
    assert text.index("u  = 0.7*u(-1) + e_u") < text.index("rejected")
    assert "19-21: roots 0, 0.5, 0.7, 1.14331±0.237662i" in text
    rows = example("new_keynesian").msv().report().tables[0].rows()
    groups = re.findall(r"is (rejected: .*?)\.\n\n(.*?)\n\n", text, re.DOTALL)
    told = {
        id: " ".join(reason.split())
        for reason, lines in groups
        for first, last in re.findall(r"(\d+)(?:-(\d+))?:", lines)
        for id in range(int(first), int(last or first) + 1)
    }
    assert told == {row[0]: row[-1] for row in rows[1:]}


def test_a_large_kept_rule_is_a_table():
    names = [f"x{n}" for n in range(13)]
    equations = "".join(f"{name} = y;" for name in names)
    found = model(f"var y {' '.join(names)}; varexo e; model; y = 0.3*y(+1) + 0.2*y(-1) + e; {equations} end;").msv()
    assert re.findall(r"Solution \d+", lede.render(found.report(), "table")) == ["Solution 1"]
