"""Which systems are known to have one steady state, whatever their start."""

import math

from phasehop.model.scales import is_too_noisy_to_order
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System

_NEUTRAL = 1e-9  # at cos φ0 = 0, coupling neither attracts nor repels


def may_be_multistable(system: System, noisy: bool) -> bool:
    """False only where theory rules it out. `noisy` says whether jumps make phases diffuse."""
    frequencies, scheme, phi0 = system.frequencies, system.scheme, system.coupling.phi0
    if system.N == 1 and not system.coupling_rate:
        return False
    if noisy and can_freeze(system):
        return True
    if not system.coupling_rate:  # without noise, equal frequencies keep their phase difference
        return not noisy and frequencies.distribution is None and len(set(frequencies.values.tolist())) < system.N
    if is_too_noisy_to_order(system, noisy):
        return False
    if system.delay or phi0 is None or abs(math.cos(phi0)) < _NEUTRAL or not system.wiring.complete:
        return True
    # All-to-all with sine coupling. A pair has one well, and a single peak of frequencies has a continuous onset.
    if system.N == 2:
        return False
    single_peak = frequencies.distribution is not None and frequencies.distribution.distribution != "bimodal"
    constant_noise = not noisy or (isinstance(scheme, KuramotoScheme) and scheme.always_steps)
    return not (constant_noise and (frequencies.identical or (single_peak and phi0 == 0)))


def can_freeze(system: System) -> bool:
    """Whether some phase differences may be out of reach. Intrinsic steps reach them all, if all but one take them."""
    scheme = system.scheme
    # Without them, a scheme that idles can get stuck, and one that moves partners conserves Σ n_i.
    mixes = isinstance(scheme, KuramotoScheme) and scheme.always_steps and not scheme.moves_partner
    return system.frequencies.zeros > 1 and not (mixes and system.coupling_rate)
