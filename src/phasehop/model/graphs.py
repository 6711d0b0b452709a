"""Generated networks. Their summaries are known in advance, so that planning a sweep builds none."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from phasehop import limits
from phasehop.arrays import Ints, Sparse
from phasehop.errors import InputError
from phasehop.model import specs
from phasehop.model.disorder import Disorder
from phasehop.model.wiring import Wiring, as_matrix, normalized


def generate(spec: specs.Graph, N: int, disorder: Disorder) -> Wiring:
    if isinstance(spec, specs.AllToAll):
        return Wiring.all_to_all(N, N - 1 if spec.normalize == "none" else 1)
    if isinstance(spec, specs.Ring):
        _check_neighbours(spec.k, N)
        return _wiring(spec, N, spec.k, spec.k, lambda: _ring(N, spec.k))
    if isinstance(spec, specs.Lattice):
        width = lattice_width(spec.width, N)
        degree = sum(min(side - 1, 2) if spec.periodic else 2 * (side - 1) / side for side in (width, N // width))
        most: float = sum(min(side - 1, 2) for side in (width, N // width))
        return _wiring(spec, N, degree, most, lambda: _lattice(N, width, spec.periodic))

    def drawn(generator: str, *args: float, **options: Any) -> Callable[[], Sparse]:
        def make() -> Sparse:
            import networkx

            seed = int(disorder.generator("network", N).integers(2**63))
            return as_matrix(getattr(networkx, generator)(N, *args, seed=seed, **options))

        return make

    if isinstance(spec, specs.ErdosRenyi):
        if (spec.p is None) == (spec.degree is None):
            raise InputError("give either p or degree.")
        p = spec.p if spec.p is not None else (spec.degree or 0) / max(N - 1, 1)
        _check_probability(p, "p" if spec.degree is None else "degree/(N − 1)")
        degree = p * (N - 1)
        make = drawn("fast_gnp_random_graph", p, directed=spec.directed)
        most = degree + 4 * math.sqrt(degree * (1 - p))
        return _wiring(spec, N, degree, most, make, random=True, directed=spec.directed)
    if isinstance(spec, specs.WattsStrogatz):
        _check_neighbours(spec.k, N)
        _check_probability(spec.p, "p")
        most = spec.k + 4 * math.sqrt(spec.k * spec.p)
        return _wiring(spec, N, spec.k, most, drawn("watts_strogatz_graph", spec.k, spec.p), random=True)
    assert isinstance(spec, specs.BarabasiAlbert)
    if spec.k >= N:
        raise InputError(f"k ({spec.k}) must be below N ({N}).")
    degree = 2 * spec.k * (N - spec.k) / N
    return _wiring(spec, N, degree, 2 * spec.k * math.sqrt(N), drawn("barabasi_albert_graph", spec.k), random=True)


def lattice_width(width: int | None, N: int) -> int:
    if width is None and math.isqrt(N) ** 2 != N:
        raise InputError(f"N = {N} is not a square. Change N, or set the lattice's width.")
    if width is not None and N % width:
        raise InputError(f"N = {N} is not a multiple of the lattice's width, {width}.")
    return width or math.isqrt(N)


def _wiring(
    spec: specs.Graph,
    N: int,
    degree: float,
    most: float,
    make: Callable[[], Sparse],
    random: bool = False,
    directed: bool = False,
) -> Wiring:
    limits.require("the number of edges", N * degree, limits.EDGES, "Lower N or the degree.")
    mean, largest = (0.0, 0.0) if degree == 0 else (degree, most)
    if degree and spec.normalize != "none":
        mean, largest = 1.0, 1.0 if spec.normalize == "row" else most / degree
    symmetric = not directed and (spec.normalize != "row" or most == degree)
    return Wiring(N, N * degree, mean, largest, symmetric, lambda: normalized(make(), spec.normalize), random)


def _check_neighbours(k: int, N: int) -> None:
    if k % 2 or k >= N:
        raise InputError(f"k counts the neighbours on both sides, so it must be even and below N ({N}), not {k}.")


def _check_probability(p: float, name: str) -> None:
    if p > 1:
        raise InputError(f"{name} must be at most 1, not {p:g}.")


def _undirected(N: int, first: Ints, second: Ints) -> Sparse:
    from scipy import sparse

    links = sparse.coo_array((first != second, (first, second)), shape=(N, N))
    return as_matrix(links + links.T)


def _ring(N: int, k: int) -> Sparse:
    node = np.repeat(np.arange(N), k // 2)
    return _undirected(N, node, (node + np.tile(np.arange(1, k // 2 + 1), N)) % N)


def _lattice(N: int, width: int, periodic: bool) -> Sparse:
    grid = np.arange(N).reshape(-1, width)
    end = None if periodic else -1
    first = [grid[:end], grid[:, :end]]
    second = [np.roll(grid, -1, 0)[:end], np.roll(grid, -1, 1)[:, :end]]
    return _undirected(N, np.concatenate(first, axis=None), np.concatenate(second, axis=None))
