"""The modes of a density, from several starts."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError
from lede_cli.solvers.posterior.climbing import Climb, Point, climb
from lede_cli.solvers.posterior.coordinates import Coordinates, typical_sizes
from lede_cli.solvers.posterior.density import Progress, Target, silent
from lede_cli.solvers.posterior.peaks import Mode, Peak
from lede_cli.workers import Crew

__all__ = ["Mode", "find_modes"]

# Starts are made a few at a time whatever `jobs` is, as each makes use of what the earlier ones found.
_WAVE = 2
_MOST_MODES = 6
_TRIES = 200


class _Effort(NamedTuple):
    """Between the `fewest` and the `most` starts, as `gradients` allow.

    A wide mode is taken to be able to hold the mass from `width` lower for each parameter.
    """

    gradients: int
    fewest: int
    most: int
    width: float

    def depth(self, size: int) -> float:
        """A top this far below the highest is taken to hold no mass."""
        return 7 + self.width * size


_QUICK, _THOROUGH = _Effort(500, 3, 17, 0.03), _Effort(1500, 9, 33, 1.0)


class _Start(NamedTuple):
    """A start at `centre` if `seed` is None, else at a random point. `known` are the tops found so far."""

    centre: Array
    seed: tuple[int, int] | None
    known: list[Climb]
    depth: float


def find_modes(
    target: Target,
    start: Array,
    *,
    seed: int = 0,
    search: bool = True,
    thorough: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Mode]:
    """The distinct modes that could hold some mass, highest first. Without `search`, just the curvature at `start`.

    A `thorough` search makes three times as many starts, which is worth while if draws are to follow.
    """
    start, report = np.asarray(start, float), progress or silent
    if not search:
        if not math.isfinite(target.density.value(start)):
            raise _no_start(target, start, "the starting values")
        with np.errstate(all="ignore"):
            return [Peak(target, start, typical_sizes(target, start) / 10).mode()]
    with Crew(target, min(jobs, _WAVE), scheduler) as crew, np.errstate(all="ignore"):
        tops = _tops(crew, target, start, seed, _THOROUGH if thorough else _QUICK, report)
        coordinates = _coordinates(target, start)
        tasks = [
            (coordinates.parameters(top.point.x), _scales(coordinates, top), top is tops[0] or top.beyond is not None)
            for top in tops
        ]
        modes: list[Mode] = []
        report("curvature", 0, len(tasks))
        for mode in crew.map(_finish, tasks):
            modes.append(mode)
            report("curvature", len(modes), len(tasks))
        best = max(modes, key=lambda mode: mode.height)
        if best.height > modes[0].height + 1e-6:
            modes.insert(0, _finish(target, (best.x, 1 / np.sqrt(np.linalg.inv(best.spread).diagonal()), True)))
        return _distinct(target, [modes[0], *sorted(modes[1:], key=lambda mode: -mode.height)])


def _no_start(target: Target, start: Array, where: str) -> SearchError:
    cause = target.density.why(start)
    what = "posterior" if target.priors else "likelihood"
    return SearchError(f"the {what} is zero at {where}" + (f" ({cause})" if cause else ""))


def _coordinates(target: Target, start: Array) -> Coordinates:
    return Coordinates(target, start, typical_sizes(target, start))


def _scales(coordinates: Coordinates, top: Climb) -> Array:
    return np.abs(coordinates.slopes(top.point.x)) / np.sqrt(np.abs(top.precision.diagonal()))


def _tops(crew: Crew, target: Target, start: Array, seed: int, effort: _Effort, report: Progress) -> list[Climb]:
    """The ends of the climbs that are worth finishing, highest first."""
    # More parameters come with a larger model, whose gradients cost more.
    budget = effort.gradients * min(1, 20 / len(start))
    depth, made, spent = effort.depth(len(start)), 0, 0
    tops: list[Climb] = []
    report("mode", 0, planned := effort.fewest)
    while made < planned or (made < effort.most and not tops):
        seeds = [(seed, made + number) for number in range(_WAVE)] if made else [None]
        for end in crew.map(_ascend, [_Start(start, each, list(tops), depth) for each in seeds]):
            made, spent = made + 1, spent + (end.evaluations if end else 0)
            if end and not end.abandoned:
                tops = sorted([*tops, end], key=lambda top: -top.point.value)
            affordable = int(budget * made / max(spent, 1) - 1) // _WAVE * _WAVE + 1
            planned = min(max(affordable, effort.fewest), effort.most)
            report("mode", made, max(made, planned))
    if not tops:
        raise _no_start(target, start, "the starting values, and at every other start that was tried")
    coordinates, kept = _coordinates(target, start), tops[:1]
    for top in tops[1:]:
        ends = [(coordinates.parameters(each.point.x), each.point.value) for each in (top, *kept)]
        high = top.point.value > tops[0].point.value - depth
        # Climbs stop all along an edge, and going on from there is slow.
        spare = top.beyond is not None and sum(each.beyond is not None for each in kept) > 1
        if (
            high
            and not spare
            and len(kept) < _MOST_MODES
            and not any(_joined(target, ends[0], other) for other in ends[1:])
        ):
            kept.append(top)
    return kept


@np.errstate(all="ignore")
def _ascend(target: Target, start: _Start) -> Climb | None:
    """A climb in unbounded coordinates, or None if no point with a density was found to start from."""
    coordinates, size = _coordinates(target, start.centre), len(start.centre)
    if (u := _first_point(coordinates, start)) is None:
        return None
    best = max((top.point.value for top in start.known), default=-math.inf)

    def abandon(point: Point, in_sight: float) -> bool:
        if best - point.value > start.depth + 300 * in_sight:
            return True
        for top in start.known:
            gap, drop = point.x - top.point.x, top.point.value - point.value
            if (
                top.beyond is None
                and 0 < drop < 1 + size / 8
                and gap @ top.precision @ gap < min(3 * drop, 1 + size / 4)
            ):
                return True
        return False

    bounds, spent = (np.full(size, -math.inf), np.full(size, math.inf)), 0
    precision = 10 * np.eye(size)
    # The Jacobian is a barrier that keeps the first steps from the bounds, where the slope in u dies away.
    for jacobian, tolerance in ((1.0, 0.05), (0.0, 1e-7 if start.seed is None else 1e-5)):

        def objective(u: Array, jacobian: float = jacobian) -> tuple[float, Array]:
            return coordinates.with_gradient(u, jacobian)

        if not math.isfinite((point := Point(u, *objective(u))).value):
            return None
        longest = np.where(coordinates.between | coordinates.beside, 1, np.maximum(1, np.abs(u)))
        end = climb(
            objective,
            point,
            precision,
            bounds,
            tolerance=tolerance,
            budget=100 + 10 * size,
            longest=longest,
            abandon=None if jacobian else abandon,
        )
        u, precision, spent = end.point.x, end.precision, spent + end.evaluations + 1
    return end._replace(evaluations=spent)


def _first_point(coordinates: Coordinates, start: _Start) -> Array | None:
    """The given start, or a draw from the priors; without priors, a point about the start."""
    target = coordinates.target
    centre = coordinates.of(start.centre, 1e-6)
    if start.seed is None:
        candidates = [centre, coordinates.of(start.centre)]
    else:
        random, shape = np.random.default_rng(start.seed), (_TRIES, len(centre))
        candidates = list(coordinates.of(start.centre, 1e-2) + random.normal(size=shape) * random.uniform(0.2, 1.5))
        if target.priors:
            shares = random.uniform(0.02, 0.98, shape)
            x = np.array([prior.quantile(column) for prior, column in zip(target.priors, shares.T)]).T
            drawn = np.where((x > target.lower) & (x < target.upper), coordinates.of(x), candidates)
            # If the priors' own draws have no density, the later tries lean ever more toward the start.
            candidates = list(centre + (drawn - centre) * np.linspace(2, 0.01, _TRIES).clip(max=1)[:, None])
    return next((u for u in candidates if math.isfinite(target.density.value(coordinates.parameters(u)))), None)


@np.errstate(all="ignore")
def _finish(target: Target, task: tuple[Array, Array, bool]) -> Mode:
    peak = Peak(target, *task)
    peak.refine()
    return peak.mode()


def _joined(target: Target, first: tuple[Array, float], second: tuple[Array, float]) -> bool:
    """Whether no valley lies on the line between two points, each given with its height."""
    floor = min(first[1], second[1]) - 1e-3
    return all(target.density.value(first[0] + share * (second[0] - first[0])) > floor for share in (0.5, 0.15, 0.85))


def _distinct(target: Target, modes: list[Mode]) -> list[Mode]:
    kept = modes[:1]
    for mode in modes[1:]:
        # The line between two points of a ridge or an edge that bends does not stay on it.
        twin = any(
            (other.flat or (other.edge and mode.edge)) and abs(other.height - mode.height) < 1e-3 for other in kept
        )
        if twin or (mode.edge and not mode.converged):
            continue
        if not any(_joined(target, (mode.x, mode.height), (other.x, other.height)) for other in kept):
            kept.append(mode)
    masses = np.array([mode.height + np.linalg.slogdet(mode.spread)[1] / 2 for mode in kept])
    shares = np.exp(masses - np.logaddexp.reduce(masses))
    return [mode._replace(share=float(share)) for mode, share in zip(kept, shares)]
