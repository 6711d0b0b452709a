"""How large a problem's chain is, without building it."""

import math

from phasehop.engines.problem import Problem
from phasehop.model.schemes import LinkScheme

_MOST_LISTED = 3  # up to this N, counting would at most halve the states


def by_occupation(problem: Problem) -> bool:
    """Whether to count the oscillators in each state, instead of listing the state of each."""
    system = problem.system
    alike = system.wiring.complete and system.frequencies.identical and isinstance(system.scheme, LinkScheme)
    return system.N > _MOST_LISTED and alike and problem.need.observable.ignores_labels


def log_states(problem: Problem) -> float:
    """The logarithm of the state count, with the first oscillator's phase taken out."""
    others, m = problem.system.N - 1, problem.system.m
    if by_occupation(problem):
        return math.lgamma(others + m) - math.lgamma(others + 1) - math.lgamma(m)
    return others * math.log(m)


def dimension(problem: Problem) -> int:
    """Of the lattice that the states form. A sparse factorisation stays sparse up to 2."""
    system = problem.system
    return min(system.N, system.m) - 1 if by_occupation(problem) else system.N - 1
