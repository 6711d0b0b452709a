"""Initial states."""

import numpy as np

from phasehop.arrays import Floats, Ints
from phasehop.errors import InputError, choose
from phasehop.model.numbers import reals
from phasehop.model.system import System

NAMED = ("aligned", "spread", "random")
Initial = str | tuple[int, ...]


def as_initial(name: str, given: object) -> Initial:
    if isinstance(given, str):
        return choose(f"{name} state", given, NAMED)
    states = reals(name, given)
    if (states != np.rint(states)).any() or np.abs(states).max() > 2**53:
        raise InputError(f"{name} must list whole numbers: the states n_i, not phases.")
    return tuple(states.astype(np.int64).tolist())


def require_size(initial: Initial, system: System) -> None:
    if not isinstance(initial, str) and len(initial) != system.N:
        raise InputError(f"initial lists {len(initial)} states for {system.N} oscillators.")


def initial_states(system: System, initial: Initial) -> Ints:
    """n_i at t = 0, for any initial state but `random`, which each engine draws or averages over."""
    if initial == "aligned":
        return np.zeros(system.N, np.int64)
    if initial == "spread":
        return np.arange(system.N) * system.m // system.N
    return np.array(initial, np.int64)


def initial_phases(system: System, initial: Initial) -> Floats:
    """The same for continuous phases, where `spread` is even whatever m is."""
    if initial == "spread":
        return 2 * np.pi * np.arange(system.N) / system.N
    return system.epsilon * initial_states(system, initial)
