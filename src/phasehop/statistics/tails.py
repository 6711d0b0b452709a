"""From sampled autocorrelations to Decays, with the lags to trust chosen from the data.

Arrays here are [estimate, lag]: row 0 uses all the data, and each further row leaves one group out (a jackknife).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.statistics.decay import Decay, tabulated


def jackknife_error(estimates: Array) -> Array:
    return np.asarray(np.sqrt((len(estimates) - 2) * estimates[1:].var(axis=0)))


class Curve(NamedTuple):
    """A correlation's mean exponent over each octave of lags from t to 2t."""

    values: Complexes
    exponents: Complexes  # [estimate, octave]
    ends: Array  # the index of the lag 2t
    usable: int  # octaves before it sinks into its noise


def curve(lags: Floats, values: Complexes, carrier: float) -> Curve:
    ends = np.flatnonzero(np.isin(lags, lags[1] * 2.0 ** np.arange(1, 60)))
    known = np.concatenate([[1], ends])
    size = np.abs(values[:, known]) + 1e-300
    exponents = np.empty((len(values), len(ends)), complex)
    frequency = carrier + np.angle(values[0, 1] * np.exp(-1j * carrier * lags[1])) / lags[1]
    for octave, (begin, end) in enumerate(pairwise(known)):
        gap = lags[end] - lags[begin]
        # The last octave's frequency tells how many whole turns this one holds.
        turn = np.angle(values[:, end] * values[:, begin].conj() * np.exp(-1j * frequency * gap))
        exponents[:, octave] = (np.log(size[:, octave + 1] / size[:, octave]) + 1j * turn) / gap + 1j * frequency
        frequency = exponents[0, octave].imag
    clear = size[0, 1:] > 8 * jackknife_error(size)[1:]
    return Curve(values, exponents, ends, int(np.minimum.accumulate(clear).sum()))


def _agree(first: Complexes, second: Complexes, errors: float) -> bool:
    gap = first - second
    return all(abs(part[0]) <= errors * jackknife_error(part) + 1e-12 * abs(first[0]) for part in (gap.real, gap.imag))


def plateau(lags: Floats, slow: Curve, relaxation: float) -> tuple[int, bool]:
    """The octave to read the tail from, and whether the exponent was seen to have settled by then.

    It is the later of the first two that agree: faster modes then bias the earlier by about its error at most,
    and this one by far less.
    """
    # Before phase differences relax, the exponent can rest on a false plateau.
    early = min(relaxation, 0.3 / max(-slow.exponents[0, 0].real, 1e-300))
    for octave in range(1, slow.usable):
        here, before = slow.exponents[:, octave], slow.exponents[:, octave - 1]
        if lags[slow.ends[octave - 1]] / 2 < 0.8 * early or not _agree(before, here, 2.5):
            continue
        if octave + 1 == slow.usable or _agree(here, slow.exponents[:, octave + 1], 3):
            return octave, True
    return max(slow.usable - 1, 0), False


def decays(lags: Floats, G: Curve, tail: Complexes, octave: int) -> tuple[list[Decay], bool]:
    """G as measured until it follows the tail or has died out, since far lags only add noise; and whether it did."""
    last, final = octave, max(octave, min(G.usable, len(G.ends) - 1))
    while last < final and not _agree(G.exponents[:, last], tail, 2):
        last += 1
    # Past the last lag, a G that has not joined the tail goes on at its own rate.
    joined = last >= G.usable or _agree(G.exponents[:, last], tail, 2) or (G.exponents[:, last].real >= 0).any()
    onward, stop = tail if joined else G.exponents[:, last], G.ends[last] + 1
    carrier = G.exponents[0, min(last, max(G.usable - 1, 0))].imag
    rows = zip(G.values, onward, tail, strict=True)
    found = [tabulated(lags[:stop], row[:stop], rate, carrier)._replace(tail=slowest) for row, rate, slowest in rows]
    return found, bool(joined or abs(G.values[0, stop - 1]) < 0.2)


def slowest_combination(C: Complexes, lag: int) -> Complexes:
    """A pair's correlations C[estimate, lag, i, j], projected on the mode that has decayed least at `lag`."""
    from scipy.linalg import eig

    ratios, left, right = eig(C[0, lag], C[0, 0] + 1e-10 * np.eye(2), left=True)
    best = np.argmax(np.abs(ratios))
    projected = np.einsum("i,elij,j->el", left[:, best].conj(), C, right[:, best])
    return np.asarray(projected / projected[0, 0])
