"""How a coupling event moves its oscillator: the scheme, as tables for the kernels.

Events come at the scheme's bound on the rate. Each has a uniform number u below ONE, which decides between a step
forward, a step back and none, with the probabilities that the true rates have within that bound (thinning).
"""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Ints
from phasehop.engines.ssa.sizes import link_scheme
from phasehop.jit import inlined
from phasehop.model.schemes import CANCELLED
from phasehop.model.system import System
from phasehop.model.wiring import SparseRows

ONE = 2**62  # probabilities are integers on this scale

# The kinds of rule.
ALWAYS_STEPS = 0  # i reads one input, and steps one way or the other
MAY_IDLE = 1  # i reads one input, and may stay
MOVES_PARTNER = 2  # the same, and the input steps the other way
NETS_INPUTS = 3  # i reads all its inputs


class Rule(NamedTuple):
    """Tables are indexed by n_j − n_i + m, or by that modulo m."""

    kind: int
    m: int
    forward: Ints  # step forward if u is below this
    backward: Ints  # step back if u is at or above this
    drift: Floats  # the chance of a step forward less that of a step back
    all_to_all: bool
    links: SparseRows


def build_rule(system: System) -> Rule:
    scheme = link_scheme(system)
    forward, backward = (share / scheme.bound for share in scheme.shares(np.tile(system.coupling.table(system.m), 2)))
    forward_below = (forward * ONE).astype(np.int64)
    if scheme.nets_inputs:
        kind = NETS_INPUTS
    elif scheme.moves_partner:
        kind = MOVES_PARTNER
    else:
        kind = ALWAYS_STEPS if scheme.always_steps else MAY_IDLE
    return Rule(
        kind=kind,
        m=system.m,
        forward=forward_below,
        backward=forward_below if scheme.always_steps else ONE - (backward * ONE).astype(np.int64),
        drift=forward - backward,
        all_to_all=system.wiring.complete,
        links=system.wiring.rows(),
    )


@inlined
def netted_step(mean_drift: float, u: int) -> int:
    """The step of an oscillator that nets its inputs, from the mean of their drifts."""
    if abs(mean_drift) < CANCELLED or u >= abs(mean_drift) * ONE:
        return 0
    return 1 if mean_drift > 0 else -1
