"""The methods of `Model` that take it to data."""

from __future__ import annotations

import abc
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lede_cli.api.observed import ModelWithData
    from lede_cli.problem.problem import Log, Problem
    from lede_cli.tasks.decomposition import Decomposition
    from lede_cli.tasks.estimate import Estimate, Progress
    from lede_cli.tasks.identification import Identification
    from lede_cli.tasks.likelihood import Likelihood
    from lede_cli.tasks.smoothing import Smoothing

Values = Mapping[str, float]
# A file's name, a pandas frame, or a mapping of names to series. None is the model file's `datafile`.
Data = str | os.PathLike[str] | Mapping[str, Any] | Any


class DataMethods(abc.ABC):
    @abc.abstractmethod
    def _reading_on(self, goal: str, values: Values, std: Values | None, log: Log) -> Problem: ...

    def with_data(
        self,
        data: Data = None,
        values: Values | None = None,
        /,
        *,
        first_obs: int | str | None = None,
        nobs: int | None = None,
        presample: int | None = None,
        prefilter: bool | None = None,
        loglinear: bool | None = None,
        logdata: bool | None = None,
        lik_init: int | None = None,
        diffuse_filter: bool | None = None,
        xls_sheet: str | int | None = None,
        xls_range: str | None = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> ModelWithData:
        """The model at the file's first `estimation` or `calib_smoother`, with `data` in place of its `datafile`.

        `data` is a file, a pandas frame or a mapping of names to series. The options from `first_obs` to `xls_range`
        are Dynare's, and go before the statement's own. `first_obs` may be a date, such as `1984Q1`.
        """
        from lede_cli.api.observed import ModelWithData

        stated = {
            **{"first_obs": first_obs, "nobs": nobs, "presample": presample, "prefilter": prefilter},
            **{"loglinear": loglinear, "logdata": logdata, "xls_sheet": xls_sheet, "xls_range": xls_range},
        }
        if lik_init is not None or diffuse_filter:
            stated |= {"lik_init": lik_init or 1, "diffuse_filter": bool(diffuse_filter)}
        elif diffuse_filter is not None:
            stated["diffuse_filter"] = False
        options = {name: str(value) for name, value in stated.items() if value is not None}
        return ModelWithData(self._reading_on("data", {**(values or {}), **parameters}, std, log), data, options)

    def likelihood(
        self, values: Values | None = None, /, *, data: Data = None, std: Values | None = None, **parameters: float
    ) -> Likelihood:
        """log p(data | values), with the log prior: `likelihood().log_likelihood`. `with_data` has more options."""
        return self.with_data(data, {**(values or {}), **parameters}, std=std).likelihood()

    def smooth(
        self, values: Values | None = None, /, *, data: Data = None, std: Values | None = None, **parameters: float
    ) -> Smoothing:
        """E[y(t) | all the data]: `smooth().smoothed["y"]` is one path. `with_data` has more options."""
        return self.with_data(data, {**(values or {}), **parameters}, std=std).smooth()

    def decompose(
        self, values: Values | None = None, /, *, data: Data = None, std: Values | None = None, **parameters: float
    ) -> Decomposition:
        """Each shock's part in the smoothed history of each variable. `with_data` has more options."""
        return self.with_data(data, {**(values or {}), **parameters}, std=std).decompose()

    def identify(
        self, values: Values | None = None, /, *, data: Data = None, std: Values | None = None, **parameters: float
    ) -> Identification:
        """Which of the estimated values the observables can tell apart, and how well."""
        return self.with_data(data, {**(values or {}), **parameters}, std=std).identify()

    def estimate(
        self,
        values: Values | None = None,
        /,
        *,
        data: Data = None,
        draws: int | None = None,
        chains: int | None = None,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Progress | None = None,
        std: Values | None = None,
        **parameters: float,
    ) -> Estimate:
        """The mode of p(values | data) ∝ likelihood × prior, and draws from it: `estimate().mean["beta"]`.

        With no priors it is maximum likelihood. `draws` are kept for each of `chains`: 0 stops at the mode, and None
        goes on until they have converged. The same `seed` gives the same draws, in any number of `jobs` or on the
        Dask cluster at `scheduler`. `progress` gets the phase, the work done and its total.
        """
        model = self.with_data(data, {**(values or {}), **parameters}, std=std)
        return model.estimate(draws=draws, chains=chains, seed=seed, jobs=jobs, scheduler=scheduler, progress=progress)
