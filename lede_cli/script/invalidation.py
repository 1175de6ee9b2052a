"""Marks as unknown what a statement of the model language would have changed, had it been done."""

from __future__ import annotations

from collections.abc import Collection

from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution

_LEVELS = "oo_.steady_state"
_SURPRISES = "M_.surprise_shocks"
_PARTS = {"M_.Sigma_e": "covariance", "M_.endo_histval": "history", "oo_.endo_simul": "path", _SURPRISES: "surprises"}
BLOCK_TARGETS = {
    **dict.fromkeys(("initval", "endval", "steady"), (_LEVELS,)),
    **dict.fromkeys(("histval", "histval_file"), ("M_.endo_histval",)),
    **dict.fromkeys(("mshocks", "initval_file", "perfect_foresight_setup"), ("oo_.endo_simul",)),
    **dict.fromkeys(("homotopy_setup", "load_params_and_steady_state"), ("M_.params", _LEVELS)),
    "shocks": ("M_.Sigma_e", "oo_.endo_simul", _SURPRISES),
    "occbin_setup": (_SURPRISES,),
    "sigma_e": ("M_.Sigma_e",),
    "markov": ("M_.params",),
}


def invalidate(execution: Execution, targets: Collection[str], cause: Unknown, at: int) -> None:
    """`targets` are `M_` and `oo_`, or fields of them."""
    state, model, place = execution.state, execution.model, execution.place(at)

    def hits(field: str) -> bool:
        return field in targets or field.partition(".")[0] in targets

    for name in model.parameter_numbers if hits("M_.params") else ():
        execution.set_parameter(name, cause.passed_to(name, place), at)
    if hits(_LEVELS):
        state.levels[:] = [cause.passed_to(name, place) for name in model.names]
    for field in filter(hits, _PARTS):
        state.lost[_PARTS[field]] = cause.passed_to(field, place)
