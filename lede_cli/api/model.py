"""A model file, loaded once and ready to be solved at any parameter values."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from lede_cli.api.data_methods import Data, DataMethods
from lede_cli.api.loaded import LoadedModel, finite
from lede_cli.api.loaded import PathLike as PathLike
from lede_cli.api.loaded import Values as Values
from lede_cli.api.policy_methods import PolicyMethods
from lede_cli.api.solution import Solution
from lede_cli.errors import ModelError, Notify, SteadyStateError, UsageError, VerdictError, counted, listing
from lede_cli.errors import warn as warn
from lede_cli.language.decoding import read_bytes
from lede_cli.language.files import Request
from lede_cli.problem import loading
from lede_cli.released import keeps_released_attributes
from lede_cli.report.named import Names, position, positions
from lede_cli.tasks.dynare.opening import Sandbox

if TYPE_CHECKING:
    from lede_cli.api.posterior import Posterior
    from lede_cli.model.model import SymbolicModel
    from lede_cli.problem.problem import Log
    from lede_cli.problem.start import Start
    from lede_cli.report.table import Report
    from lede_cli.tasks.check import Check
    from lede_cli.tasks.closed_forms import ClosedForms
    from lede_cli.tasks.compare import Comparison
    from lede_cli.tasks.derive import Derivation
    from lede_cli.tasks.estimate import Estimate
    from lede_cli.tasks.global_solution import GlobalSolution
    from lede_cli.tasks.linearize import Linearization
    from lede_cli.tasks.msv import MsvSolutions
    from lede_cli.tasks.occbin import PiecewisePath
    from lede_cli.tasks.repair import Repairs
    from lede_cli.tasks.run import Run
    from lede_cli.tasks.series import Series, ShockInput
    from lede_cli.tasks.steady import SteadyState
    from lede_cli.tasks.sweep import Sweep

REGIMES = ("commitment", "discretion")
TEXT_NAME = "<text>"


def _is_model_text(source: PathLike) -> bool:
    """A mistyped path has one line and no closing semicolon, and so is still reported as a missing file."""
    if not isinstance(source, str) or not ("\n" in source.strip() or re.search(r";\s*($|//|%)", source)):
        return False
    return not os.path.exists(source)


def request_for(
    path: PathLike,
    text: str | bytes | None,
    defines: Mapping[str, Any] | None,
    folders: Iterable[PathLike],
    cache: bool,
) -> Request:
    """What `load` reads: the file's bytes, with all else that their meaning depends on."""
    if text is None and _is_model_text(path):
        path, text = TEXT_NAME, os.fspath(path)
    if text is None and not os.path.isfile(path) and os.path.isfile(f"{os.fspath(path)}.mod"):
        path = f"{os.fspath(path)}.mod"
    data = read_bytes(path) if text is None else text.encode() if isinstance(text, str) else text
    macros = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (defines or {}).items()
    }
    return Request(
        os.fspath(path), data, tuple(macros.items()), tuple(os.fspath(folder) for folder in folders), cached=cache
    )


def load(
    path: PathLike | None = None,
    *,
    text: str | bytes | None = None,
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    cache: bool = True,
    notify: Notify = warn,
) -> Model:
    """Read a .mod file, or a model's text: `load("rbc.mod")` or `load("var y; …")`.

    With `text`, `path` is only the name in messages, and says in which folder includes and data lie.
    `defines` and `include_dirs` are `-D` and `-I`. `notify` receives each note and warning once; by
    default warnings go to Python's `warnings`. All are kept in `Model.notes`.
    """
    if path is None and text is None:
        raise UsageError("give the name of a .mod file, or a model's text")
    return Model(request_for(TEXT_NAME if path is None else path, text, defines, include_dirs, cache), notify)


def expand(
    path: PathLike,
    *,
    text: str | bytes | None = None,
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    notify: Notify = warn,
) -> str:
    """The file's text after macro expansion."""
    return loading.expanded_text(request_for(path, text, defines, include_dirs, True), notify)


def repair(
    path: PathLike,
    values: Values | None = None,
    *,
    text: str | bytes | None = None,
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    notify: Notify = warn,
) -> Repairs:
    """As `Model.repair`, but also for a file that `load` refuses."""
    from lede_cli.mending.trials import GivenFile
    from lede_cli.tasks.repair import Repairs

    fixed = {name: finite(name, value) for name, value in (values or {}).items()}
    return Repairs(
        GivenFile(request_for(path, text, defines, include_dirs, True), fixed, {}, None, Sandbox().open), notify
    )


