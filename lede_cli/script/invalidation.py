"""Marks as unknown whatever a skipped statement might have changed."""

from __future__ import annotations

import re

from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.options.invocation import HELPERS
from lede_cli.script.legacy.folder import ANYTHING, Effects
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.settings import lose_fields
from lede_cli.script.structures import level_range

# A bare word could be a script that changes anything, unless it is one of these.
_HARMLESS = frozenset(
    """clc close clear clearvars clf cla figure hold grid box axis legend tic toc format warning more pause beep
    home drawnow diary echo who whos pwd ls dir cd addpath rmpath path global pkg rng randn rand save shg
    subplot orient print date clock version keyboard dbstop profile return break continue
    ans""".split()
)
# After `addpath` or `cd`, so could a call of any function but those and these.
_SHOWING = frozenset(
    """disp display fprintf printf sprintf plot title xlabel ylabel xlim ylim set bar line saveas mkdir delete assert
    error load eval""".split()
)
_OPTIONS = Effects(frozenset({"options_"}))
_PARTS = {
    "M_.Sigma_e": "covariance",
    "M_.endo_histval": "history",
    "M_.exo_histval": "history",
    "M_.det_shocks": "path",
    "M_.exo_det_histval": "path",
    "oo_.endo_simul": "path",
    "oo_.exo_simul": "path",
    "oo_.exo_det_simul": "path",
    "ys0_": "path",
    "ex0_": "path",
}
_LEVELS = ("oo_.steady_state", "oo_.exo_steady_state", "oo_.exo_det_steady_state")
_BLOCK_TARGETS = {
    "initval": _LEVELS,
    "endval": _LEVELS,
    "histval": ("M_.endo_histval",),
    "shocks": ("M_.Sigma_e", "M_.det_shocks"),
    "histval_file": ("M_.endo_histval",),
    "initval_file": ("oo_.endo_simul",),
    "markov": ("M_.params",),
    "mshocks": ("M_.det_shocks",),
    "homotopy_setup": ("M_.params", *_LEVELS),
    "load_params_and_steady_state": ("M_.params", *_LEVELS),
    "perfect_foresight_setup": ("oo_.endo_simul",),
}


def effects_of(execution: Execution, statement: s.Native) -> Effects:
    text, folder = statement.text, execution.script.folder
    is_variable = text in execution.state.workspace or text.partition("_")[0] in ("M", "oo", "options")
    if re.fullmatch(r"[A-Za-z]\w*", text) and not (
        text in _HARMLESS or text in HELPERS or is_variable or folder.program(text)
    ):
        return ANYTHING.joined(_OPTIONS) if execution.path_changed else ANYTHING
    if cleared := re.match(r"clear(vars)?\b(?!\s*=)(.*)", text):
        return Effects(any_variable=bool(cleared[2]))
    called = re.match(r"([A-Za-z]\w*)\s*\(.*\)$", text) if execution.path_changed and statement.target is None else None
    if called and not (called[1] in _HARMLESS | _SHOWING | HELPERS.keys() or folder.program(called[1])):
        return ANYTHING.joined(_OPTIONS)
    return folder.effects(text)


def invalidate(execution: Execution, effects: Effects, at: int, cause: Unknown | None = None) -> None:
    """`cause` is the unknown value that kept the statement at `at` from running, if there was one."""
    state, model = execution.state, execution.model
    why = f"line {execution.script.line(at)} may change, with MATLAB code that lede does not run"

    def unknown(name: str) -> Unknown:
        return cause.passed_to(name, at) if cause else Unknown(name, why, at)

    def hits(field: str) -> bool:
        return any(f"{field}.".startswith(f"{target}.") for target in effects.targets)

    names = {target.split(".")[0] for target in effects.targets} - {"M_", "oo_", "options_"}
    if effects.any_variable:
        names |= state.workspace.keys()
        execution.opaque_line = at
    state.workspace |= {name: unknown(name) for name in names if name not in execution.fixed}
    for name in model.parameter_numbers:
        if name in effects.parameters or None in effects.parameters or hits("M_.params"):
            execution.set_parameter(name, unknown(name), at)
    for field in filter(hits, _LEVELS):
        for source in level_range(model, field):
            state.levels[source] = unknown(model.names[source])
    for field in filter(hits, _PARTS):
        state.lost[_PARTS[field]] = unknown(field)
    for target in effects.targets:
        if target.partition(".")[0] == "options_":
            lose_fields(state, target.partition(".")[2], unknown(target))


def invalidate_all(execution: Execution, statements: list[s.Statement], cause: Unknown, at: int) -> None:
    """For statements that may or may not run, as `cause` keeps the condition at `at` from being known."""
    for statement in s.flattened(statements):
        effects = Effects()
        if isinstance(statement, s.Native):
            effects = effects_of(execution, statement)
        elif isinstance(statement, s.Assignment):
            effects = Effects(frozenset({statement.name}), frozenset({statement.name}))
        elif isinstance(statement, s.Command):
            if statement.keyword in keywords.COMPUTING:
                needer = f"to know whether `{statement.keyword}` runs, line {execution.script.line(at)}"
                cause.at = at if cause.at is None else cause.at
                raise cause.error(needer, execution.script.source)
            effects = Effects(frozenset(_BLOCK_TARGETS.get(statement.keyword, ())))
        if any(effects):
            invalidate(execution, effects, at, cause)
    execution.skipped.append(at)
