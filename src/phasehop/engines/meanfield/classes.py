"""The classes of frequency that the density is followed for."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.system import System

MOST_LISTED = 1000  # distinct frequencies
_FEWEST_NODES, _MOST_NODES = 96, 768  # for a distribution, before any refinement
_NODES_A_WIDTH = 2


class Classes(NamedTuple):
    omega: Floats  # in increasing order
    weights: Floats  # their shares of all oscillators


def node_count(problem: Problem) -> int:
    """For a distribution. They must resolve the width in ω, about (|ω| + κ) ε/2, over which noise smooths it."""
    from phasehop.model.distributions import span, width

    system, spec = problem.system, problem.system.frequencies.distribution
    assert spec is not None
    # In the tails, nodes thin out as fast as that width grows.
    noise_width = (
        system.epsilon / 2 * min(max((system.frequencies.median_speed + system.coupling_rate) / width(spec), 1), 4)
    )
    nodes = min(max(_NODES_A_WIDTH * span(spec) / noise_width, _FEWEST_NODES), _MOST_NODES)
    return math.ceil(nodes * 2.0**problem.refinement)


def most_classes(problem: Problem) -> int:
    frequencies = problem.system.frequencies
    if frequencies.distribution is None:
        return 1 if frequencies.identical else min(frequencies.N, MOST_LISTED)
    return node_count(problem) + _tracer_count(problem)


def classes_of(problem: Problem) -> Classes:
    system = problem.system
    if system.frequencies.distribution is None:
        omega, counts = np.unique(system.frequencies.values, return_counts=True)
        return Classes(omega, counts / system.N)
    from phasehop.model.distributions import quadrature

    omega, weights = quadrature(system.frequencies.distribution, node_count(problem))
    tracers = _tracers(system, _tracer_count(problem))
    omega, weights = np.append(omega, tracers), np.append(weights, np.zeros(len(tracers)))
    order = np.argsort(omega)
    return Classes(omega[order], weights[order])


def _tracer_count(problem: Problem) -> int:
    if problem.need.quantity is not Quantity.FREQUENCIES:
        return 0
    return min(problem.system.N, math.ceil(MOST_LISTED * 2.0**problem.refinement))


def _tracers(system: System, count: int) -> Floats:
    """Classes without weight, at the oscillators' own frequencies; or at some of very many, to interpolate between."""
    if not count:
        return np.empty(0)
    ranks = np.linspace(0, system.N - 1, count).round().astype(int)
    return np.asarray(np.sort(system.frequencies.values)[ranks])
