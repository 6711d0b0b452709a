"""Rough theory for how large |Ψ|² is and how it fluctuates. It serves only to foresee what a precision will cost."""

import math
from typing import NamedTuple

from phasehop.model.scales import local_time, onset, slowest_time
from phasehop.model.system import System


class OrderGuess(NamedTuple):
    mean: float
    sd: float
    time: float  # over which it stays correlated


def guess_order(system: System) -> OrderGuess:
    """From the Landau picture, in which a finite N rounds the onset over a width of 1/√N."""
    N, (excess, rate) = system.N, onset(system)
    distance = max(abs(excess), 1 / math.sqrt(N))
    time = max(local_time(system) / 4, min(1 / (2 * rate * distance), math.sqrt(N) * local_time(system)))
    if excess < 1 / math.sqrt(N):  # Ψ is about Gaussian, so |Ψ|² is exponential
        mean = sd = min(1 / (N * min(distance, 1)), 0.5)
    else:
        mean = excess / (1 + excess)
        sd = (1 - mean) / math.sqrt(2 * N)
    slowest = slowest_time(system)
    if slowest <= 2 * local_time(system):
        return OrderGuess(mean, sd, time)
    # A slow network's longest waves carry the fluctuations. This is their variance, in radians squared.
    waves = system.dephasing * slowest / N
    mean /= 1 + 3 * waves
    return OrderGuess(mean, max(sd, mean * min(waves, 1)), max(time, slowest / 4))
