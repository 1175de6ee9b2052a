"""Several models, or one model at several values, to be compared."""

from __future__ import annotations

import functools
import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING

from lede_cli.api.loaded import PathLike, finite
from lede_cli.api.model import Model, load
from lede_cli.compiled.records import sunspot_names
from lede_cli.errors import LedeError, ModelErrors, Note, UsageError, listing
from lede_cli.report.named import Names, position, positions
from lede_cli.report.ordering import in_order as in_order
from lede_cli.report.overlay import union
from lede_cli.tasks.variants import Overlay, R

if TYPE_CHECKING:
    from lede_cli.problem.problem import Log
    from lede_cli.problem.start import Start
    from lede_cli.tasks.forecast import Forecast
    from lede_cli.tasks.moments import Moments
    from lede_cli.tasks.responses import Responses
    from lede_cli.tasks.series import Series, ShockInput
    from lede_cli.tasks.steady import SteadyState

MOST_VARIANTS = 1000
# The values of one name. In a mapping, each has the text that stands for it in a label.
Axis = Iterable[float] | Mapping[str, float]


def variants(*models: Model | PathLike | Mapping[str, Model]) -> Variants:
    """Models or files to compare, labelled by their files' names; or a mapping of labels to models.

    `variants(model).vary(beta=[0.98, 0.99]).irf()` compares calibrations.
    """
    if len(models) == 1 and isinstance(models[0], Mapping):
        return Variants(models[0])
    loaded = [load(model) if isinstance(model, str | os.PathLike) else model for model in models]
    own = [model for model in loaded if isinstance(model, Model)]
    if not own or len(own) < len(loaded):
        raise UsageError("give models or files to compare, or one mapping of labels to models")
    return Variants(dict(zip(_labels([model.name for model in own]), own)), is_named=len(own) > 1)


def _labels(names: Sequence[str]) -> Sequence[str]:
    """Without folder and suffix, unless those are what tells two files apart."""
    if twice := {name for name in names if names.count(name) > 1}:
        raise UsageError(f"{listing(sorted(twice))} is given more than once")
    stems = [PurePath(name).stem for name in names]
    return stems if len(set(stems)) == len(stems) else names


