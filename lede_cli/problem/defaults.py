"""What the file's computing statement asks for, which flags and arguments override."""

from __future__ import annotations

from lede_cli.errors import ModelError, Note, Place, listing, suggestion
from lede_cli.flags import is_offered
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.options.fields import PASSBAND
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.script.unused import warn_of_other_shocks
from lede_cli.solvers.linear.first_order import DEFAULT_CUT

IRF_PERIODS = 40
LAGS = 5


class Defaults:
    def __init__(self, execution: Execution, command: s.Command | None) -> None:
        self._execution = execution
        self._command = command
        self.options = Options(execution)

    def place(self, option: str) -> Place | None:
        return self.options.place(option)

    @property
    def loglinear(self) -> bool:
        """Dynare's path solvers have no such option, and pass over one that is still in force."""
        is_path = self._command is not None and self._command.keyword in keywords.PATH_SOLVERS
        return not is_path and self.options.flag("loglinear")

    @property
    def cut(self) -> float:
        return self.options.number("qz_criterium", DEFAULT_CUT)

    @property
    def periods(self) -> int:
        return self.options.count("irf", 0) or IRF_PERIODS

    @property
    def lags(self) -> int:
        return self.options.count("ar", 0) or LAGS

    @property
    def variables(self) -> list[str] | None:
        entries = self._command.entries if self._command else ()
        return [entry.name for entry in entries if entry.name in self._execution.model.shown] or None

    @property
    def shocks(self) -> list[str] | None:
        names, declared = self.options.names("irf_shocks"), self._execution.model.shocks
        for name in names:
            if name not in declared:
                raise ModelError(f"`{name}` is not a shock{suggestion(name, declared)}", self.place("irf_shocks"))
        return names or None

    @property
    def filter(self) -> str:
        for error in self._execution.refusals("filter"):
            raise ModelError(error.message + "; choose another with --filter" * is_offered("--filter"), error.place)
        if self.options.flag("bandpass_filter"):
            return "band=" + ":".join(map(repr, self.options.numbers(PASSBAND) or (6, 32)))
        smoothing = self.options.number("hp_filter", 0)
        return f"hp={smoothing!r}" if smoothing else "none"

    @property
    def order(self) -> int:
        """What Dynare would use: 2 for a `stoch_simul` or `ramsey_policy` that names none."""
        is_simulation = self._command is not None and self._command.keyword in ("stoch_simul", "ramsey_policy")
        if self._execution.model.linear or not self._command:
            return 1
        return self.options.count("order", 1) if "order" in self._command.options else 1 + is_simulation

    @property
    def pruning(self) -> bool:
        return self.options.flag("pruning")

    def review(self, order: int) -> None:
        """Say where the result differs from what the file asks for, or refuse if it would mislead."""
        self._execution.require_part("rule", "the solution")
        if self._command and self._command.keyword == "stoch_simul":
            warn_of_other_shocks(self._execution, "stoch_simul")
        notify, model = self._execution.notify, self._execution.model
        if self.order > order:
            hint = f"; --order {self.order} gives it" if self.order <= 3 and is_offered("--order") else ""
            notify(Note(f"the file asks for order {self.order}, and this result is of order {order}{hint}"))
        if model.chains:
            names = listing(chain.variable for chain in model.chains)
            notify(Note(f"this solution uses only the mean, variance and autocorrelation of the chain of {names}"))
        if model.bounded:
            notify(
                Note(
                    "this solution ignores bounds; `lede path` and `lede global` honour them",
                    model.labels[model.bounded[0][0]].place,
                )
            )
