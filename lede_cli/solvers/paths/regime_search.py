"""Finds the regimes that people foresee after one surprise: guess them, solve, test the conditions, and repeat."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.paths.regime_conditions import Conditions, Margins
from lede_cli.solvers.paths.regime_rules import RegimeRules, SingularRegime

# Work is counted in periods simulated, so that every machine gives up at the same guess.
_WORK = 250_000
_WORK_OF_A_PROBE = 3_000
_WORK_OF_A_GUESS = 40
_LONGEST_START = 40
_SHORTEST_LIMIT = 2_000

# Picks, from the periods and constraints whose regime is wrong, those to switch.
Update = Callable[[Array, Array], Array]


class Plan(NamedTuple):
    """Regimes that agree with their `path`. `binding` ends with the last period in which a constraint binds.

    `untested` marks the constraints whose `relax` condition is a tie in all their binding periods.
    """

    binding: Array
    path: Array
    untested: Array


class Stuck(NamedTuple):
    """Why a search ended. `marked` is periods × constraints: the regimes that are at fault."""

    why: Literal["cycle", "endless", "singular", "undefined", "inexact"]
    marked: Array


def ever(flags: Array) -> Array:
    """Whether each is true anywhere along the first axis."""
    return np.asarray(flags.any(axis=0))


def trimmed(binding: Array) -> Array:
    return binding[: int(np.flatnonzero(binding.any(axis=1)).max(initial=-1)) + 1]


def padded(binding: Array, periods: int) -> Array:
    longer = np.zeros((max(periods, len(binding)), binding.shape[1]), bool)
    longer[: len(binding)] = binding
    return longer


def _all_at_once(binding: Array, wrong: Array) -> Array:
    return wrong


def _curbed(binding: Array, wrong: Array) -> Array:
    """Binds wherever it should, but relaxes each constraint only in the last period that should."""
    slack = wrong & binding
    return (wrong & ~binding) | (slack & (slack[::-1].cumsum(axis=0)[::-1] == 1))


def _earliest(binding: Array, wrong: Array) -> Array:
    """Murty's rule, which cannot cycle on a complementarity problem that always has just one solution."""
    return wrong & (wrong.cumsum().reshape(wrong.shape) == 1)


