"""The log likelihood of the data, and the log prior, at one set of values."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.errors import Note, listing
from lede_cli.problem.estimation import ObservedModel
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, hidden, record_table
from lede_cli.tasks.singularity import filtered


class Likelihood(Result):
    """`log_likelihood`, `log_prior` and `log_posterior` are numbers; the last two are NaN if there are no priors.

    `contributions` has each period's log density, with NaN for those of the presample.
    """

    def __init__(self, model: ObservedModel) -> None:
        estimation, self._sample = model.estimation, model.sample
        self.contributions = filtered(model).contributions.copy()
        self.contributions[: self._sample.presample] = np.nan
        self.periods = len(self.contributions)
        self.log_likelihood = math.fsum(self.contributions[self._sample.presample :])
        self.log_prior = estimation.log_prior(model.values) if estimation.priors else math.nan
        for error in estimation.execution.refusals("posterior"):
            estimation.notify(Note(f"{error.message}; the log prior is left empty", error.place, warning=True))
            self.log_prior = math.nan
        self.log_posterior = self.log_likelihood + self.log_prior
        pairs = zip(estimation.estimated, model.values.tolist())
        if outside := [item for item, value in pairs if not item.lower <= value <= item.upper]:
            message = f"outside the bounds, where an estimate cannot be: {listing(item.name for item in outside)}"
            estimation.notify(Note(message, outside[0].place, warning=True))

    def _summary(self) -> str:
        return f"{self.log_likelihood:.6f} over {self.periods} periods"

    def report(self) -> Report:
        """The tables of `lede likelihood`."""
        sample, dates = self._sample, self._sample.dates
        totals = [self.log_likelihood, self.log_prior, self.log_posterior, self.periods]
        columns = [range(1, self.periods + 1), self.contributions.tolist(), *([dates.labels] if dates else [])]

        def picture() -> Multiples:
            x = dates.years if dates else np.arange(1, self.periods + 1)
            line = Line("", x[sample.presample :], self.contributions[sample.presample :])
            return Multiples([Panel("log likelihood of each period", [line], None)], "date" if dates else "period", "")

        span = f", {dates.labels[0]} to {dates.labels[-1]}" if dates else f", from row {sample.first}"
        skipped = f" The first {sample.presample} are filtered, and not summed." if sample.presample else ""
        names = ["period", "log_likelihood", "date"][: len(columns)]
        return Report(
            [
                record_table(
                    "likelihood",
                    "Likelihood",
                    ["log_likelihood", "log_prior", "log_posterior", "periods"],
                    lambda: [totals],
                ),
                hidden(record_table("contributions", "Each period's part", names, lambda: list(zip(*columns)))),
            ],
            [f"{self.periods} periods of {listing(sample.names, quote='')} in {sample.source}{span}.{skipped}"],
            picture,
        )
