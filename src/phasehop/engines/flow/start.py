"""Where the paths of Φ start, and which kind of paths they are."""

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Starter
from phasehop.engines.flow.delayed import DelayedPaths
from phasehop.engines.flow.engine import seconds_per_time
from phasehop.engines.flow.field import Field, build_field
from phasehop.engines.flow.locks import NEUTRAL, Lock, Locks
from phasehop.engines.flow.paths import NoisyPaths, SmoothPaths
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem
from phasehop.engines.streams import initial_fractions
from phasehop.flags import Flag
from phasehop.model.initial import rows_for


def given_phases(problem: Problem) -> Floats | None:
    """Φ at t = 0: one row that all replicas share, or a row for each. None for a random start."""
    if problem.initial.kind == "random":
        return None
    past = problem.past
    if past is not None and "xi" in past.saved.arrays:
        rows = past.saved.arrays["phi"]
    else:
        rows = problem.initial.phases(problem.system)
    return rows[:1] if (rows == rows[0]).all() else rows


def smooth_paths(problem: Problem, field: Field, theta: Floats, replicas: range, lock: Lock | None = None) -> Paths:
    """Of Φ alone, from theta [replica, N]. If that is a `lock`, it stays one."""
    seconds = seconds_per_time(problem, noisy=False)
    if problem.system.delay:
        return DelayedPaths(problem, field, theta, replicas, seconds)
    if lock is None:
        return SmoothPaths(problem, field, theta, seconds)
    return SmoothPaths(problem, field, theta, seconds_per_time=0.0, rigid_speed=lock.speed)


def prepare(problem: Problem, noisy: bool) -> Starter:
    system, field, given = problem.system, build_field(problem, noisy), given_phases(problem)
    locks = Locks(system, field)
    lock = locks.at(given[0]) if given is not None and len(given) == 1 else None
    flags = _noise_flags(problem, locks, lock) if noisy else set()
    xi = problem.past.saved.arrays["xi"] if noisy and problem.past is not None else np.zeros((1, system.N))

    def start(replicas: range) -> Paths:
        if given is None:
            theta = 2 * np.pi * initial_fractions(problem.seed, replicas, system.N)
        else:
            theta = rows_for(replicas, given)
        if not noisy:
            return smooth_paths(problem, field, theta, replicas, lock)
        paths = NoisyPaths(problem, field, theta, rows_for(replicas, xi), replicas, seconds_per_time(problem, noisy))
        paths.flags |= flags
        return paths

    return start


def _noise_flags(problem: Problem, locks: Locks, lock: Lock | None) -> set[Flag]:
    """Why the LNA may not hold about a Φ that starts in this lock, or in none."""
    rate = problem.system.coupling_rate
    if lock is None:
        return {Flag.UNLOCKED} if problem.need.steady and rate else set()
    growth = locks.growth(lock)
    if growth is None or growth > NEUTRAL * rate:
        return {Flag.UNSTABLE}
    drifts_apart = problem.need.steady and rate and growth >= -NEUTRAL * rate
    return {Flag.UNLOCKED} if drifts_apart else set()
