"""From sampled autocorrelations to Decays, with the lags to trust chosen from the data.

Arrays here are [estimate, lag] or [estimate, octave], as in jackknife.py.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.statistics.decay import Decay, tabulated
from phasehop.statistics.jackknife import jackknife_error

_CLEAR = 8  # standard errors above 0, at which a logarithm's error is still linear to a few per cent
_TINY = 1e-300
# Two exponents agree within this many standard errors …
_AGREE_WITH_LAST = 2.5  # in successive octaves
_AGREE_WITH_NEXT = 3  # in the octave after those, which has only to show no trend
_AGREE_WITH_TAIL = 2
_EARLY_DECAY = 0.3  # once ln |G| has fallen by this much, waiting for a relaxation would lose the signal
_LAG_SLACK = 0.8  # lags come in octaves, so one that is nearly late enough will do
_DIED_OUT = 0.2  # below this, what is left of G holds under 4% of ∫ |G|² dt


class Curve(NamedTuple):
    """A correlation, and its mean exponent over each octave of lags from t to 2t."""

    values: Complexes
    exponents: Complexes
    ends: Array  # of each octave, as indices of lags
    usable: int  # octaves before it sinks into its noise

    @property
    def last_usable(self) -> int:
        return max(self.usable - 1, 0)


class Tail(NamedTuple):
    octave: int
    exponent: Complexes  # [estimate]
    settled: bool  # whether it was seen to have settled by then


def curve(lags: Floats, values: Complexes, carrier: float) -> Curve:
    """`carrier` is a guess at the frequency, good to half a turn over the first lag."""
    ends = np.flatnonzero(np.isin(lags, lags[1] * 2.0 ** np.arange(1, 60)))
    bounds = np.concatenate([[1], ends])
    magnitude = np.abs(values[:, bounds]) + _TINY
    exponents = np.empty((len(values), len(ends)), complex)
    frequency = carrier + np.angle(values[0, 1] * np.exp(-1j * carrier * lags[1])) / lags[1]
    for octave, (begin, end) in enumerate(pairwise(bounds)):
        gap = lags[end] - lags[begin]
        # The last octave's frequency tells how many whole turns this one holds.
        turn = np.angle(values[:, end] * values[:, begin].conj() * np.exp(-1j * frequency * gap))
        fall = np.log(magnitude[:, octave + 1] / magnitude[:, octave])
        exponents[:, octave] = (fall + 1j * turn) / gap + 1j * frequency
        frequency = exponents[0, octave].imag
    clear = magnitude[0, 1:] > _CLEAR * jackknife_error(magnitude)[1:]
    return Curve(values, exponents, ends, usable=int(np.minimum.accumulate(clear).sum()))


def _agree(first: Complexes, second: Complexes, errors: float) -> bool:
    gap, rounding = first - second, 1e-12 * abs(first[0])
    return all(abs(part[0]) <= errors * jackknife_error(part) + rounding for part in (gap.real, gap.imag))


def find_tail(lags: Floats, slow: Curve, relaxation: float) -> Tail:
    """The later of the first two octaves whose exponents agree.

    Faster modes then bias the earlier by about its error at most, and this one by far less. Before the time
    `relaxation`, the exponent can rest on a false plateau.
    """
    exponents = slow.exponents
    earliest = min(relaxation, _EARLY_DECAY / max(-exponents[0, 0].real, _TINY))
    for octave in range(1, slow.usable):
        here, pair_begins = exponents[:, octave], lags[slow.ends[octave - 1]] / 2
        if pair_begins < _LAG_SLACK * earliest or not _agree(exponents[:, octave - 1], here, _AGREE_WITH_LAST):
            continue
        if octave == slow.last_usable or _agree(here, exponents[:, octave + 1], _AGREE_WITH_NEXT):
            return Tail(octave, here, settled=True)
    return Tail(slow.last_usable, exponents[:, slow.last_usable], settled=False)


def decays(lags: Floats, G: Curve, tail: Tail) -> tuple[list[Decay], bool]:
    """G as measured until it follows the tail or has died out, since far lags only add noise; and whether it did."""
    last, final = tail.octave, max(tail.octave, min(G.usable, len(G.ends) - 1))
    while last < final and not _agree(G.exponents[:, last], tail.exponent, _AGREE_WITH_TAIL):
        last += 1
    own, stop = G.exponents[:, last], G.ends[last] + 1
    joined = last >= G.usable or _agree(own, tail.exponent, _AGREE_WITH_TAIL) or (own.real >= 0).any()
    onward = tail.exponent if joined else own  # past the last lag, a G that has not joined goes on at its own rate
    carrier = G.exponents[0, min(last, G.last_usable)].imag
    measured = tabulated(lags[:stop], G.values[:, :stop], onward, carrier)
    found = [decay._replace(tail=slowest) for decay, slowest in zip(measured, tail.exponent, strict=True)]
    return found, bool(joined or abs(G.values[0, stop - 1]) < _DIED_OUT)


def slowest_combination(C: Complexes, lag: int) -> Complexes:
    """Two signals' correlations C[estimate, lag, i, j], projected on the mode that has decayed least at `lag`."""
    from scipy.linalg import eig

    at_zero = C[0, 0] + 1e-10 * np.eye(2)  # singular if the two are always equal
    ratios, left, right = eig(C[0, lag], at_zero, left=True)
    best = np.argmax(np.abs(ratios))
    projected = np.einsum("i,elij,j->el", left[:, best].conj(), C, right[:, best])
    return np.asarray(projected / projected[0, 0])
