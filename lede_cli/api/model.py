"""A model file, loaded once and ready to be solved at any parameter values."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lede_cli.api import loading
from lede_cli.api.case import Case
from lede_cli.api.linear import Check, Linearization
from lede_cli.api.named import position
from lede_cli.api.solution import Solution
from lede_cli.api.steady import SteadyState
from lede_cli.api.sunspots import carriers, shock_names
from lede_cli.errors import LedeWarning, Note, Notify, UsageError
from lede_cli.language.decoding import read_bytes
from lede_cli.language.files import Request
from lede_cli.script.context import Context

if TYPE_CHECKING:
    from lede_cli.api.derivation import Derivation
    from lede_cli.api.discretion import Comparison
    from lede_cli.api.global_solution import GlobalSolution
    from lede_cli.api.msv import MsvSolutions
    from lede_cli.api.running import Run
    from lede_cli.api.series import Series, ShockInput, Start
    from lede_cli.api.sweep import Sweep
    from lede_cli.api.symbolic import ClosedForms
    from lede_cli.model.model import SymbolicModel
    from lede_cli.report.table import Report

Values = Mapping[str, float]
PathLike = str | os.PathLike[str]
REGIMES = ("commitment", "discretion")
_NOTES_KEPT = 200


def _warn(note: Note) -> None:
    if note.warning:
        warnings.warn(str(note), LedeWarning, stacklevel=2)


def request_for(
    path: PathLike,
    text: str | bytes | None,
    defines: Mapping[str, Any] | None,
    folders: Iterable[PathLike],
    cache: bool,
) -> Request:
    data = read_bytes(path) if text is None else text.encode() if isinstance(text, str) else text
    macros = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (defines or {}).items()
    }
    return Request(
        os.fspath(path), data, tuple(macros.items()), tuple(os.fspath(folder) for folder in folders), cached=cache
    )


def load(
    path: PathLike,
    *,
    text: str | bytes | None = None,
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    cache: bool = True,
    notify: Notify = _warn,
) -> Model:
    """Read a .mod file, or `text` under that name.

    `defines` and `include_dirs` are `-D` and `-I`. `notify` receives each note and warning once; by
    default warnings go to Python's `warnings`. All are kept in `Model.notes`.
    """
    return Model(request_for(path, text, defines, include_dirs, cache), notify)


def expand(
    path: PathLike,
    *,
    text: str | bytes | None = None,
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    notify: Notify = _warn,
) -> str:
    """The file's text after macro expansion."""
    return loading.expanded_text(request_for(path, text, defines, include_dirs, True), notify)


