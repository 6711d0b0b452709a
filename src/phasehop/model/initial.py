"""Initial states: a named pattern, or each oscillator's state or phase."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from phasehop.arrays import Array, Floats, Ints
from phasehop.errors import InputError, choose, suggest
from phasehop.model.numbers import reals
from phasehop.model.system import System

PATTERNS = ("aligned", "spread", "random")
_LARGEST_STATE = 2**53  # up to here, a float holds every whole number


@dataclass(frozen=True, eq=False)
class Initial:
    """Where replicas start. `rows` has one row that all share, or one for each."""

    kind: str  # one of PATTERNS, or "states" or "phases"
    rows: Array | None = None  # [row, N]

    @property
    def varies(self) -> bool:
        """Whether replicas start from different points."""
        if self.rows is None:
            return self.kind == "random"
        return bool((self.rows != self.rows[0]).any())

    def require_size(self, system: System) -> None:
        if self.rows is not None and self.rows.shape[1] != system.N:
            raise InputError(f"initial lists {self.rows.shape[1]} {self.kind} for {system.N} oscillators.")

    def states(self, system: System) -> Ints:
        """n_i at t = 0, [row, N]. Not for `random`, which each engine draws or averages over."""
        if self.kind == "aligned":
            return np.zeros((1, system.N), np.int64)
        if self.kind == "spread":
            return np.arange(system.N)[None] * system.m // system.N
        assert self.rows is not None
        if self.kind == "states":
            return self.rows
        if np.abs(self.rows).max() > _LARGEST_STATE * system.epsilon:
            raise InputError("initial: the phases are too large to round to states. Give them modulo 2π.")
        return np.asarray(np.rint(self.rows / system.epsilon), np.int64)

    def phases(self, system: System) -> Floats:
        """The same for continuous phases: nothing is rounded, and `spread` is even whatever m is."""
        if self.kind == "spread":
            return 2 * np.pi * np.arange(system.N)[None] / system.N
        if self.kind == "phases":
            return np.asarray(self.rows)
        return system.epsilon * self.states(system)


def rows_for(replicas: range, rows: Array) -> Array:
    """A fresh array [replica, …] from one row that all replicas share, or from a row for each."""
    return np.asarray(rows[np.array(replicas) % len(rows)])


def as_initial(name: str, given: object) -> Initial:
    """From a pattern's name, a list of states, {"values": states} or {"phases": radians}."""
    if isinstance(given, str):
        return Initial(choose(f"{name} state", given, PATTERNS))
    if isinstance(given, Mapping):
        if len(given) != 1:
            raise InputError(f"{name} takes one key: values for states, or phases for radians.")
        ((key, given),) = given.items()
        if str(key).strip().lower() == "phases":
            return Initial("phases", reals("phases", given)[None])
        if str(key).strip().lower() != "values":
            raise InputError(f"unknown key {key!r}. {suggest(key, ['values', 'phases'])}")
    states = reals(name, given)
    if (states != np.rint(states)).any() or np.abs(states).max() > _LARGEST_STATE:
        raise InputError(
            f"{name} must list whole numbers: the states n_i, not phases. For radians, write {{phases: […]}}."
        )
    return Initial("states", states.astype(np.int64)[None])
