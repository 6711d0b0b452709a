"""The equations at one state Φ = theta and t = 0, without the filter."""

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.noise import own_variance
from phasehop.engines.flow.velocity import hear, new_work, velocity
from phasehop.jit import bare_kernel


def speeds_at(field: Field, theta: Floats, seen: Floats) -> Floats:
    """The velocity, with the delayed inputs `seen` as in velocity.py."""
    v, work = np.empty(len(theta)), new_work(field, delayed=len(seen) > 0)
    if len(seen):  # a kernel of its own, so that only a delay waits for it to compile
        _hear_once(field, seen, np.empty((2, len(seen))), work)
    no_xi = np.empty((1, 0))
    _evaluate(field, theta, seen, no_xi, v, no_xi, np.empty(0), work)
    return v


def linearise(field: Field, theta: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """The noise variances, and the Jacobian applied to each row of `directions`."""
    N = len(theta)
    variance, images = np.zeros(N), np.empty(directions.shape)
    _evaluate(field, theta, np.empty(0), directions, np.empty(N), images, variance, new_work(field))
    return variance, images


@bare_kernel
def _hear_once(field: Field, seen: Floats, signals: Floats, work: Floats) -> None:
    hear(field, seen, signals, work)


@bare_kernel
def _evaluate(
    field: Field, theta: Floats, seen: Floats, xis: Floats, v: Floats, dxis: Floats, variance: Floats, work: Floats
) -> None:
    for row in range(len(xis)):
        velocity(field, 0.0, theta, seen, xis[row], v, dxis[row], work)
    if len(variance):
        own_variance(field, 0.0, theta, seen, v, variance, work)
