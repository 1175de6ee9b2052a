"""The covariances of the shocks and the measurement errors as a quick function of the estimated values."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.differentiable import Differentiable
from lede_cli.compiled.graph import Graph
from lede_cli.problem.estimation import ObservedModel
from lede_cli.script.shocks import standing_correlations


class CovarianceMap:
    """What is not estimated is as in the `reference`. A stated `corr` stays a correlation."""

    def __init__(self, reference: ObservedModel) -> None:
        estimation, space = reference.estimation, reference.space
        graph, first = Graph(len(estimation.estimated), 0), len(estimation.model.variables)
        groups = range(first, first + len(space.shocks)), space.observed.tolist()
        entries = {
            (a, b): graph.constant(value)
            for sources, matrix in zip(groups, (space.shocks, space.errors))
            for a, row in zip(sources, matrix.tolist())
            for b, value in zip(sources, row)
        }
        deviations = {a: graph.node("sqrt", node) for (a, b), node in entries.items() if a == b}
        correlations = {
            pair: graph.constant(value)
            for pair, (value, _) in standing_correlations(estimation.execution).items()
            if pair in entries and isinstance(value, float)
        }
        moved: set[int] = set()
        for node, item in enumerate(estimation.estimated):
            if item.kind == "stderr":
                source = item.numbers[0]
                entries[source, source], deviations[source] = graph.node("mul", node, node), graph.node("abs", node)
            elif item.kind == "corr":
                correlations[min(item.numbers), max(item.numbers)] = node
            moved.update(item.numbers if item.kind != "parameter" else ())
        for (a, b), node in correlations.items():
            if a in moved or b in moved:
                entries[a, b] = entries[b, a] = graph.node("mul", node, graph.node("mul", deviations[a], deviations[b]))
        self._entries = Differentiable(graph, [entries[a, b] for sources in groups for a in sources for b in sources])
        self._is_diagonal = all(a == b or node == graph.zero for (a, b), node in entries.items())
        self._sizes = len(space.shocks), len(space.errors)

    def at(self, values: Array) -> tuple[Array, Array] | None:
        """None if no shocks could have them."""
        entries, (m, p) = self._entries(values.tolist()), self._sizes
        matrices = entries[: m * m].reshape(m, m), entries[m * m :].reshape(p, p)
        return matrices if np.isfinite(entries).all() and (self._is_diagonal or all(map(_is_valid, matrices))) else None

    def pull_back(self, values: Array, shocks_bar: Array, errors_bar: Array) -> Array:
        return self._entries.pull_back(values.tolist(), np.concatenate((shocks_bar.ravel(), errors_bar.ravel())))


def _is_valid(matrix: Array) -> bool:
    scales = np.sqrt(matrix.diagonal()).clip(1e-150)
    return not matrix.size or bool(np.linalg.eigvalsh((matrix / scales / scales[:, None]).clip(-2, 2))[0] >= -1e-8)
