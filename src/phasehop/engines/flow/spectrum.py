"""The largest growth rate Re λ of a disturbance of a lock, besides the 0 of a free common rotation.

It obeys dξ_i/dt = −P_i ξ_i + the filtered Σ_j B_ij (ξ_j(t − τ_ij) − ξ_i(t)), where B_ij = κ c_ij Γ'(θ_j − θ_i − Ωτ_ij)
and P_i = F_i cos(α − θ_i).
"""

import math

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from phasehop.arrays import Floats, Sparse
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.instant import linearise
from phasehop.engines.flow.steps import filter_rate, filter_stages, stiffness
from phasehop.model.system import System

_MOST_UNKNOWNS = 1500  # whose eigenvalues take a few seconds
_ARNOLDI_RESTARTS = 300


def growth_by_arnoldi(system: System, field: Field, theta: Floats) -> float | None:
    """Without a delay or a filter, and without a matrix. None if it doesn't converge."""
    from scipy.sparse import linalg

    N = system.N
    shift = 0.0 if system.drive else system.coupling_rate  # that moves the 0 out of the way

    def deflated_jacobian(xi: Floats) -> Floats:
        return np.asarray(linearise(field, theta, xi.reshape(1, N).copy())[1][0] - shift * xi.mean())

    start = np.random.default_rng(0).standard_normal(N)
    operator = linalg.LinearOperator((N, N), deflated_jacobian, dtype=float)
    try:
        rates, _ = linalg.eigs(operator, k=1, which="LR", v0=start, tol=1e-6, maxiter=_ARNOLDI_RESTARTS)
    except linalg.ArpackError:
        return None
    return float(rates[0].real)


def growth_by_eigenvalues(system: System, B: Sparse, delays: Floats | float, pins: Floats) -> float | None:
    """None if there are too many unknowns. B is in COO form, and `delays` are those of its entries.

    The unknowns are ξ now, ξ at Chebyshev points over the longest delay (Breda, Maset and Vermiglio 2005), and the
    filter's stages. Any root with Re λ ≥ 0 has |λ| below twice the stiffness, and the points resolve e^{λt} that far.
    """
    N, stages = system.N, filter_stages(system)
    points = 11 + math.ceil(2 * stiffness(system) * system.delay) if system.delay else 1
    size = N * (points + stages)
    if size > _MOST_UNKNOWNS:
        return None
    generator, coupling = np.zeros((size, size)), np.zeros((N, size))
    weights = np.ones((1, 1))  # of ξ_j at each point, in what a link sees
    if system.delay:
        nodes = np.cos(np.pi * np.arange(points) / (points - 1))  # from 1, which is now, to −1
        weights = chebvander(1 - 2 * delays / system.delay, points - 1) @ np.linalg.inv(chebvander(nodes, points - 1))
        generator[N : N * points, : N * points] = np.kron(_derivative(nodes)[1:] * 2 / system.delay, np.eye(N))
    coupling[B.row[:, None], B.col[:, None] + N * np.arange(points)] = B.data[:, None] * weights
    coupling[:, :N] -= np.diag(B.sum(axis=1))
    for first in range(N * points, size, N):  # each stage follows the one before
        stage = np.eye(N, size, first)
        generator[first : first + N], coupling = filter_rate(system) * (coupling - stage), stage
    generator[:N] = coupling - pins[:, None] * np.eye(N, size)
    rates = np.linalg.eigvals(generator)
    return float((rates if system.drive else np.delete(rates, np.abs(rates).argmin())).real.max())


def _derivative(nodes: Floats) -> Floats:
    """The matrix that differentiates a polynomial's values at these Chebyshev points."""
    k = np.arange(len(nodes))
    weights = np.where(k % k[-1] == 0, 2, 1) * (-1.0) ** k
    off_diagonal = np.outer(weights, 1 / weights) / (nodes[:, None] - nodes + np.eye(len(nodes)))
    return np.asarray(off_diagonal - np.diag(off_diagonal.sum(axis=1)))
