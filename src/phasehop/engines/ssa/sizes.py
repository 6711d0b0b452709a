"""What the sampler can tell about a system without building it: how many events there are, and of what kind."""

import math

from phasehop.model.schemes import LinkScheme
from phasehop.model.system import System

# An oscillator is *lazy* if it steps this many times as often as it is read, and as a typical one steps. Its steps are
# then drawn in bulk when it is read, which costs about as much as that many single events.
LAZY_RATIO = 100


def link_scheme(system: System) -> LinkScheme:
    assert isinstance(system.scheme, LinkScheme)  # the engine refuses any other
    return system.scheme


def needs_event_times(system: System) -> bool:
    return bool(system.waiting_shape != 1 or system.delay != 0)


def lazy_speed(system: System) -> float:
    """The |ω| above which a typical oscillator is lazy."""
    # It is read in its own events and in as many of others', or else in those of all.
    reads = system.coupling_rate * (system.N if link_scheme(system).nets_inputs else 2)
    usual = max(reads, system.frequencies.median_speed)
    return LAZY_RATIO * usual if usual and not needs_event_times(system) else math.inf


def event_rate(system: System) -> float:
    """Roughly the events in unit time that are taken one by one."""
    intrinsic = system.frequencies.mean_speed(cap=lazy_speed(system))
    return system.N * (intrinsic + link_scheme(system).bound * system.coupling_rate) / system.epsilon


def queue_length(system: System) -> int:
    """Room for the coupling jumps of one delay: a Poisson count exceeds it with probability below 10⁻³⁰."""
    if not system.delay:
        return 0
    mean = system.N * link_scheme(system).bound * system.coupling_rate / system.epsilon * system.delay
    return int(1.05 * mean + 12 * mean**0.5) + 100
