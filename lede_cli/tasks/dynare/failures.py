"""Dynare's numbers for the ways in which a solution fails, as MATLAB code finds them in `info`."""

from __future__ import annotations

from lede_cli.errors import IndeterminateError, LedeError, NoStableSolutionError, SingularError

_CODES: dict[type, float] = {NoStableSolutionError: 3.0, IndeterminateError: 4.0, SingularError: 5.0}
_NO_STEADY_STATE = 20.0


def failure_code(error: LedeError) -> float:
    return _CODES.get(type(error), _NO_STEADY_STATE)
