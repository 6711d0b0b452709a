"""A chain's autocorrelations: G_i(t) = s_i · exp(Lt) (p s_i*), with the twisted generator L and s_i = x_i x_1*."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from phasehop.arrays import Complexes, Floats, Sparse
from phasehop.engines.exact.chain import Chain
from phasehop.statistics.decay import Decay

_ROUNDING = 1e-14  # of the fastest rate: a slower decay can't be told from none
_CLEARANCE = 1e3  # times that: how far from an eigenvalue a factorisation is still accurate
_SHIFT = 1e-3  # of the dephasing rate: how far to the right of the imaginary axis the search for modes is centred
_PROBE = 1e-5  # of a mode's decay rate: how close to it the transform is read, so that no other mode counts
_VISIBLE = 1e-8  # a mode with a smaller amplitude in G is absent by symmetry
_DENSE_STATES = 128  # up to here, finding all eigenvalues is quicker than searching
_MODES_A_SEARCH = 12
_GUESSES = 4  # of the slowest modes, for the fit to start from


def decays(chain: Chain, p: Floats) -> list[Decay]:
    """One for each of a pair, else one for the mean G, in the stationary distribution p."""
    L, system = chain.twisted.tocsc(), chain.system
    resolvent = lru_cache(maxsize=2)(_resolvent_of(L))
    floor = _ROUNDING * np.abs(L.diagonal()).max(initial=1e-100)
    frequencies = p @ chain.drift * math.sin(system.epsilon) / system.epsilon  # as a signal shows them
    modes = _slow_modes(L, frequencies, shift=_SHIFT * system.dephasing + _CLEARANCE * floor)

    def decay(signals: Complexes) -> Decay:
        weights = p[:, None] * signals.conj() / signals.shape[1]

        def laplace(s: complex) -> tuple[complex, complex, complex]:
            once = resolvent(s).solve(weights)
            twice = resolvent(s).solve(once)
            return (signals * once).sum(), -(signals * twice).sum(), 2 * (signals * resolvent(s).solve(twice)).sum()

        def amplitude(mode: complex) -> float:
            """The residue of the transform there. Unlike eigenvectors, it is safe when modes coincide."""
            offset = max(-_PROBE * mode.real, _CLEARANCE * floor)
            right, left = ((signals * resolvent(s).solve(weights)).sum() for s in (mode + offset, mode - offset))
            return float(abs(right - left) * offset / 2)

        tail = next((mode for mode in modes if amplitude(mode) > _VISIBLE), complex(math.nan))
        first_slope = complex((signals * (L @ weights)).sum())
        return Decay(laplace, tail=0j if -tail.real < floor else tail, guesses=(first_slope, *modes[:_GUESSES]))

    if system.N == 2:
        return [decay(chain.signals[:, :1]), decay(chain.signals[:, 1:])]
    return [decay(chain.signals)]


def _resolvent_of(L: Sparse) -> Callable[[complex], Any]:
    """s → the factors of s − L. One matrix serves every s, since for a small chain building it would take longest."""
    shifted = (abs(L) + sparse.eye_array(L.shape[0])).astype(complex).tocsc()  # with room for the whole diagonal
    shifted.sort_indices()
    rows, columns = shifted.indices, np.repeat(np.arange(L.shape[0]), np.diff(shifted.indptr))
    entries, on_diagonal = L[rows, columns], rows == columns

    def factors(s: complex) -> Any:
        shifted.data[:] = s * on_diagonal - entries
        return linalg.splu(shifted)

    return factors


def _slow_modes(L: Sparse, frequencies: Floats, shift: float) -> Complexes:
    """Eigenvalues, slowest first. Of a large chain, those near the oscillators' frequencies (shift-invert Arnoldi)."""
    if L.shape[0] <= _DENSE_STATES:
        modes = np.linalg.eigvals(L.toarray())
    else:
        start = np.random.default_rng(0).random(L.shape[0]) + 0j
        options = {"k": _MODES_A_SEARCH, "v0": start, "tol": 1e-10, "maxiter": 50, "return_eigenvectors": False}
        found = []
        for frequency in np.unique(np.round(frequencies, 6)):  # locked oscillators share one search
            try:
                found.append(linalg.eigs(L, sigma=shift + 1j * frequency, **options))
            except linalg.ArpackNoConvergence as partial:  # the far modes of a locked chain are ill-conditioned
                found.append(partial.eigenvalues)
        modes = np.concatenate(found)
    return np.asarray(modes[np.argsort(-modes.real)], complex)
