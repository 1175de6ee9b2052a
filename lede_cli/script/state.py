"""The values that a file's statements have set so far."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lede_cli.arrays import Array
from lede_cli.language import syntax as s
from lede_cli.language.options.treatments import Treatment
from lede_cli.matlab.unknown import Unknown
from lede_cli.solvers.grids.chains import Chain

Scalar = float | Unknown
# Why a value is unknown if Dynare would have NaN for it.
NOT_A_NUMBER = "is not a number"
NOT_REAL = "is not a real number"


class KnownShock(NamedTuple):
    """Values of a shock from period `first` on. `scales` is for `mshocks`, which multiplies.

    `learnt` is the period in which they become known.
    """

    at: int
    source: int
    first: int
    last: int
    values: Array
    scales: bool
    learnt: int = 1


class News(NamedTuple):
    """A shock's new level for good, from the period in which it is learnt."""

    at: int
    learnt: int
    source: int
    value: Scalar


class Series(NamedTuple):
    """A data file's values: a row for each variable and shock, with NaN for what the file lacks."""

    at: int
    name: str
    values: Array


class Refusal(NamedTuple):
    """An option in force that lede cannot obey."""

    at: int
    treatment: Treatment


class EstimatedLine(NamedTuple):
    """A line of `estimated_params`, with what later blocks have changed in it. None is a field left empty.

    `shape` is empty without a prior. `moments` are the prior's mean, standard deviation, and third and fourth fields.
    """

    at: int
    name: str
    start: Scalar | None = None
    lower: Scalar | None = None
    upper: Scalar | None = None
    shape: str = ""
    moments: tuple[Scalar | None, ...] = ()


class ParameterValues(NamedTuple):
    """What `--params` or a mode file holds. An old mode file has no `names`, and follows `estimated_params`."""

    source: str
    names: tuple[str, ...] | None
    values: tuple[float, ...]
    is_mode_file: bool = False


class DataSetup(NamedTuple):
    """What the file says of its data. `unread` are the statements that were passed over, or that have a fault."""

    observed: tuple[s.Entry, ...] = ()
    estimated: tuple[EstimatedLine, ...] = ()
    uses_calibration: bool = False
    trends: tuple[s.Call, ...] = ()
    groups: tuple[tuple[str, s.GroupItem], ...] = ()
    unread: tuple[s.Unsupported, ...] = ()


class RuleSetup(NamedTuple):
    """What `osr` is to do. `weights` are by pair of variables, and `bounds` by parameter, with their line's place."""

    parameters: tuple[s.Entry, ...] = ()
    weights: tuple[tuple[int, int, Scalar], ...] = ()
    bounds: tuple[tuple[str, Scalar, Scalar, int], ...] = ()


@dataclass
class State:
    """`levels` holds the variables, then the shocks: guesses until `steady` replaces them.

    `initial` is what `levels` was when `endval` began, and `history` is `histval`, by source and period.
    `lost` names the parts that a skipped line may have changed: `covariance`, `history` or `path`.
    MATLAB keeps its own copy of each parameter: `variables` are those that it has yet to be given.
    `set_up` is the state at `perfect_foresight_setup`. `arrays` are `oo_.endo_simul` and `oo_.exo_simul`,
    if MATLAB code has edited them. `measurement_errors` are as `covariances`, by the variables' numbers.
    `correlations` has each `corr` of a shocks block and its place, by the two sources.
    `held` is `conditional_forecast_paths`, by variable and period.
    `surprises` are those of `shocks(surprise)`, and `surprises_set_up` what they were at `occbin_setup`.

    The last five are for warnings of unused values. `written` has the place of each level that the last initval
    or endval gave and no `steady` has replaced, and `assigned` each parameter's last assignment and its place.
    `replaced` has the file's own last value for each that the user gave, and where it changed after an initval.
    """

    parameters: list[Scalar]
    levels: list[Scalar]
    variables: dict[str, Any] = field(default_factory=dict)
    initial: list[Scalar] | None = None
    history: dict[tuple[int, int], Scalar] | None = None
    covariances: dict[tuple[int, int], tuple[Scalar, int]] = field(default_factory=dict)
    known_shocks: tuple[KnownShock, ...] = ()
    options: dict[str, s.Option | Unknown] = field(default_factory=dict)
    homotopy: s.Command | None = None
    chains: Mapping[str, Chain] = field(default_factory=dict)
    set_up: State | None = None
    arrays: tuple[Array, Array] | None = None
    lost: dict[str, Unknown] = field(default_factory=dict)
    refusals: dict[str, Refusal] = field(default_factory=dict)
    series: Series | None = None
    news: tuple[News, ...] = ()
    measurement_errors: dict[tuple[int, int], tuple[Scalar, int]] = field(default_factory=dict)
    correlations: Mapping[tuple[int, int], tuple[Scalar, int]] = field(default_factory=dict)
    data: DataSetup = field(default_factory=DataSetup)
    rule: RuleSetup = field(default_factory=RuleSetup)
    held: Mapping[tuple[str, int], Scalar] = field(default_factory=dict)
    surprises: tuple[KnownShock, ...] = ()
    surprises_set_up: tuple[KnownShock, ...] = ()
    replaced: Mapping[str, tuple[Scalar, int | None]] = field(default_factory=dict)
    written: Mapping[int, int] = field(default_factory=dict)
    assigned: dict[str, tuple[Scalar, int]] = field(default_factory=dict)
    overruled: list[tuple[int, str]] = field(default_factory=list)
    last_block: s.Command | None = None

    def copy(self) -> State:
        return replace(
            self,
            parameters=self.parameters.copy(),
            levels=self.levels.copy(),
            variables={},
            covariances=self.covariances.copy(),
            measurement_errors=self.measurement_errors.copy(),
            options=self.options.copy(),
            lost=self.lost.copy(),
            refusals=self.refusals.copy(),
            assigned=self.assigned.copy(),
        )
