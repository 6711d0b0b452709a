"""A system's time scales, from its parameters and its network. Measures check them against their data.

`noisy` says whether jumps make phases diffuse, as they do in the engines whose phases hop.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System

_CROWD = 32  # from about this N, Ψ forgets its start through the spread of frequencies alone, without recurrences
_SLOWEST_RATE = 1e-100  # keeps times finite


def local_time(system: System, noisy: bool = True) -> float:
    """The time that an oscillator takes to settle relative to its inputs."""
    rate = system.coupling_rate / 2 + (system.dephasing if noisy else 0)
    if system.N >= _CROWD or not noisy:
        rate += system.frequencies.median_detuning / 2
    rate = rate or system.frequencies.median_speed or 1  # where nothing relaxes, any scale will do
    return float(system.delay) + 1 / max(rate, _SLOWEST_RATE)


def quickest_time(system: System, noisy: bool = True) -> float:
    """The shortest time over which phase differences change, outliers aside."""
    rate = 2 * system.coupling_rate + 2 * system.frequencies.median_detuning + (system.dephasing if noisy else 0)
    return min(local_time(system, noisy), 1 / rate if rate else math.inf)


def slowest_time(system: System, noisy: bool = True) -> float:
    """The time that the whole network takes to settle, by its slowest mode."""
    local = local_time(system, noisy)
    if system.wiring.complete or is_too_noisy_to_order(system, noisy):
        return local
    modes, noise = system.wiring.modes, system.dephasing if noisy else 0.0
    # As in local_time, half of the rate that sine coupling has in phase. Noise moves a rigid group of n at 1/n.
    rate = system.coupling_rate * modes.gap / 2 + noise / system.N
    if modes.second_root and noise:
        rate = min(rate, noise / modes.second_root)
    return max(local, float(system.delay) + 1 / max(rate, _SLOWEST_RATE))


def is_too_noisy_to_order(system: System, noisy: bool = True) -> bool:
    """Whether even the strongest node's coupling is below the mean-field onset, so that no pattern can last."""
    return (system.dephasing if noisy else 0.0) >= system.kappa * system.wiring.max_strength / 2


class Onset(NamedTuple):
    """Where a system stands in the Landau picture, dΨ/dt = rate (excess − |Ψ|² …) Ψ."""

    excess: float  # the gain of incoherence's first mode, less 1: about κ/κ_c − 1
    rate: float


def onset(system: System) -> Onset:
    """By the linear stability of incoherence as N → ∞, at the central frequency. It is for estimates of cost."""
    omega, epsilon, scheme = system.frequencies.typical, system.epsilon, system.scheme
    coupling_noise = system.coupling_rate
    if isinstance(scheme, KuramotoScheme) and not scheme.always_steps:
        coupling_noise *= 0 if scheme.nets_inputs else 2 / math.pi  # the mean of |sin|
    damping = (np.abs(omega) / system.waiting_shape + coupling_noise) * (
        1 - math.cos(epsilon)
    ) / epsilon + _SLOWEST_RATE
    stroboscopic = math.sin(epsilon) / epsilon
    response = float(np.mean(damping / (damping**2 + (stroboscopic * (omega - system.frequencies.centre)) ** 2)))
    gain = system.coupling_rate * system.coupling.first_sine / 2 * stroboscopic
    return Onset(excess=gain * response - 1, rate=1 / response)
