"""Each oscillator's intrinsic steps, as a renewal process with gamma waiting times and a stream of its own.

They depend on nothing else, so an oscillator takes those that are due whenever it is read.
"""

import math
from typing import Any

import numpy as np

from phasehop.arrays import Array, aligned_zeros
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.sizes import needs_clocks
from phasehop.engines.ssa.variates import gamma, uniform
from phasehop.engines.streams import scalar_streams
from phasehop.jit import inlined

UNDRAWN = -1.0

# An oscillator's, in the 64 bytes of one cache line.
CLOCK = np.dtype(
    [
        ("due", np.float64),  # the time of the next intrinsic step, or UNDRAWN
        ("wait", np.float64),  # from that to the one after. Drawn ahead, it keeps no decision waiting for a logarithm.
        ("scale", np.float64),  # of the gamma waiting time, with the sign of ω; 0 if there are no steps
        ("shape", np.float64),
        ("stream", np.uint64, 4),
    ],
    align=True,
)


def new_clocks(problem: Problem, replicas: range) -> Array:
    """[replica, N], each about to draw its first wait. There are none where the steps are channels."""
    system, omega = problem.system, problem.system.frequencies.values
    if not needs_clocks(system):
        return np.empty((len(replicas), 0), CLOCK)
    clocks = aligned_zeros((len(replicas), system.N), CLOCK)
    clocks["due"], clocks["wait"], clocks["shape"] = UNDRAWN, UNDRAWN, system.waiting_shape
    clocks["scale"] = np.divide(system.epsilon / system.waiting_shape, omega, out=np.zeros(system.N), where=omega != 0)
    clocks["stream"] = scalar_streams(problem.seed, "clocks", replicas, system.N)
    return clocks


def finish_waits(clocks: Array, earlier: Array, ended: float) -> None:
    """Let the waits go on that `earlier` clocks were in when their run `ended`, each at its new pace.

    An exponential wait has no memory, so nothing is kept if either has shape 1.
    """
    if clocks.shape != earlier.shape:
        return
    mean_wait, earlier_mean_wait = (np.abs(each["scale"]) * each["shape"] for each in (clocks, earlier))
    kept = (mean_wait > 0) & (earlier_mean_wait > 0) & (clocks["shape"] != 1) & (earlier["shape"] != 1)
    clocks["due"][kept] = (earlier["due"][kept] - ended) * mean_wait[kept] / earlier_mean_wait[kept]


@inlined
def start_clock(clock: Any) -> None:
    """Draw what a new clock lacks."""
    if clock["due"] == UNDRAWN:
        clock["due"] = draw_wait(clock) if clock["scale"] else math.inf
    if clock["wait"] == UNDRAWN:
        clock["wait"] = draw_wait(clock)


@inlined
def draw_wait(clock: Any) -> float:
    scale, shape = abs(clock["scale"]), clock["shape"]
    return float(scale * (-math.log(uniform(clock["stream"])) if shape == 1 else gamma(clock["stream"], shape)))
