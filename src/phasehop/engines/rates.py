"""The jump rates of docs/model.md, for many states at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Ints
from phasehop.model.system import System


class Jump(NamedTuple):
    step: Ints  # the change of each n_i
    rates: Floats  # in each state


def coupling_rates(scheme: str, pull: Floats, strength: Floats | float, magnitude: Floats) -> tuple[Floats, Floats]:
    """ε/κ times the rates of a step forward and back, from Σ c g, Σ c and Σ c |g|."""
    spread = {"rectified": magnitude, "rectified-sum": np.abs(pull)}.get(scheme, strength)
    up, down = (spread + pull) / 2, (spread - pull) / 2
    # What cancels on paper must be zero here, or a closed set of states leaks.
    return np.where(up > 1e-13 * strength, up, 0.0), np.where(down > 1e-13 * strength, down, 0.0)


def jumps(system: System, states: Ints) -> Iterator[Jump]:
    """Every way to leave the `states` [state, N] of a small system."""
    N, scale = system.N, system.kappa / system.epsilon
    c, table, unit = system.wiring.dense(), system.coupling.table(system.m), np.eye(N, dtype=np.int64)
    for i, omega in enumerate(system.frequencies.values):
        yield Jump(unit[i] * int(np.sign(omega)), np.full(len(states), abs(omega) / system.epsilon))
        g = table[(states - states[:, i, None]) % system.m]
        if system.scheme == "exchange":
            for j in range(i + 1, N):
                for sign in (1, -1):
                    yield Jump(sign * (unit[i] - unit[j]), scale * c[i, j] * (1 + sign * g[:, j]) / 2)
        else:
            up, down = coupling_rates(system.scheme, g @ c[i], c[i].sum(), np.abs(g) @ c[i])
            yield Jump(unit[i], scale * up)
            yield Jump(-unit[i], scale * down)