class Search:
    """After the `shocks`, from the lagged values `start`."""

    def __init__(self, rules: RegimeRules, conditions: Conditions, start: Array, shocks: Array) -> None:
        self._rules, self._conditions, self._start, self._shocks = rules, conditions, start, shocks
        self._relaxed = np.zeros((0, len(conditions.strict)), bool)
        self._longest = max(2 * conditions.ahead, _SHORTEST_LIMIT)
        self._scale = conditions.largest_gaps(rules.path(self._relaxed, start, shocks))
        self.was_hard = False

    def plan(self, expected: Array, is_curbed: bool) -> Plan | Stuck:
        """Starts from the regimes that were `expected` before the surprise. A failure is that of the first method."""
        first, second = (_curbed, _all_at_once) if is_curbed else (_all_at_once, _curbed)
        found = self._iterate(expected, first, _WORK)
        if isinstance(found, Plan):
            return found
        # A smaller step cannot end a spell that lasts for ever.
        for update in (first, second, _earliest)[: 1 if found.why == "endless" else 3]:
            if isinstance(other := self._iterate(self._relaxed, update, _WORK // 4, ties_bind=False), Plan):
                return other
        self.was_hard, limit = True, self._rules.work + _WORK // 2
        for guess in itertools.takewhile(lambda _: self._rules.work < limit, self._single_spells()):
            if isinstance(other := self._iterate(guess, _all_at_once, _WORK_OF_A_PROBE // 4, ties_bind=False), Plan):
                return other
        return found

    def _single_spells(self) -> Iterator[Array]:
        """The shortest first, for each constraint alone and for all together."""
        count = self._relaxed.shape[1]
        for end in range(1, _LONGEST_START + 1):
            for begin, flags in itertools.product(
                range(min(end, 6)), [*np.eye(count, dtype=bool), True][: count + (count > 1)]
            ):
                guess = padded(self._relaxed, end)
                guess[begin:] = flags
                yield guess

    def rival(self, plan: Plan, expected: Array, is_thorough: bool) -> Plan | None:
        """Other regimes that agree with another path, if a short search from other guesses meets any."""
        guesses = [self._relaxed] if len(expected) else []
        for flags in np.eye(self._relaxed.shape[1], dtype=bool) if is_thorough else ():
            for periods in (len(plan.binding) + 1, 2 * len(plan.binding) + 8):
                guesses.append(padded(plan.binding, periods) | flags)
        for guess in (guess for guess in guesses if len(guess) * self._rules.work_of_a_step < _WORK):
            other = self._iterate(guess, _all_at_once, _WORK_OF_A_PROBE)
            if isinstance(other, Plan) and not other.untested.any() and self._differ(plan, other):
                return other
        return None

    def _differ(self, plan: Plan, other: Plan) -> bool:
        if np.array_equal(plan.binding, other.binding):
            return False
        rules, periods = self._rules, max(len(plan.path), len(other.path))
        ours, theirs = (rules.extended(each.path, periods) / rules.rule.units for each in (plan, other))
        return bool(np.abs(ours - theirs).max() > 1e-5 * np.abs(ours).max())

    def _wrong(self, binding: Array, margins: Margins, ties_bind: bool) -> Array:
        """Where `bind` holds in the relaxed regime, or `relax` in the other. So does a condition that has no value."""
        conditions, (gaps, noise) = self._conditions, margins
        holds = np.where(margins.ties, ~conditions.strict, ~(gaps < 0))
        # Binding then takes a clear margin, so that rounding cannot undo it.
        is_wary = conditions.at_rest.ties[0, :, 0] | (not ties_bind)
        binds = np.where(is_wary, ~(gaps[..., 0] <= 100 * noise[..., 0]), holds[..., 0])
        return np.where(binding, holds[..., 1], binds)

    def _iterate(self, guess: Array, update: Update, work: int, ties_bind: bool = True) -> Plan | Stuck:
        rules, limit = self._rules, self._rules.work + work
        tried: dict[bytes, Array] = {}
        while True:
            tried[guess.tobytes()] = guess
            rules.work += _WORK_OF_A_GUESS + self._conditions.ahead // 25
            try:
                path = rules.path(guess, self._start, self._shocks)
            except SingularRegime as singular:
                return Stuck("singular", _in_period(guess, singular.period))
            if not np.isfinite(path).all():
                return Stuck("endless", guess)
            margins = self._conditions.along(path, self._scale)
            binding = padded(guess, len(margins.gaps))
            wrong = self._wrong(binding, margins, ties_bind)
            if not wrong.any():
                if (period := rules.inexact_period(guess, self._start, self._shocks, path)) is not None:
                    return Stuck("inexact", _in_period(guess, period) if guess[period:][:1].any() else guess)
                return Plan(guess, path, ever(binding) & ~ever(binding & ~margins.ties[..., 1]))
            guess = trimmed(binding ^ update(binding, wrong))
            if len(guess) > self._longest or (rules.work > limit and len(guess) >= max(map(len, tried.values()))):
                return Stuck("endless", guess)
            if guess.tobytes() in tried or rules.work > limit:
                undefined = np.isnan(np.where(binding, margins.gaps[..., 1], margins.gaps[..., 0]))
                return Stuck("undefined", undefined) if undefined.any() else Stuck("cycle", _unsettled(tried, guess))


def _in_period(binding: Array, period: int) -> Array:
    return binding & (np.arange(len(binding)) == period)[:, None]


def _unsettled(tried: dict[bytes, Array], guess: Array) -> Array:
    """The regimes that differ among the guesses since this one was first tried, or else from the last."""
    keys = list(tried)
    cycle = [guess, *list(tried.values())[keys.index(guess.tobytes()) if guess.tobytes() in tried else -1 :]]
    stacked = np.array([padded(each, max(map(len, cycle))) for each in cycle])
    return ever(stacked) & ever(~stacked)
