"""Exact sampling. Three kernels share the work:

- `blocked`: any Markovian system, at O(1) an event, with no waiting times;
- `pair`: a pair's steady state, from its phase difference alone;
- `clocked`: gamma waiting times and delays, which need the time of each event.
"""

from phasehop.engines.base import Engine, Problem, Starter
from phasehop.errors import InputError
from phasehop.model.initial import Initial
from phasehop.model.system import System

LAZY = 100  # an oscillator this many times faster than the rest is advanced only when it is read


def is_clocked(system: System) -> bool:
    return system.waiting_shape != 1 or system.delay != 0


def _cap(system: System) -> float:
    """The |ω| above which a typical oscillator is advanced lazily."""
    reads = system.pull * (system.N if system.scheme == "rectified-sum" else 2)
    return float("inf") if is_clocked(system) else LAZY * max(reads, system.frequencies.size) or float("inf")


def event_rate(system: System) -> float:
    """Roughly the events in unit time that are taken one by one."""
    return system.N * (system.frequencies.mean_size(_cap(system)) + system.pull) / system.epsilon


def queue_length(system: System) -> int:
    """Room for the coupling jumps of one delay: a Poisson count exceeds it with probability below 10⁻³⁰."""
    mean = system.N * system.pull / system.epsilon * system.delay
    return int(1.05 * mean + 12 * mean**0.5) + 100


class Sampler(Engine):
    name = "ssa"
    measures = ("steady", "transient", "sync_time", "quality", "frequency", "trajectory")
    features = ("network", "waiting_shape", "delay")

    def is_random(self, initial: Initial) -> bool:
        return True

    def prepare(self, problem: Problem) -> Starter:
        system = problem.system
        seconds = self.seconds(problem, 1.0)
        if is_clocked(system):
            from phasehop.engines.ssa.clocked import prepare
        elif system.N == 2 < system.m and problem.measure == "steady" and system.frequencies.largest <= _cap(system):
            from phasehop.engines.ssa.pair import prepare
        else:
            from phasehop.engines.ssa.blocked import prepare
        return prepare(problem, seconds)

    def seconds(self, problem: Problem, duration: float) -> float:
        system = problem.system
        if system.frequencies.largest / system.epsilon * duration > 1e18:
            raise InputError("the fastest oscillator would take more than 10^18 steps. Shorten the run or lower m.")
        each = 60e-9 if is_clocked(system) else 4e-9 if system.N > 8 else 7e-9
        if system.N + (0 if system.wiring.complete else system.wiring.edges) > 10**6:
            each *= 3  # the tables leave the cache
        inputs = 0.0
        if system.scheme == "rectified-sum":
            inputs = system.wiring.edges / system.N
            if system.wiring.complete and not is_clocked(system):
                inputs = min(inputs, system.m)
        summed = system.N * system.pull / system.epsilon * inputs * (6e-9 if is_clocked(system) else 1.5e-9)
        return duration * (event_rate(system) * each + summed)

    def memory(self, problem: Problem) -> tuple[float, float]:
        system = problem.system
        channels = 2 * system.N + (0 if system.wiring.complete else system.wiring.edges)
        each = 130 * system.N + 16 * queue_length(system) if is_clocked(system) else 30 * system.N
        return 100 * channels + 150 * system.m, each + 500