class Variants(Mapping[str, Model]):
    """Models by their labels. Each method gives an `Overlay`, with the result of each and one report of them all.

    A method's arguments are those of `Model` and `Solution`. Each model shows those of `variables` and `shocks` that
    it has. If one fails, its error is raised, and names it.
    """

    def __init__(self, models: Mapping[str, Model], is_named: bool = True, is_varied: bool = False) -> None:
        if not models:
            raise UsageError("there is no model to compare")
        self._models, self._is_named, self._is_varied = dict(models), is_named, is_varied
        self._notify = next(iter(models.values())).notify

    def __getitem__(self, label: str) -> Model:
        position(label, list(self._models), "variant")
        return self._models[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)

    def __repr__(self) -> str:
        return f"<Variants: {'; '.join(self)}>"

    def vary(self, values: Mapping[str, Axis] | None = None, /, **parameters: Axis) -> Variants:
        """A variant of each model for each value, or each combination of values: `vary(beta=[0.98, 0.99])`.

        A name is a parameter's, or `stderr e` or `e` for the standard deviation of a shock.
        """
        axes = {" ".join(name.split()): _axis(name, axis) for name, axis in {**(values or {}), **parameters}.items()}
        if len(self) * math.prod(map(len, axes.values())) > MOST_VARIANTS:
            raise UsageError(f"at most {MOST_VARIANTS:,} variants can be compared; `sweep` takes larger grids")
        models, combinations = {}, itertools.product(*(axis.items() for axis in axes.values()))
        for (label, model), chosen in itertools.product(self.items(), combinations):
            try:
                for name, (_, value) in zip(axes, chosen):
                    model = _with_value(model, name, value)
            except LedeError as error:
                raise _named(error, label) if self._is_named else error from None
            parts = [f"{name}={text}" for name, (text, _) in zip(axes, chosen)]
            models[", ".join([label] * (self._is_named or not parts) + parts)] = model
        return Variants(models, self._is_named or bool(axes), self._is_varied or bool(axes))

    def each(self, compute: Callable[[Model], R]) -> Overlay[R]:
        """Any other result: `each(lambda model: model.solve(msv=2).irf())`."""
        results, heard = {}, {label: list[Note]() for label in self}
        models = {label: model.telling(heard[label].append) for label, model in self.items()}
        try:
            for label, model in models.items():
                try:
                    results[label] = compute(model)
                except LedeError as error:
                    heard = {other: heard[other] for other in (*results, label)}
                    raise _named(error, label) from None
        finally:
            self._pass_on(heard)
            for label, model in models.items():
                model.listen(functools.partial(self._pass_on_late, label))
        overlay = Overlay(results, self._notify)
        if self._is_varied:
            overlay.refuse_unit_shocks()
        return overlay

    def _pass_on_late(self, label: str, note: Note) -> None:
        """From a table that is computed as it is written."""
        self._notify(note._replace(message=f"under `{label}`: {note.message}") if note.warning else note)

    def _pass_on(self, heard: Mapping[str, list[Note]]) -> None:
        """A note that holds for all is given once, and any other names its variants."""
        for note in dict.fromkeys(note for notes in heard.values() for note in notes):
            labels = [label for label, notes in heard.items() if note in notes]
            is_shared = len(labels) == len(heard) > 1 or len(self) == 1
            self._notify(note if is_shared else note._replace(message=f"under {listing(labels)}: {note.message}"))

    def check_names(self, variables: Names, shocks: Names = None) -> None:
        """Each must be in at least one of the models."""
        positions(variables, union(model.variables for model in self.values()), "variable")
        positions(shocks, union(map(_shocks, self.values())), "shock")

    def shocks_drawn(self) -> list[str]:
        """The `among` of a simulation in which a shock has the same draws in each model, if one is needed."""
        lists = {model.shocks for model in self.values()}
        if not any(set(first) & set(second) for first, second in itertools.combinations(lists, 2)):
            return []
        message = "a shock has the same draws in each model that has it, so these are not the draws of a run alone"
        self._notify(Note(message))
        return union(model.shocks for model in self.values())

    def steady(self) -> Overlay[SteadyState]:
        """Each steady state: `steady()["beta=0.98"]["k"]`."""
        return self.each(lambda model: model.steady())

    def irf(
        self,
        periods: int | None = None,
        *,
        size: float | None = None,
        cumulative: bool = False,
        variables: Names = None,
        shocks: Names = None,
        order: int = 1,
        log: Log = False,
    ) -> Overlay[Responses]:
        """Each variant's impulse responses."""
        self.check_names(variables, shocks)
        return self.each(
            lambda model: model.solve(order=order, log=log).irf(
                periods,
                size=size,
                cumulative=cumulative,
                variables=among(variables, model.variables, "variable"),
                shocks=among(shocks, model.shocks, "shock"),
            )
        )

    def moments(
        self,
        lags: int | None = None,
        *,
        filter: str | None = None,
        horizons: Sequence[int] | None = None,
        pruning: bool | None = None,
        variables: Names = None,
        order: int = 1,
        log: Log = False,
    ) -> Overlay[Moments]:
        """Each variant's exact moments."""
        self.check_names(variables)
        return self.each(
            lambda model: model.solve(order=order, log=log).moments(
                lags,
                filter=filter,
                horizons=horizons,
                pruning=pruning,
                variables=among(variables, model.variables, "variable"),
            )
        )

    def simulate(
        self,
        periods: int | None = None,
        *,
        seed: int = 0,
        burn: int = 0,
        shocks: ShockInput = None,
        start: Start = None,
        variables: Names = None,
        order: int = 1,
        log: Log = False,
    ) -> Overlay[Series]:
        """Each variant's history, from the same random draws."""
        self.check_names(variables)
        drawn = self.shocks_drawn() if shocks is None or burn else []
        return self.each(
            lambda model: model.solve(order=order, log=log).simulate(
                periods,
                seed=seed,
                burn=burn,
                shocks=shocks,
                start=start,
                variables=among(variables, model.variables, "variable"),
                among=drawn,
            )
        )

    def forecast(
        self, periods: int = 20, *, start: Start = None, level: float = 0.9, variables: Names = None, log: Log = False
    ) -> Overlay[Forecast]:
        """Each variant's expected path, with its band."""
        self.check_names(variables)
        return self.each(
            lambda model: model.solve(log=log).forecast(
                periods, start=start, level=level, variables=among(variables, model.variables, "variable")
            )
        )

    def path(
        self,
        periods: int | None = None,
        *,
        linear: bool = False,
        start: Start = None,
        shocks: ShockInput = None,
        variables: Names = None,
        log: Log = False,
    ) -> Overlay[Series]:
        """Each variant's perfect-foresight path."""
        self.check_names(variables)
        return self.each(
            lambda model: model.at(log=log).path(
                periods,
                linear=linear,
                start=start,
                shocks=shocks,
                variables=among(variables, model.variables, "variable"),
            )
        )


def among(wanted: Names, names: Sequence[str], kind: str) -> list[str] | None:
    """Those of the wanted variables or shocks that one of the models has."""
    if wanted is None:
        return None
    asked = [wanted] if isinstance(wanted, str) else list(wanted)
    if not (kept := [name for name in asked if name in names]):
        raise UsageError(f"the model has no {kind} {' or '.join(f'`{name}`' for name in asked)}")
    return kept


def _shocks(model: Model) -> tuple[str, ...]:
    return model.shocks + sunspot_names(model.script.model.sunspot_carriers)


def _axis(name: str, values: Axis) -> dict[str, float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise UsageError(f"`{name}` needs a list of values, not {values!r}")
    numbers = [finite(name, value) for value in (values.values() if isinstance(values, Mapping) else values)]
    axis = dict(zip(values if isinstance(values, Mapping) else (f"{number:.15g}" for number in numbers), numbers))
    if not axis or len(axis) < len(numbers):
        raise UsageError(f"`{name}` needs at least one value, and each only once")
    return axis


def _with_value(model: Model, name: str, value: float) -> Model:
    shock = name.removeprefix("stderr ")
    shocks = _shocks(model)
    if shock != name:
        position(shock, shocks, "shock")
    elif shock not in shocks:
        position(name, model.parameters + model.shocks, "parameter or shock")
    if any(target.parameter == name for target in model.targets):
        raise UsageError(f"`{name}` cannot be both varied and calibrated")
    return model.with_values(std={shock: value}) if shock in shocks else model.with_values({name: value})


def _named(error: LedeError, label: str) -> LedeError:
    if isinstance(error, ModelErrors):
        return ModelErrors([_named(each, label) for each in error.errors])
    error.message = f"under `{label}`: {error.message}"
    error.args = (error.message, *error.args[1:])
    return error
