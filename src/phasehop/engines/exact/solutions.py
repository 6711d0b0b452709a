"""Transients, steady states and autocorrelations of a chain."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg
from scipy.special import gammaln

from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.base import Problem, Solved, Starter
from phasehop.engines.exact.chains import Chain, build_chain
from phasehop.engines.exact.stationary import long_run
from phasehop.engines.paths import Paths
from phasehop.statistics.decay import Decay


def solve(problem: Problem) -> Solved:
    chain = build_chain(problem.system, problem.initial)
    p, flags = long_run(chain)
    if problem.measure == "steady":
        return Solved(p @ chain.order, flags)
    if problem.measure == "frequency":
        return Solved(np.broadcast_to(p @ chain.drift, problem.system.N), flags)
    return Solved(_decays(chain, p), flags)


def _decays(chain: Chain, p: Floats) -> list[Decay]:
    """G_i(t) = s_i · exp(Lt) (p s_i*), with the twisted generator L and s_i = x_i x_1*."""
    L, epsilon = chain.twisted.tocsc(), chain.system.epsilon
    identity = sparse.eye_array(len(p), format="csc")
    factorised = lru_cache(maxsize=2)(lambda s: linalg.splu(s * identity - L))
    floor = 1e-14 * np.abs(L.diagonal()).max(initial=1e-100)
    frequencies = p @ chain.drift * math.sin(epsilon) / epsilon
    modes = _slow_modes(L, frequencies, 1e-3 * chain.system.dephasing + 1e3 * floor)

    def decay(signals: Complexes) -> Decay:
        weights = p[:, None] * signals.conj() / signals.shape[1]

        def laplace(s: complex) -> tuple[complex, complex]:
            once = factorised(s).solve(weights)
            return (signals * once).sum(), -(signals * factorised(s).solve(once)).sum()

        def amplitude(mode: complex) -> float:
            """The residue of the transform there. Unlike eigenvectors, it is safe when modes coincide."""
            offset = max(-1e-5 * mode.real, 1e3 * floor)
            return abs(laplace(mode + offset)[0] - laplace(mode - offset)[0]) * offset / 2

        tail = next((mode for mode in modes if amplitude(mode) > 1e-8), complex(math.nan))
        slope = complex((signals * (L @ weights)).sum())
        return Decay(laplace, 0j if -tail.real < floor else tail, (slope, *modes[:4]))

    if chain.system.N == 2:
        return [decay(chain.signals[:, :1]), decay(chain.signals[:, 1:])]
    return [decay(chain.signals)]


def _slow_modes(L: Any, frequencies: Floats, offset: float) -> Complexes:
    """Eigenvalues, slowest first. Of a large chain, those near the oscillators' mean frequencies."""
    if L.shape[0] <= 128:
        modes = np.linalg.eigvals(L.toarray())
    else:
        start = np.random.default_rng(0).random(L.shape[0]) + 0j
        options = {"k": 12, "v0": start, "tol": 1e-10, "return_eigenvectors": False}
        found = []
        for frequency in np.unique(np.round(frequencies, 6)):
            try:
                found.append(linalg.eigs(L, sigma=offset + 1j * frequency, maxiter=50, **options))
            except linalg.ArpackNoConvergence as partial:  # the far modes of a locked chain are ill-conditioned
                found.append(partial.eigenvalues)
        modes = np.concatenate(found)
    return np.asarray(modes[np.argsort(-modes.real)], complex)


class _Distribution(Paths):
    """Uniformisation: p(t) is a Poisson mixture of powers of the jump matrix, with no negative term."""

    def __init__(self, chain: Chain, seconds: float, replicas: range) -> None:
        super().__init__(chain.system, 1, seconds)
        self._p, self._observables = chain.start, chain.order
        self._rate = float(np.abs(chain.generator.diagonal()).max())
        self._jump = sparse.eye_array(len(chain.start), format="csr") + chain.generator / (self._rate or 1)

    def _advance(self, times: Floats) -> Array:
        means = self._rate * (times - self.now)
        k = np.arange(int(means[-1] + 9 * math.sqrt(means[-1])) + 15)
        last, observed = _poisson(k, means[-1]), np.empty((len(k), self._observables.shape[1]))
        power, self._p = self._p, np.zeros(len(self._p))
        for n in k:
            observed[n] = power @ self._observables
            if last[n] > 1e-20:
                self._p += last[n] * power
            power = self._jump @ power
        return np.array([[_poisson(k, mean) @ observed for mean in means]])

    def _order(self, record: Array) -> Floats:
        return record


def prepare(problem: Problem, seconds: float) -> Starter:
    return partial(_Distribution, build_chain(problem.system, problem.initial), seconds)


def _poisson(k: Array, mean: float) -> Floats:
    weights = np.exp(k * math.log(mean) - mean - gammaln(k + 1)) if mean > 0 else 1.0 * (k == 0)
    return np.asarray(weights / weights.sum())