@keeps_released_attributes
class Model(LoadedModel, PolicyMethods, DataMethods):
    """A model file, with its `variables`, `shocks` and `parameters` as tuples of names. `load` makes one.

    Each method takes the same four arguments beside its own, and leaves the model as it was:

    - `values`, a mapping, and `**parameters` replace the file's parameter values, and what the file computes from
      them follows. Use the mapping for a name such as `lambda`: `model.solve({"lambda": 0.3}, beta=0.98)`.
    - `std` replaces shocks' standard deviations: `std={"e": 0.02}`.
    - `log` gives log deviations for the variables whose steady state is positive. With `log="percent"`,
      responses, paths and standard deviations are 100 times those; a rule stays in log deviations.
    """

    def __repr__(self) -> str:
        return f"<Model {self.name}: {counted(len(self.variables), 'variable')}, {counted(len(self.shocks), 'shock')}>"

    def _repr_html_(self) -> str:
        from lede_cli.report.previews import as_html
        from lede_cli.report.table import Report

        kinds = {"Variables": self.variables, "Shocks": self.shocks, "Parameters": self.parameters}
        lead = [f"{kind}: {listing(names, 40, '')}" for kind, names in kinds.items() if names]
        return as_html(repr(self)[1:-1], lambda: Report([], lead))

    @cached_property
    def symbolic(self) -> SymbolicModel:
        """The equations and declarations in sympy, read when first needed."""
        return loading.load_symbolic(self.request)

    @cached_property
    def equations(self) -> list[Any]:
        """sympy equations, in symbols named `k`, `k(-1)` and `k(+1)`."""
        import sympy

        written = [equation for equation in self.symbolic.equations if "static" not in equation.tags]
        return [sympy.Eq(equation.left, equation.right, evaluate=False) for equation in written]

    def posterior(
        self,
        draws: PathLike | Estimate,
        values: Values | None = None,
        /,
        *,
        data: Data = None,
        progress: Callable[[float, float], None] | None = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> Posterior:
        """The model at each of the draws, for results with bands: `posterior(model.estimate()).irf()`.

        `draws` is what `estimate` returns, or a file with its table `draws`. `values` and `std` go before them.
        """
        from lede_cli.api.posterior import Posterior
        from lede_cli.script.draw_files import read_draws

        found = read_draws(draws, self.notify) if isinstance(draws, str | os.PathLike) else draws.posterior_draws()
        model, given = self.with_draws(found), {**(values or {}), **parameters}
        return Posterior(
            found,
            partial(model.at, given, std=std, log=log),
            partial(model.with_data, data, given, std=std, log=log),
            self.script.mentions("varobs"),
            progress,
        )

    def steady(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> SteadyState:
        """f(y, y, y) = 0 for the n levels y: `steady()["k"]`, and `steady().parameters["beta"]`.

        Raises `SteadyStateError` if none is found.
        """
        return self.at(values, std=std, log=log, **parameters).steady()

    def linearize(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> Linearization:
        """E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0, with each α n × n and β n × m.

        The result has `alpha0`, `alpha1`, `alpha2` and `beta`, for left side − right side, and names z in `variables`.
        """
        return self.at(values, std=std, log=log, **parameters).linearize()

    def check(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> Check:
        """det(α0 z² + α1 z + α2) = 0: the `roots`, and the `verdict` that follows, whatever it is."""
        return self.at(values, std=std, log=log, **parameters).check()

    def solve(
        self,
        values: Values | None = None,
        /,
        *,
        order: int = 1,
        sunspot: Iterable[str] | None = None,
        msv: int | None = None,
        repairs: bool = False,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> Solution:
        """z(t) = A z(t−1) + B ε(t), with A n × n and B n × m: the unique stable solution, or a `VerdictError`.

        `order` may be 1, 2 or 3. With `repairs`, the error says what would cure the model. To select one
        solution of many, `sunspot` names the variables that carry sunspots, or `msv` is a candidate's id.
        """
        try:
            return self.at(values, std=std, log=log, **parameters).solve(order=order, sunspot=sunspot, msv=msv)
        except (ModelError, SteadyStateError, VerdictError) as error:
            if not repairs:
                raise
            from lede_cli.mending.advice import advised
            from lede_cli.mending.trials import GivenFile

            raise advised(
                error, GivenFile.of(self.request, self.execution({**(values or {}), **parameters}, std))
            ) from None

    def repair(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> Repairs:
        """Small edits of the file after which it solves, the likeliest first: `.rows`, and `.apply(1)` for its bytes.

        There are none if it solves already. If none is found, this raises the model's own failure.
        """
        from lede_cli.mending.trials import GivenFile
        from lede_cli.tasks.repair import Repairs

        return Repairs(GivenFile.of(self.request, self.execution({**(values or {}), **parameters}, std)), self.notify)

    def msv(
        self,
        values: Values | None = None,
        /,
        *,
        stable: bool = False,
        states_only: bool = False,
        limit: int | None = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> MsvSolutions:
        """Every real n × n matrix A with α0 A² + α1 A + α2 = 0: the minimal state variable solutions.

        `stable` keeps those with no explosive root, and `states_only` those that depend on the lagged variables
        alone. No more than `limit` are listed, 500 by default.
        """
        return self.at(values, std=std, log=log, **parameters).msv(stable=stable, states_only=states_only, limit=limit)

    def explain(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> Report:
        """Each root, whether it is solved forward or backward, and the restrictions of the saddle path."""
        return self.at(values, std=std, log=log, **parameters).explain()

    def path(
        self,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        linear: bool = False,
        start: Start = None,
        shocks: ShockInput = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> Series:
        """f(y(t+1), y(t), y(t−1), x(t)) = 0 for t = 1 … periods, with x known in advance, as period × variable.

        `path()["c"]` is in levels, from period 0. `periods` is the file's, else 200. `linear` solves the linearised
        model. `start` has levels for period 0, and `shocks` is a CSV file or a mapping of shocks to their levels.
        """
        return self.at(values, std=std, log=log, **parameters).path(periods, linear=linear, start=start, shocks=shocks)

    def occbin(
        self,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        shocks: ShockInput = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> PiecewisePath:
        """The piecewise linear path under `occbin_constraints`: `.piecewise["y"]`, `.linear["y"]`, `.regimes["zlb"]`.

        `periods` is the file's, else 100. `shocks` is a CSV file or a mapping of shocks to their values by period, and
        replaces the file's surprises. Raises `SearchError` if no consistent regimes are found.
        """
        from lede_cli.tasks.occbin import PiecewisePath

        return PiecewisePath(self._reading_on("occbin", {**(values or {}), **parameters}, std, log), periods, shocks)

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
        """Do the whole file's statements in order. The result has their tables in `report()`, and `errors`.

        `variables` and `shocks` pick what to show. Without `lists`, the statements' own lists are ignored.
        """
        from lede_cli.tasks.run import Run
        from lede_cli.tasks.statements import chooser

        positions(variables, self.variables, "variable")
        positions(shocks, self.shocks, "shock")
        model = self._reread(self.request._replace(whole=True))
        return Run(model.execution({**(values or {}), **parameters}, std), log, chooser(variables, shocks, lists))

    def solve_globally(
        self,
        values: Values | None = None,
        /,
        *,
        grid: Mapping[str, Iterable[float]] | None = None,
        nodes: int = 5,
        progress: Callable[[float, float], None] | None = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> GlobalSolution:
        """y = g(states, Markov state) on a grid, by time iteration: `solve_globally()["c"]` has an axis for each.

        `grid` maps endogenous states to their values, and `nodes` is the size of the chain made for each process.
        `progress` is called with the work done and its total.
        """
        from lede_cli.tasks.global_solution import GlobalSolution

        return GlobalSolution(self.at(values, std=std, log=log, **parameters), grid or {}, nodes, progress)

    def derive(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> Derivation:
        """The model with its first-order conditions written out: `.text()`, `.latex()` and `.equations`."""
        from lede_cli.tasks.derive import Derivation

        return Derivation(self.symbolic, self.at(values, std=std, log=log, **parameters))

    def under(self, regime: str) -> Model:
        """The same file with its planner under `commitment` or `discretion`."""
        position(regime, REGIMES, "regime")
        return self._reread(self.request._replace(regime=regime))

    def compare(
        self,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        variables: Names = None,
        shocks: Names = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> Comparison[Solution]:
        """The planner under commitment and under discretion: `solutions`, `responses` and `losses` by regime.

        `periods`, `variables` and `shocks` are those of the responses.
        """
        from lede_cli.tasks.compare import Comparison

        models = {regime: self.under(regime).at(values, std=std, log=log, **parameters) for regime in REGIMES}
        solutions = {regime: model.solve(repairs=True) for regime, model in models.items()}
        return Comparison(solutions, periods, variables, shocks)

    def closed_forms(
        self, values: Values | None = None, /, *, std: Values | None = None, log: Log = False, **parameters: float
    ) -> ClosedForms:
        """The linear system and its rule as formulas: `.linearization()` and `.rule()` give sympy matrices."""
        from lede_cli.tasks.closed_forms import ClosedForms

        return ClosedForms(self.symbolic, self.at(values, std=std, log=log, **parameters))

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
        log: Log = False,
        **parameters: float,
    ) -> Sweep:
        """The verdict at each point of a grid of parameter values: `sweep(grid).results()`.

        `grid` maps each swept parameter to its values. `reports` are moments to add, such as `std:y`. The work
        runs in `jobs` processes, or on the Dask cluster at `scheduler`. `progress` gets the points done and in all.
        """
        from lede_cli.tasks.sweep import Sweep

        return Sweep(
            self._uncalibrated({**(values or {}), **parameters}, std), log, grid, reports, jobs, scheduler, progress
        )
