"""The edits after which a model solves, as a result."""

from __future__ import annotations

import itertools
from typing import Any

from lede_cli.errors import LedeError, Note, Notify, UsageError, counted, warn
from lede_cli.mending.advice import WELL_FOUNDED, with_findings
from lede_cli.mending.display import before_and_after, changed_lines
from lede_cli.mending.findings import FULL_WORK, findings
from lede_cli.mending.search import Repair
from lede_cli.mending.trials import GivenFile
from lede_cli.problem.loading import load_script
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.report.named import positions
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, Table, record_table
from lede_cli.script.execution import Execution

_MOST = 5


class Repairs(Result):
    """`error` is the failure of the file as it stands, or None if it solves. Each of `rows` is a changed line."""

    def __init__(self, case: GivenFile, notify: Notify) -> None:
        self._case, self._notify = case, notify
        self._repairs: list[Repair] = []
        self.rows: list[tuple[Cell, ...]] = []
        self.error = _failure(case, notify)
        if self.error is None:
            return
        found = findings(case, self.error, FULL_WORK, _MOST)
        if found is None or not (found.repairs or found.reverted):
            raise with_findings(self.error, found) if found else self.error
        self._repairs = found.repairs
        for name, value in found.reverted.items():
            reason = "the model solves with the file's own value"
            reason += "".join(f", and {move}" for move in found.moves if move.name == name)
            self.rows.append((1, None, f"--set {name}={case.fixed[name]:.15g}", f"--set {name}={value:.15g}", reason))
        for rank, repair in enumerate(found.repairs, 1):
            reason = repair.reason + f" (in {repair.text.file})" * (repair.text.file != case.request.name)
            reason = reason if repair.cost < WELL_FOUNDED else f"only a guess: {reason}"
            self.rows += [(rank, *change, reason) for change in changed_lines(repair)]

    def __len__(self) -> int:
        return len({row[0] for row in self.rows})

    def _summary(self) -> str:
        return f"{len(self)} found"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_notify": warn}

    def apply(self, rank: int = 1) -> bytes:
        """The mended file, with every other byte as it was. For an edit in an included file, it is that file."""
        if not 1 <= rank <= len(self):
            count = f"lede found {counted(len(self), 'repair')}" if self.error else "the model solves as it is"
            raise UsageError(f"there is no repair {rank}: {count}")
        if not self._repairs:
            self._notify(Note("the file needs no change: the repair is to the values that you set"))
            return self._case.request.data
        text = self._repairs[rank - 1].text
        if text.file != self._case.request.name:
            self._notify(Note(f"this is the mended {text.file}, which the model includes", warning=True))
        return text.after

    def tables(self) -> list[Table]:
        """`repairs`."""
        table = record_table("repairs", "Repairs", ["rank", "line", "old", "new", "reason"], lambda: self.rows)
        return [table._replace(shown=bool(self.rows), excerpt=self._for_people())]

    def _for_people(self) -> Table:
        """Each repair's reason, and under it the lines before and after."""
        rows: list[tuple[Cell, ...]] = []
        for rank, changes in itertools.groupby(self.rows, key=lambda row: row[0]):
            for index, (_, line, old, new, reason) in enumerate(changes):
                rows += [(rank, "", reason)] * (not index)
                rows += [("", line or "", text) for text in before_and_after(str(old), str(new))]
        return record_table("repairs", "Repairs", ["rank", "line", "change"], lambda: rows)._replace(repeated=2)

    def report(self) -> Report:
        """The table of `lede repair`."""
        if self.error is None:
            return Report(self.tables(), ["The model solves as it is, so it needs no repair."])
        return Report(self.tables(), ["The model solves after each of these edits. Only you know which you meant."])


def _failure(case: GivenFile, notify: Notify) -> LedeError | None:
    try:
        script = load_script(case.request, notify)
        positions(case.fixed, list(script.model.parameter_numbers), "parameter")
        execution = Execution(script, case.fixed, case.deviations, notify, case.open_workspace, None, case.params)
        solve(Problem.at_first_computation(execution, False))
    except UsageError:
        raise
    except LedeError as error:
        return error
    return None
