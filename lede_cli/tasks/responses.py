"""Impulse responses as a result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note, UsageError, listing
from lede_cli.flags import is_offered
from lede_cli.problem.defaults import IRF_PERIODS
from lede_cli.problem.solved import SolvedModel
from lede_cli.report.named import Named, check_cells, picked, positions
from lede_cli.report.pictures import Gauge, Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table
from lede_cli.solvers.linear.first_order import with_exact_roots
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.tasks.basis import Basis

_ORIGIN = "from the steady state"


class Responses(Named):
    """`responses["e", "y"]` is the path of y after e, from period 1."""

    # The lower and upper responses that a picture shades between, and the share of draws that they hold.
    band: tuple[Responses, Responses] | None = None
    band_level = 0.0
    basis = Basis()

    def __init__(
        self,
        values: Array,
        shocks: Sequence[str],
        variables: Sequence[str],
        units: str,
        cause: str,
        caption: Callable[[str], str],
        gauges: Callable[[], dict[str, Gauge]] = dict,
    ) -> None:
        super().__init__(values, shock=shocks, variable=variables)
        self.shocks = shocks
        self.variables = variables
        self.units = f"{units} {_ORIGIN}"
        self.description = f"{self.units.capitalize()} after {cause}."
        self.caption = caption
        self.gauges = gauges

    def report(self) -> Report:
        """The tables of `lede irf`."""

        def parts() -> Iterator[Rows]:
            for shock, paths in zip(self.shocks, self.values):
                yield Rows([(shock, period + 1) for period in range(paths.shape[1])], paths.T)

        table = Table("irf", "Responses to", ["shock", "period"], self.variables, parts, grouped=True)
        return Report([table], [self.description], lambda: responses_picture({"": self}))

    def line(self, label: str, shock: str, variable: str) -> Line:
        """One response, ready to be drawn."""
        band = self.band and (self.band[0][shock, variable], self.band[1][shock, variable])
        return Line(label, np.arange(1, self.values.shape[2] + 1), self[shock, variable], band)


def overlay(models: Mapping[str, Responses], key: str = "model") -> Report:
    """Several models' responses in one table, with a first column `key`, and in one picture."""
    from lede_cli.report.overlay import stacked, union

    tables = stacked({label: responses.report().tables for label, responses in models.items()}, key)
    return Report(tables, union([r.description] for r in models.values()), lambda: responses_picture(models))


def responses_picture(models: Mapping[str, Responses]) -> Multiples:
    """A row of panels for each shock; or, if that would be too many, a line for each shock."""
    shocks = _captions(models, lambda r: r.shocks)
    variables = _captions(models, lambda r: r.variables)
    first = next(iter(models.values()))
    # Bands would hide each other, so they get panels of their own for as long as those fit.
    is_crowded = len(shocks) * len(variables) > 60 if first.band else len(variables) > 5 or len(shocks) > 6
    by_line = len(shocks) == 1 or is_crowded
    units = " or ".join(dict.fromkeys(r.units for r in models.values()))
    x_label = f"period (bands: {100 * first.band_level:g}% of the posterior)" if first.band else "period"
    gauges = _joint_gauges(list(models.values()))
    if list(models) == [""] and shocks and by_line and "bubble_1" not in shocks:
        panels = [Panel(title, [first.line(shocks[s], s, name) for s in shocks]) for name, title in variables.items()]
        return Multiples(panels, x_label, units).gauged(gauges, _ORIGIN)
    panels = [
        Panel(title, lines, row=caption)
        for shock, caption in shocks.items()
        for name, title in variables.items()
        if (
            lines := [
                r.line(label, shock, name) for label, r in models.items() if shock in r.shocks and name in r.variables
            ]
        )
    ]
    heading = ""
    if len(shocks) == 1:
        panels, heading = [panel._replace(row="") for panel in panels], f"Responses to {panels[0].row}"
    return Multiples(panels, x_label, units, heading=heading).gauged(gauges, _ORIGIN)


def _captions(models: Mapping[str, Responses], names: Callable[[Responses], Sequence[str]]) -> dict[str, str]:
    """A long name serves for all the models, if any of them has one."""
    found: dict[str, str] = {}
    for responses in models.values():
        found |= {name: max(found.get(name, ""), responses.caption(name), key=len) for name in names(responses)}
    return found


def _joint_gauges(models: Sequence[Responses]) -> dict[str, Gauge]:
    each: dict[str, list[Gauge]] = {}
    for responses in models:
        for name, gauge in responses.gauges().items():
            units = gauge.units or responses.units.removesuffix(f" {_ORIGIN}")
            each.setdefault(name, []).append(gauge._replace(units=units))
    return {
        name: Gauge(max(gauge.noise for gauge in own), " or ".join(dict.fromkeys(gauge.units for gauge in own)))
        for name, own in each.items()
    }


