"""Each regime's equations, linearised at the one steady state, on variables that all the regimes share."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.constraints import CompiledConstraints, Form
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.timing import companion_form
from lede_cli.errors import LimitError, ModelError
from lede_cli.limits import LINEAR_SYSTEM_SIZE
from lede_cli.solvers.linear.system import assembled
from lede_cli.solvers.paths.regime_rules import Regime


class RegimeSystems:
    """`timing` has the leads and lags of every form, which may be more than the relaxed model has."""

    def __init__(self, model: CompiledModel, constraints: CompiledConstraints, point: Point) -> None:
        self._model, self._constraints, forms = model, constraints, constraints.forms
        count, arguments = len(model.variables), constraints.arguments
        inputs = point.parameters.tolist() + [float(point.levels[source]) for source, _ in arguments]
        values, own = constraints.expansion.at(inputs), model.jacobian.at(model.inputs(point))
        # The steady state solves the relaxed forms, and what rounding leaves of them is no constant.
        self._constants = np.where([bool(form.bind) for form in forms], values[: len(forms)], 0)
        switched = {form.row for form in forms}
        # Each is a form's number, or -1 if the equation has only one; a row; a dated argument; and the slope.
        terms = [
            (-1, row, (x, shift), own[entry]) for entry, row, x, shift in model.dynamic_entries if row not in switched
        ]
        for (number, argument), slope in zip(constraints.entries, values[len(forms) :]):
            source, shift = arguments[argument]
            terms += [] if shift is None else [(number, forms[number].row, (source, shift), slope)]
        self.timing = timing = companion_form(count, range(count, count + len(model.shocks)), {t[2] for t in terms})
        if timing.size > LINEAR_SYSTEM_SIZE:
            message = f"with its long leads and lags the model has {timing.size:,} variables"
            raise LimitError(f"{message}; the limit is {LINEAR_SYSTEM_SIZE:,}")
        terms = [term for term in terms if term[2] in timing.columns]
        places = [(number, row, timing.columns[date]) for number, row, date, _ in terms]
        self._owners, self._rows, self._columns = np.array(places, dtype=np.intp).reshape(-1, 3).T
        self._slopes = np.array([slope for *_, slope in terms])
        for number, form in enumerate(forms):
            if not np.isfinite([self._constants[number], *self._slopes[self._owners == number]]).all():
                message = "this form has no finite value or derivative at the steady state, where it is linearised"
                raise ModelError(message, form.label.place)

    def forms_in(self, binding: Array) -> dict[int, list[Form]]:
        """For each equation that has several forms, those that hold in this regime."""
        names = [name for name, binds in zip(self._constraints.names, binding) if binds]
        forms = self._constraints.forms
        return {row: [form for form in forms if form.row == row and form.holds(names)] for row, *_ in forms}

    def regime(self, binding: Array) -> Regime:
        """As in Dynare, an equation is the sum of its forms that hold."""
        model, timing, forms = self._model, self.timing, self._constraints.forms
        holding = [forms.index(form) for found in self.forms_in(binding).values() for form in found]
        kept = np.isin(self._owners, [-1, *holding])
        places, numbers = np.unique([self._rows[kept], self._columns[kept]], axis=1, return_inverse=True)
        slopes = np.bincount(numbers.ravel(), self._slopes[kept], places.shape[1])
        constant = np.bincount([forms[number].row for number in holding], self._constants[holding], timing.size)
        return Regime(assembled(model, timing, places[0], places[1], slopes), constant)
