"""The solvers' options, which are kept as a struct.

Most options choose a way to the answer, or how soon to stop short of it. The solvers here go on to the answer itself,
so a tolerance only decides what counts as success, and a limit on iterations only raises their own.
"""

from __future__ import annotations

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import is_empty, unsupported
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import EMPTY, Handle, Value, as_float, as_text, is_text

FUNCTIONS = Library()
_NAMES = """Display MaxFunEvals MaxIter TolFun TolX FunValCheck OutputFcn PlotFcns Algorithm Diagnostics GradObj
Jacobian LargeScale TolCon TypicalX MaxFunctionEvaluations MaxIterations FunctionTolerance StepTolerance
OptimalityTolerance ConstraintTolerance""".split()
_SPELLINGS = {name.lower(): name for name in _NAMES}
_NEWER_NAMES = {
    "MaxFunEvals": "MaxFunctionEvaluations",
    "MaxIter": "MaxIterations",
    "TolFun": "FunctionTolerance",
    "TolX": "StepTolerance",
    "TolCon": "ConstraintTolerance",
}


def _spelled(name: Value) -> str:
    """Letter case is free, and the start of a name will do."""
    text = as_text(name)
    matches = [spelling for lower, spelling in _SPELLINGS.items() if lower.startswith(text.lower())]
    return _SPELLINGS.get(text.lower(), matches[0] if len(matches) == 1 else text)


def _updated(options: dict[str, Value], arguments: tuple[Value, ...]) -> dict[str, Value]:
    rest = list(arguments)
    while rest and not is_text(rest[0]):
        if isinstance(given := rest.pop(0), dict):
            options = options | {name: value for name, value in given.items() if not is_empty(value)}
    if len(rest) % 2:
        raise MatlabError("options must come in pairs of a name and a value")
    return options | {_spelled(name): value for name, value in zip(rest[::2], rest[1::2])}


@FUNCTIONS.add("optimset")
def optimset(*arguments: Value) -> dict[str, Value]:
    names_a_solver = len(arguments) == 1 and not isinstance(arguments[0], dict)
    return _updated(dict.fromkeys(_NAMES[:15], EMPTY), () if names_a_solver else arguments)


@FUNCTIONS.add("optimoptions")
def optimoptions(solver: Value, *arguments: Value) -> dict[str, Value]:
    if not (isinstance(solver, dict | Handle) or is_text(solver)):
        raise MatlabError("optimoptions needs a solver, or options to change")
    return _updated(solver if isinstance(solver, dict) else {}, arguments)


@FUNCTIONS.add("optimget")
def optimget(options: Value, name: Value, default: Value = EMPTY) -> Value:
    if is_empty(options):
        return default
    if not isinstance(options, dict):
        raise MatlabError("the options must come from optimset or optimoptions")
    wanted = {_spelled(name).lower(), _NEWER_NAMES.get(_spelled(name), "").lower()}
    given = [value for field, value in options.items() if field.lower() in wanted and not is_empty(value)]
    return known(given[-1]) if given else default


def number(options: Value, name: str, default: float) -> float:
    if not is_empty(optimget(options, "OutputFcn")):
        raise unsupported("a solver's OutputFcn")
    value = optimget(options, name, default)
    return default if is_text(value) else as_float(value)


def iteration_limit(options: Value, least: int) -> int:
    return int(min(max(number(options, "MaxIter", 0.0), least), 10 * least))