def _gauges(solution: SolvedModel, rows: Indices, impulses: Array, summed: int) -> dict[str, Gauge]:
    """`summed` is the number of periods of a cumulative response, and otherwise 0."""
    from lede_cli.tasks.gauges import own_units, rule_gauges

    info = solution.info
    units = own_units(info.logged[: len(info.shown)], info.is_percent, "deviations", "cumulative " * bool(summed))
    return rule_gauges(solution, rows, info.scale * max(summed, 1), units, impulses)


def impulse_responses(
    solution: SolvedModel,
    periods: int | None = None,
    size: float | None = None,
    cumulative: bool = False,
    bubbles: bool = False,
    variables: Iterable[str] | None = None,
    shocks: Iterable[str] | None = None,
) -> Responses:
    """z(t) = A^(t−1) B ε, as shock × variable × period. `Solution.irf` describes the arguments."""
    info = solution.info
    if periods is None:
        periods = info.problem.defaults.periods if info.problem else IRF_PERIODS
    rows = positions(variables, info.shown, "variable")
    impulses, chosen, cause = _impulses(solution, shocks, size)
    check_cells(periods, len(rows if solution.order == 1 else solution.variables), len(chosen))
    paths = solution.response_paths(impulses, periods, rows)
    names = picked(info.shocks, chosen)
    if bubbles:
        from lede_cli.solvers.linear import decoupling

        check_cells(periods, len(info.shown), len(chosen) + solution.determinacy.explosive)
        added = decoupling.bubbles(
            info.system, with_exact_roots(info.system, solution.determinacy), len(info.shown), periods
        )[:, rows]
        paths, names = np.concatenate((paths, added)), (*names, *(f"bubble_{n + 1}" for n in range(len(added))))
        if not len(added):
            info.notify(Note("the model has no finite explosive root that moves its variables, and so no bubble"))
    if size is None and info.problem and info.problem.defaults.options.flag("relative_irf"):
        hint = "; --size sets the size of the shock" * is_offered("--size")
        info.notify(Note(f"the file's `relative_irf` is not applied{hint}"))
    units = f"cumulative {solution.reported_units}" if cumulative else solution.reported_units
    with np.errstate(all="ignore"):
        paths = paths.cumsum(axis=2) if cumulative else paths
        paths = paths * info.scale if info.is_percent else paths
    if solution.order == 3 and solution.curved:
        cause += ", on average over the ergodic distribution"
    responses = Responses(
        paths,
        names,
        picked(info.shown, rows),
        units,
        cause,
        info.caption,
        partial(_gauges, solution, rows, impulses, periods * cumulative),
    )
    covariance = info.covariance()
    has_unit_shocks = size is None and impulses.any() and not covariance.diagonal()[chosen].any()
    responses.basis = Basis.of(info, rows, covariance)._replace(has_unit_shocks=bool(has_unit_shocks))
    return responses


def _impulses(solution: SolvedModel, shocks: Iterable[str] | None, size: float | None) -> tuple[Array, Indices, str]:
    """The innovations of period 1, a column for each chosen shock; those shocks; and their size in words."""
    info = solution.info
    chosen = positions(shocks, info.shocks, "shock")
    if size is not None and not math.isfinite(size):
        raise UsageError("the size of a shock must be a finite number")
    if not info.shocks:
        info.notify(Note("the model has no shocks, so there are no responses"))
    covariance = info.covariance()
    factor, active = cholesky(covariance), covariance.diagonal() > 0
    if np.count_nonzero(factor) > np.count_nonzero(factor.diagonal()):
        info.notify(Note("correlated shocks are made orthogonal by Cholesky, in the order of declaration"))
    if len(chosen) and not active[chosen].any():
        if size is None:
            lack = "no shock has a variance" if shocks is None else "the chosen shocks have no variance"
            info.notify(Note(f"{lack}, so these are unit shocks"))
        size = 1.0 if size is None else size
    elif size is None or shocks is None:
        if left_out := picked(info.shocks, chosen[~active[chosen]]):
            info.notify(Note(f"left out, for lack of a variance: {listing(left_out, 5)}"))
        chosen = chosen[active[chosen]]
    if size is None:
        return factor[:, chosen], chosen, "a shock of one standard deviation"
    own = factor.diagonal()
    unit = np.divide(factor, own, out=np.eye(len(own)), where=own > 0)
    return size * unit[:, chosen], chosen, f"a shock of {size:g}"