class Model:
    """Each method takes parameter values as keywords, or as a mapping for names such as `lambda`."""

    def __init__(self, request: Request, notify: Notify) -> None:
        self.request = request
        self.notes: list[Note] = []
        self._listener = notify
        self.script = loading.load_script(request, self.notify)
        compiled = self.script.model
        self.name = request.name
        self.variables = compiled.shown
        self.shocks = compiled.shocks
        derived = {name for chain in compiled.chains for name in chain}
        self.parameters = tuple(name for name in compiled.parameter_numbers if name not in derived)

    def __repr__(self) -> str:
        return f"<Model {self.name}: {len(self.variables)} variables, {len(self.shocks)} shocks>"

    def notify(self, note: Note) -> None:
        if note not in self.notes:
            self.notes[:] = [*self.notes[1 - _NOTES_KEPT :], note]
            self._listener(note)

    @cached_property
    def symbolic(self) -> SymbolicModel:
        return loading.load_symbolic(self.request)

    @cached_property
    def equations(self) -> list[Any]:
        """sympy equations, in symbols named `k`, `k(-1)` and `k(+1)`."""
        import sympy

        written = [equation for equation in self.symbolic.equations if "static" not in equation.tags]
        return [sympy.Eq(equation.left, equation.right, evaluate=False) for equation in written]

    def context(self, values: Values, std: Values | None) -> Context:
        """A fresh run of the file, with these parameter values and standard deviations in place of its own."""
        fixed = {name: _finite(name, value) for name, value in values.items()}
        deviations = {name: _finite(name, value) for name, value in (std or {}).items()}
        for name in fixed:
            position(name, self.parameters, "parameter")
        for name, value in deviations.items():
            if name not in shock_names(carriers(self.script.model)):
                position(name, self.shocks, "shock")
            if any(name == chain.shock for chain in self.script.model.chains):
                raise UsageError(f"the size of `{name}` follows from its markov block")
            if not 0 <= value < 1e150:
                raise UsageError(f"`{name}` cannot have a standard deviation of {value:g}")
        return Context(self.script, fixed, deviations, self.notify)

    def at(
        self,
        values: Values | None = None,
        /,
        *,
        std: Values | None = None,
        log: bool = False,
        **parameters: float,
    ) -> Case:
        """The model as it stands at the file's first computing statement, or at its end."""
        return Case.at_first_computation(self.context({**(values or {}), **parameters}, std), log)

    def steady(self, values: Values | None = None, /, **options: Any) -> SteadyState:
        return self.at(values, **options).steady()

    def linearize(self, values: Values | None = None, /, **options: Any) -> Linearization:
        return self.at(values, **options).linearize()

    def check(self, values: Values | None = None, /, **options: Any) -> Check:
        """The verdict and the roots, whatever the verdict is."""
        return self.at(values, **options).check()

    def solve(
        self,
        values: Values | None = None,
        /,
        *,
        order: int = 1,
        sunspot: Iterable[str] | None = None,
        msv: int | None = None,
        repairs: bool = False,
        **options: Any,
    ) -> Solution:
        """The unique stable solution, or a `VerdictError`. With `repairs`, the error says what would cure it.

        `sunspot` names the variables that carry the sunspots of an indeterminate model; `msv` is a candidate's id.
        """
        return self.at(values, **options).solve(order=order, sunspot=sunspot, msv=msv, repairs=repairs)

    def msv(
        self,
        values: Values | None = None,
        /,
        *,
        stable: bool = False,
        states_only: bool = False,
        limit: int | None = None,
        **options: Any,
    ) -> MsvSolutions:
        return self.at(values, **options).msv(stable=stable, states_only=states_only, limit=limit)

    def explain(self, values: Values | None = None, /, **options: Any) -> Report:
        return self.at(values, **options).explain()

    def path(
        self,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        linear: bool = False,
        start: Start = None,
        shocks: ShockInput = None,
        **options: Any,
    ) -> Series:
        """The perfect-foresight path. `start` has levels for period 0; `shocks` is a CSV file or a mapping."""
        return self.at(values, **options).path(periods, linear=linear, start=start, shocks=shocks)

    def run(
        self,
        values: Values | None = None,
        /,
        *,
        std: Values | None = None,
        log: bool = False,
        variables: list[str] | None = None,
        shocks: list[str] | None = None,
        lists: bool = True,
        **parameters: float,
    ) -> Run:
        """Do the whole file's statements. Without `lists`, their lists of what to show are ignored."""
        from lede_cli.api.running import Run

        def shown(case: Case) -> tuple[list[str] | None, list[str] | None]:
            listed = (case.defaults.variables, case.defaults.shocks) if lists else (None, None)
            return variables or listed[0], shocks or listed[1]

        model = self if self.request.whole else Model(self.request._replace(whole=True), self.notify)
        return Run(model.context({**(values or {}), **parameters}, std), log, shown)

    def solve_globally(
        self,
        values: Values | None = None,
        /,
        *,
        grid: Mapping[str, Iterable[float]] | None = None,
        nodes: int = 5,
        progress: Callable[[float, float], None] | None = None,
        **options: Any,
    ) -> GlobalSolution:
        """`grid` maps endogenous states to their values; `nodes` is the size of the chain made for each process."""
        from lede_cli.api.global_solution import GlobalSolution

        return GlobalSolution(self.at(values, **options), grid or {}, nodes, progress)

    def derive(self, values: Values | None = None, /, **options: Any) -> Derivation:
        """The model with its first-order conditions written out: `.text()`, `.latex()` and `.equations`."""
        from lede_cli.api.derivation import Derivation

        return Derivation(self.symbolic, self.at(values, **options))

    def under(self, regime: str) -> Model:
        """The same file with its planner under `commitment` or `discretion`."""
        position(regime, REGIMES, "regime")
        return self if regime == self.request.regime else Model(self.request._replace(regime=regime), self.notify)

    def compare(
        self,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        variables: Iterable[str] | None = None,
        shocks: Iterable[str] | None = None,
        **options: Any,
    ) -> Comparison:
        from lede_cli.api.discretion import Comparison

        return Comparison(
            {regime: self.under(regime).at(values, **options) for regime in REGIMES}, periods, variables, shocks
        )

    def closed_forms(self, values: Values | None = None, /, **options: Any) -> ClosedForms:
        """`.linearization()` and `.rule()` as sympy matrices."""
        from lede_cli.api.symbolic import ClosedForms

        return ClosedForms(self.symbolic, self.at(values, **options))

    def sweep(
        self,
        grid: Mapping[str, Iterable[float]],
        values: Values | None = None,
        /,
        *,
        reports: Sequence[str] = (),
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int, int], None] | None = None,
        std: Values | None = None,
        log: bool = False,
        **parameters: float,
    ) -> Sweep:
        """`grid` maps each swept parameter to its values. A report is text such as `std:y`."""
        from lede_cli.api.sweep import Sweep

        return Sweep(self.context({**(values or {}), **parameters}, std), log, grid, reports, jobs, scheduler, progress)


def _finite(name: str, value: float) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise UsageError(f"the value of `{name}` must be a finite number, not {value!r}")
