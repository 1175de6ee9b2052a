"""The library explains itself, and released names can still be imported from where they were."""

import importlib
import inspect
import re

import pytest
from helpers import ROOT, close, example

import lede_cli as lede
from lede_cli import released


def test_every_public_method_has_a_docstring_and_a_real_signature():
    public = [getattr(lede, name) for name in lede.__all__]
    assert [item for item in public if not item.__doc__] == []
    for kind in filter(inspect.isclass, public):
        for name, member in inspect.getmembers(kind):
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            if not name.startswith("_") and inspect.isfunction(function):
                assert function.__doc__, f"{kind.__name__}.{name}"
                assert not re.search(r"\*\w+: '?Any", str(inspect.signature(function)))


@pytest.mark.parametrize("module", released._MODULES)
def test_each_old_module_leads_to_real_ones(module):
    old = importlib.import_module(f"lede_cli.{module}")
    for home in released._MODULES[module].split():
        assert importlib.import_module(f"lede_cli.{home}").__file__
    assert not hasattr(old, "no_such_name")


def test_a_program_with_the_old_names():
    from lede_cli.analysis.responses import cholesky
    from lede_cli.api.case import Case
    from lede_cli.api.linear import Check, Linearization
    from lede_cli.api.moments import Moments
    from lede_cli.api.second_order import SecondOrderSolution
    from lede_cli.solvers.first_order import Rule, solve_linear

    from lede_cli.api.solution import Setting

    case = example("rbc").at(beta=0.98)
    solution = case.solve(order=2)
    kinds = Case, Check, Linearization, Moments, SecondOrderSolution, Setting, Rule
    held = case, case.check(), case.linearize(), solution.moments(), solution, solution.setting, solution.rule
    assert list(map(type, held)) == list(kinds)
    assert (solution.setting.case, case.context.fixed) == (case, {"beta": 0.98})
    assert close(solution.A) == solve_linear(case.system).rule.A
    assert cholesky(case.covariance()) ** 2 == close(case.covariance())


def test_the_architecture_page_names_real_files():
    paths = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / "lede_cli" / path).exists()] == []
