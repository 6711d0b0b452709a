"""Where the paths of Φ start, and which kind of paths they are."""

import math

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Starter
from phasehop.engines.flow.delayed import DelayedPaths
from phasehop.engines.flow.equilibria import Equilibria
from phasehop.engines.flow.field import build_field
from phasehop.engines.flow.paths import NoisyPaths, SmoothPaths
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.streams import initial_fractions
from phasehop.flags import Flag
from phasehop.model.initial import rows_for


def given_phases(problem: Problem) -> Floats | None:
    """Φ at t = 0: one row that all replicas share, or a row for each. None for a random start."""
    if problem.initial.kind == "random":
        return None
    if problem.past is not None and "xi" in problem.past.saved.arrays:
        rows = problem.past.saved.arrays["phi"]
    else:
        rows = problem.initial.phases(problem.system)
    return rows[:1] if (rows == rows[0]).all() else rows


def prepare(problem: Problem, noisy: bool, seconds_per_time: float) -> Starter:
    system, steady = problem.system, problem.need.steady
    field = build_field(system, problem.dt)
    equilibria = Equilibria(problem, field, seconds_per_time)
    noisy = noisy and problem.need.quantity is not Quantity.FREQUENCIES  # the mean frequency is that of Φ
    given, flags = given_phases(problem), set()
    rigid_speed = math.nan
    if given is not None and len(given) == 1 and equilibria.holds(given[0]):
        rigid_speed = float(equilibria.speeds(given[0]).mean())
        if (steady or noisy or system.delay) and equilibria.is_unstable(given[0]):
            if steady and not system.delay:
                given, rigid_speed = equilibria.kicked(given[0])[None], math.nan  # any noise would leave it
            else:
                flags.add(Flag.UNSTABLE)
    if noisy and steady and system.coupling_rate and math.isnan(rigid_speed):
        flags.add(Flag.UNLOCKED)
    xi = np.zeros((1, system.N)) if problem.past is None or not noisy else problem.past.saved.arrays["xi"]

    def start(replicas: range) -> Paths:
        if given is None:
            theta = 2 * np.pi * initial_fractions(problem.seed, replicas, system.N)
        else:
            theta = rows_for(replicas, given)
        paths: Paths
        if noisy:
            paths = NoisyPaths(problem, field, theta, rows_for(replicas, xi), replicas, seconds_per_time)
        elif system.delay:
            paths = DelayedPaths(problem, field, theta, replicas, seconds_per_time)
        else:
            paths = SmoothPaths(problem, field, theta, seconds_per_time if math.isnan(rigid_speed) else 0, rigid_speed)
        paths.flags |= flags
        return paths

    return start
