"""Where the paths of Φ start, and which kind of paths they are."""

from dataclasses import replace

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Starter
from phasehop.engines.flow.costs import seconds_per_time
from phasehop.engines.flow.field import Field, build_field
from phasehop.engines.flow.history import PIECE, History, recorded, sources, turning
from phasehop.engines.flow.instant import speeds_at
from phasehop.engines.flow.locks import NEUTRAL, Lock, Locks
from phasehop.engines.flow.paths import GridPaths, NoisyPaths, SmoothPaths
from phasehop.engines.flow.steps import Noise, filter_stages, pull
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem
from phasehop.engines.snapshot import End
from phasehop.engines.streams import initial_fractions
from phasehop.flags import Flag
from phasehop.model.initial import Initial, rows_for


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


def own_lock(problem: Problem, locks: Locks, theta: Floats) -> Lock | None:
    """The lock that a start at theta is in, if any. Filters that go on from an earlier run may be out of it."""
    keeps_filters = problem.system.inertia and problem.past is not None and problem.past.inertia
    return None if keeps_filters else locks.at(theta)


def prepare(problem: Problem, noise: Noise) -> Starter:
    system, field, given = problem.system, build_field(problem, noise), given_phases(problem)
    locks, lock = Locks(system, field), None
    if given is not None and len(given) == 1 and not noise.on_phases:
        lock = own_lock(problem, locks, given[0])
    flags = _noise_flags(problem, locks, lock) if noise is Noise.LINEAR else set()

    def start(replicas: range) -> Paths:
        if given is None:
            theta = 2 * np.pi * initial_fractions(problem.seed, replicas, system.N)
        else:
            theta = rows_for(replicas, given)
        paths = paths_from(problem, field, noise, theta, replicas, lock)
        paths.flags |= flags
        return paths

    return start


def paths_from(
    problem: Problem,
    field: Field,
    noise: Noise,
    theta: Floats,
    replicas: range,
    lock: Lock | None = None,
    history: History | None = None,
) -> Paths:
    """From theta [replica, N]. If that is a `lock`, it stays one. The `history` is the problem's unless it is given."""
    seconds, past = seconds_per_time(problem, noise), problem.past
    if noise is Noise.LINEAR:
        has_xi = past is not None and "xi" in past.saved.arrays
        xi = rows_for(replicas, past.saved.arrays["xi"]) if past and has_xi else np.zeros(theta.shape)
        return NoisyPaths(problem, field, theta, xi, replicas, seconds)
    history = history or _history(problem, theta, replicas)
    states = np.hstack([theta, _filters(problem, field, theta, history, replicas)])
    if problem.system.delay or noise.on_phases:
        return GridPaths(problem, field, states, history, replicas, seconds)
    if lock is None:
        return SmoothPaths(problem, field, states, seconds)
    return SmoothPaths(problem, field, states, seconds_per_time=0.0, rigid_speed=lock.speed)


def steady_end(problem: Problem, field: Field, noise: Noise, theta: Floats, speeds: Floats | float) -> End:
    """For phases that have always turned at these speeds, and reach theta [replica, N] at the drive's time 0."""
    paths = paths_from(
        replace(problem, past=None), field, noise, theta, range(len(theta)), history=turning(theta, speeds)
    )
    return End(Initial("phases", theta), paths.save())


def _history(problem: Problem, theta: Floats, replicas: range) -> History:
    past, N = problem.past, problem.system.N
    if past is None or not past.delay or not problem.system.delay:
        return turning(theta, speeds=0.0)
    saved = past.saved.of(replicas)
    ring = saved.arrays["ring"].reshape(len(replicas), -1, N, PIECE)
    disturbance = theta - saved.arrays["phi"][:, :N]
    return recorded(ring, h=saved.arrays["h"][0], now=saved.now, delay=past.delay, shift=disturbance)


def _filters(problem: Problem, field: Field, theta: Floats, history: History, replicas: range) -> Floats:
    """[replica, stages × N]: those of an earlier run, or else all at the coupling that the start has."""
    system, past, stages = problem.system, problem.past, filter_stages(problem.system)
    if not stages:
        return theta[:, :0]
    if past is None or not past.inertia:
        oscillators, delays = sources(system)
        undriven, seen = field._replace(drive=np.empty(0)), np.ascontiguousarray(history(-delays, oscillators))
        return np.tile([speeds_at(undriven, theta[r], seen[r]) for r in range(len(theta))], stages)
    earlier = rows_for(replicas, past.saved.arrays["phi"])[:, system.N :].reshape(len(theta), -1, system.N)
    as_far_along = np.ceil(np.arange(1, stages + 1) * earlier.shape[1] / stages).astype(int) - 1  # if orders differ
    sign = 1 if past.repels == system.repels else -1  # a filter holds Γ with the sign of κ
    return np.asarray(sign * earlier[:, as_far_along].reshape(len(theta), -1))


def _noise_flags(problem: Problem, locks: Locks, lock: Lock | None) -> set[Flag]:
    """Why the LNA may not hold about a Φ that starts in this lock, or in none."""
    rate = pull(problem.system)
    if lock is None:
        return {Flag.UNLOCKED} if problem.need.steady and rate else set()
    growth = locks.growth(lock)
    if growth is None or growth > NEUTRAL * rate:
        return {Flag.UNSTABLE}
    drifts_apart = problem.need.steady and rate and growth >= -NEUTRAL * rate
    return {Flag.UNLOCKED} if drifts_apart else set()
