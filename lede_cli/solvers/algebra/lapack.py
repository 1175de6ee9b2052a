"""scipy's LAPACK wrappers, and the few factorisations built on them."""

from __future__ import annotations

import importlib.machinery
import importlib.util
import os
import sys
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError


def _wrappers() -> Any:
    """Importing scipy.linalg takes longer than solving most models, so load its LAPACK module alone."""
    name = "scipy.linalg._flapack"
    if name in sys.modules:
        return sys.modules[name]
    if sys.platform == "win32":
        importlib.import_module("scipy")  # which tells Windows where scipy keeps its DLLs
    scipy = importlib.util.find_spec("scipy")
    folders = [os.path.join(folder, "linalg") for folder in (scipy and scipy.submodule_search_locations) or ()]
    try:
        if spec := importlib.machinery.PathFinder.find_spec(name, folders):
            module = importlib.util.module_from_spec(spec)
            # scipy's own import expects to be the one that registers the module.
            sys.modules.pop(name, None)
            if hasattr(module, "dgges"):
                return module
    except ImportError:
        pass
    return importlib.import_module("scipy.linalg.lapack")


lapack = _wrappers()


class LU(NamedTuple):
    """`rcond` estimates the reciprocal condition number: 0 for a singular matrix."""

    factors: Array
    pivots: Indices
    rcond: float

    def solve(self, right: Array, transposed: bool = False) -> Array:
        if not right.size:
            return np.zeros(right.shape)
        return lapack.dgetrs(self.factors, self.pivots, right, trans=int(transposed))[0]


def lu(matrix: Array) -> LU:
    if not matrix.size:
        return LU(matrix, np.zeros(0, np.intp), 1.0)
    factors, pivots, failed = lapack.dgetrf(matrix)
    norm = lapack.dlange("I", matrix.T)
    return LU(factors, pivots, 0.0 if failed or not np.isfinite(norm) else lapack.dgecon(factors, norm)[0])


def smallest_solution(matrix: Array, right: Array) -> Array:
    """The least-squares solution of least length."""
    rows, columns = matrix.shape
    padded = np.zeros(max(rows, columns))
    padded[:rows] = right
    work = int(lapack.dgelsy_lwork(rows, columns, 1, 1e-12)[0])
    return lapack.dgelsy(matrix, padded, np.zeros(columns, np.int32), 1e-12, work)[1][:columns]


class Schur(NamedTuple):
    """matrix = vectors · form · vectors′, with `form` upper triangular but for 2 × 2 blocks."""

    form: Array
    vectors: Array
    roots: Array

    def reordered(self, first: Array) -> Schur:
        """With the roots that `first` marks moved to the top left."""
        if first[: first.sum()].all():
            return self
        form, vectors, real, imaginary, *_, failed = lapack.dtrsen(first, self.form, self.vectors, job="N")
        if failed:
            raise SearchError("the roots are too close together to be told apart")
        return Schur(form, vectors, real + 1j * imaginary)


def schur(matrix: Array) -> Schur:
    if not matrix.size:
        return Schur(matrix, matrix, np.zeros(0, complex))
    work = int(lapack.dgees(lambda *_: 0, matrix, lwork=-1)[-2][0])
    form, _, real, imaginary, vectors, _, failed = lapack.dgees(lambda *_: 0, matrix, lwork=work)
    if failed:
        raise SearchError("the Schur decomposition did not converge")
    return Schur(form, vectors, real + 1j * imaginary)
