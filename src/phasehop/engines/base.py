"""What every engine offers to the measures."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from phasehop.engines.paths import Paths
from phasehop.errors import InputError
from phasehop.model.initial import Initial
from phasehop.model.system import System


@dataclass(slots=True)
class Problem:
    """A system, where it starts, and what is asked of it."""

    system: System
    measure: str
    initial: Initial
    seed: int = 0
    dt: float | None = None


@dataclass(frozen=True)
class Solved:
    """An answer without sampling: the order channels (steady), frequencies, or a list of Decays (quality)."""

    values: Any
    flags: set[str] = field(default_factory=set)


Starter = Callable[[range], Paths]
FEATURES: dict[str, Callable[[System], bool]] = {
    "network": lambda system: not system.wiring.complete,
    "waiting_shape": lambda system: system.waiting_shape != 1,
    "delay": lambda system: system.delay != 0,
}


class Engine(ABC):
    name: ClassVar[str]
    measures: ClassVar[tuple[str, ...]]
    features: ClassVar[tuple[str, ...]]
    discrete: ClassVar[bool] = True  # whether its time scales depend on m
    finite: ClassVar[bool] = True  # false if it takes N → ∞
    stepped: ClassVar[bool] = False  # whether it takes the option dt

    def adapt(self, system: System) -> System:
        """The system as this engine understands it."""
        return system

    def check(self, problem: Problem) -> None:
        """Refuse what this engine can't do."""
        if problem.measure not in self.measures:
            raise InputError(
                f"engine '{self.name}' can't give the measure '{problem.measure}'. It gives {', '.join(self.measures)}."
            )
        for feature, used in FEATURES.items():
            if feature not in self.features and used(problem.system):
                raise InputError(f"engine '{self.name}' doesn't support '{feature}'. Use engine 'ssa'.")

    def is_random(self, initial: Initial) -> bool:
        """Whether replicas differ."""
        return False

    def solves(self, problem: Problem) -> bool:
        """Whether `solve` is known in advance to succeed."""
        return False

    def solve(self, problem: Problem) -> Solved | None:
        """The steady, quality or frequency measure, if it needs no time average."""
        return None

    @abstractmethod
    def prepare(self, problem: Problem) -> Starter:
        """Build the tables that all replicas share, and return what starts a range of replicas."""

    @abstractmethod
    def seconds(self, problem: Problem, duration: float) -> float:
        """The estimated CPU time for one replica over `duration`, or for `solve` if it `solves`."""

    @abstractmethod
    def memory(self, problem: Problem) -> tuple[float, float]:
        """The estimated bytes that all replicas share, and that each needs."""
