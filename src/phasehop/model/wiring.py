"""The coupling matrix c, where c[i, j] > 0 means that i listens to j."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from phasehop import limits
from phasehop.arrays import Array, Floats, Ints, Sparse
from phasehop.errors import InputError
from phasehop.model.modes import SlowModes, slow_modes
from phasehop.model.numbers import LARGEST

_ASYMMETRY = 1e-12  # of the largest weight: what rounding may leave in a symmetric matrix


class SparseRows(NamedTuple):
    """c in CSR form, for kernels: the links of i are the entries pointers[i] … pointers[i + 1] − 1 of the others."""

    pointers: Ints
    inputs: Array
    weights: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Wiring:
    """A network's summary. Its matrix is built on first use, and never for all-to-all."""

    N: int
    edges: float
    mean_strength: float  # a node's strength is c_i = Σ_j c_ij
    max_strength: float
    symmetric: bool
    make: Callable[[], Sparse] | None = None  # None for all-to-all
    random: bool = False  # whether realizations differ
    labels: list[str] | None = None
    aliases: tuple[list[str], ...] = ()  # other names for all nodes, such as ids beside labels
    known_modes: Callable[[], SlowModes] | None = None  # a way to them that doesn't build a large matrix

    @classmethod
    def all_to_all(cls, N: int, strength: float = 1.0) -> "Wiring":
        strength = strength if N > 1 else 0.0
        return cls(N, edges=N * (N - 1), mean_strength=strength, max_strength=strength, symmetric=True)

    @classmethod
    def of(cls, matrix: Sparse, labels: list[str] | None = None, aliases: tuple[list[str], ...] = ()) -> "Wiring":
        strength = matrix.sum(axis=1)
        return cls(
            N=matrix.shape[0],
            edges=matrix.nnz,
            mean_strength=float(strength.mean()),
            max_strength=float(strength.max()),
            symmetric=bool(abs(matrix - matrix.T).max() <= _ASYMMETRY * matrix.max()),
            make=lambda: matrix,
            labels=labels,
            aliases=aliases,
        )

    @classmethod
    def of_file(cls, network: Any) -> "Wiring":
        """From what `read_network` gives."""
        return cls.of(as_matrix(network.matrix), network.labels if network.labelled else None, network.aliases)

    def __repr__(self) -> str:
        return f"<{self.N:,} nodes, {self.edges:,.0f} edges>"

    @property
    def complete(self) -> bool:
        return self.make is None

    @cached_property
    def matrix(self) -> Sparse:
        """c in CSR form. For all-to-all this takes O(N²) memory, so only small systems ask for it."""
        return as_matrix(self.dense()) if self.make is None else self.make()

    @cached_property
    def modes(self) -> SlowModes:
        return slow_modes(self.matrix) if self.known_modes is None else self.known_modes()

    def dense(self) -> Floats:
        if self.complete:
            return (1 - np.eye(self.N)) * self.mean_strength / max(self.N - 1, 1)
        return np.asarray(self.matrix.toarray())

    @cached_property
    def strength(self) -> Floats:
        """c_i, [N]."""
        return np.full(self.N, self.mean_strength) if self.complete else np.asarray(self.matrix.sum(axis=1))

    def rows(self) -> SparseRows:
        """For all-to-all there is nothing to list, and the arrays are empty."""
        if self.complete:
            return SparseRows(np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0))
        return SparseRows(self.matrix.indptr.astype(np.int64), self.matrix.indices.astype(np.uint32), self.matrix.data)


def as_matrix(network: Any) -> Sparse:
    """A checked CSR copy of an array, a sparse matrix or a networkx graph, whose edge u → v makes v listen."""
    from scipy import sparse

    networkx = sys.modules.get("networkx")  # slow to import, and whoever has a graph has imported it
    try:
        if networkx and isinstance(network, networkx.Graph):
            if len(network) == 0:
                raise ValueError("the graph has no nodes")
            network = networkx.to_scipy_sparse_array(network, dtype=float).T
        given = network if sparse.issparse(network) else np.asarray(network)
    except (ValueError, TypeError) as error:
        raise InputError(f"network is not a matrix of numbers: {error}.") from None
    if given.dtype.kind not in "biuf" or given.ndim != 2 or not 0 < given.shape[0] == given.shape[1]:
        raise InputError(
            "network must be a square matrix of real numbers, a networkx graph or a mapping, "
            f"not {given.dtype} values of shape {given.shape}."
        )
    limits.require("the number of nodes", given.shape[0], limits.N)
    matrix = sparse.csr_array(given.astype(np.float64))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    limits.require("the number of edges", matrix.nnz, limits.EDGES)
    bad = np.flatnonzero(~((matrix.data > 0) & (matrix.data < LARGEST)))
    if bad.size:
        i = np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        j = matrix.indices[bad[0]]
        raise InputError(f"network[{i}, {j}] is {matrix.data[bad[0]]:g}. Weights must be finite and not negative.")
    return matrix


def normalized(matrix: Sparse, how: str) -> Sparse:
    """c scaled so that each c_i (`row`) or their `mean` is 1. Nodes without inputs stay free."""
    if how == "none" or matrix.nnz == 0:
        return matrix
    strength = matrix.sum(axis=1)
    scaled = matrix.copy()
    scaled.data /= np.repeat(strength, np.diff(matrix.indptr)) if how == "row" else strength.mean()
    return scaled
