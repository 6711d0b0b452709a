"""Q and Q_tail of a chain, from G(t) written as a sum of exponentials."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import splu

from validation.references.base import Answer, Array, Unconverged, checked

COLUMNS = ("Q", "Q_tail", "omega_eff", "decay_rate")
VISIBLE = 1e-8  # a smaller amplitude is rounding, or absent by symmetry
AGREEMENT = 1e-5  # between the two expansions


class Modes(NamedTuple):
    """G(t) = Σ amplitudes × exp(exponents × t)."""

    amplitudes: Array
    exponents: Array


def quality_of(exponent: complex) -> float:
    return abs(exponent.imag) / (-2 * np.pi * exponent.real)


def of_chain(twisted: sparse.csc_array, p: Array, signals: Array, carrier: float) -> Answer:
    """G_i(t) = s_i · exp(twisted t) (p s_i*) for the signals s [state, N], expanded twice in different ways."""
    coarse = _estimates(twisted, p, signals, shift=0.5 + 1j * carrier, size=50)
    fine = _estimates(twisted, p, signals, shift=0.3 + 1j * carrier, size=70)
    found = checked(fine, coarse, AGREEMENT, "modes of G not resolved")
    return {name: [value] for name, value in zip(COLUMNS, found, strict=True)}


def _estimates(twisted: sparse.csc_array, p: Array, signals: Array, shift: complex, size: int) -> Array:
    resolvent = splu(shift * sparse.eye_array(len(p), format="csc") - twisted)
    curves = []
    for signal in signals.T:
        start = p * signal.conj()
        basis, projected = _arnoldi(resolvent, start, min(size, len(p)))
        inverses, vectors = np.linalg.eig(projected)
        amplitudes = (basis @ signal @ vectors) * np.linalg.solve(vectors, basis.conj() @ start)
        exponents = shift - 1 / inverses
        real = (np.abs(amplitudes) > VISIBLE / 1000) & (exponents.real < 0)
        curves.append(Modes(amplitudes[real], exponents[real]))
    if len(curves) > 2:
        amplitudes, exponents = (np.concatenate(part) for part in zip(*curves, strict=True))
        curves = [Modes(amplitudes / len(curves), exponents)]
    estimates = []
    for G in curves:
        fitted, slowest = _fit(G), max(G.exponents[np.abs(G.amplitudes) > VISIBLE], key=np.real)
        estimates.append([quality_of(fitted), quality_of(slowest), fitted.imag, -fitted.real])
    return np.asarray(np.mean(estimates, axis=0))


def _arnoldi(resolvent: sparse.linalg.SuperLU, start: Array, size: int) -> tuple[Array, Array]:
    """An orthonormal basis [vector, state] of the Krylov space, and the resolvent in that basis."""
    basis, images = np.zeros((2, size, len(start)), complex)
    vector, count = start, 0
    while count < size and np.linalg.norm(vector) > 1e-12:
        basis[count] = vector / np.linalg.norm(vector)
        vector = images[count] = resolvent.solve(basis[count])
        count += 1
        for _ in range(2):  # once leaves rounding errors that grow
            vector = vector - (basis[:count] @ vector.conj()).conj() @ basis[:count]
    return basis[:count], basis[:count].conj() @ images[:count].T


def _fit(G: Modes) -> complex:
    """The iω − k that minimises ∫ |G − exp(iωt − kt)|² dt, which is a constant + 1/(2k) − 2 Re Ĝ(k + iω)."""

    def misfit(s: Array) -> Array:
        return np.asarray(0.5 / s.real - 2 * (G.amplitudes / (s[..., None] - G.exponents)).sum(axis=-1).real)

    def gradient(x: Array) -> list[float]:
        k = np.exp(x[0])
        slope = 4 * k**2 * (G.amplitudes / (complex(k, x[1]) - G.exponents) ** 2).sum()
        return [slope.real - 1, slope.imag]

    slow = G.exponents[np.argsort(-G.exponents.real)[:12]]
    frequencies = np.append(slow.imag, np.linspace(slow.imag.min(), slow.imag.max(), 30))
    grid = (np.geomspace(-slow[0].real / 2, 30, 40)[:, None] + 1j * frequencies).ravel()
    guess = grid[misfit(grid).argmin()]
    start = [np.log(guess.real), guess.imag]
    near = optimize.minimize(lambda x: misfit(np.exp(x[0]) + 1j * np.array(x[1])), start, method="Nelder-Mead").x
    best = optimize.root(gradient, near, tol=1e-12).x
    if np.abs(gradient(best)).max() > 1e-7:
        raise Unconverged("fit to G not found")
    return complex(-np.exp(best[0]), best[1])
