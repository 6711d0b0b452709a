"""What every engine declares, and what it offers to the measures."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem, Quantity
from phasehop.errors import InputError
from phasehop.flags import Flag
from phasehop.model.initial import Initial
from phasehop.model.schemes import Scheme
from phasehop.model.system import System

Starter = Callable[[range], Paths]  # starts the replicas with these numbers


@dataclass(frozen=True)
class Solved:
    """A steady answer without sampling. `Quantity` says what the values are."""

    values: Any
    flags: set[Flag] = field(default_factory=set)


class Footprint(NamedTuple):
    """Estimated bytes."""

    shared: float
    each_replica: float = 0.0


class Engine(ABC):
    name: ClassVar[str]

    # An engine opts in. Whatever it doesn't declare here is refused.
    gives: ClassVar[frozenset[Quantity]]
    features: ClassVar[frozenset[str]] = frozenset()  # the names of terms, and `network`
    schemes: ClassVar[type[Scheme]]  # it takes the schemes of this class

    discrete: ClassVar[bool] = True  # whether phases hop. Otherwise neither time scales nor noise draws depend on m.
    uses_m: ClassVar[bool] = True  # false if it takes m → ∞
    finite: ClassVar[bool] = True  # false if it takes N → ∞
    stepped: ClassVar[bool] = False  # whether it takes the option dt

    def adapt(self, system: System) -> System:
        """The system as this engine understands it."""
        return system

    def unsupported(self, system: System) -> str | None:
        """The first thing in the system that this engine has not opted in to."""
        if not isinstance(system.scheme, self.schemes):
            return f"the scheme '{system.scheme.name}'"
        return next((f"'{feature}'" for feature in system.features if feature not in self.features), None)

    def check(self, problem: Problem) -> None:  # noqa: B027  (most engines have no limits of their own)
        """Raise InputError for a problem of a kind that it takes, but that is past its own limits."""

    def is_random(self, initial: Initial) -> bool:
        """Whether replicas differ."""
        return False

    def start_matters(self, problem: Problem) -> bool:
        """Whether replicas can end in different steady states, so that one says nothing of the others."""
        return problem.initial.varies

    def solves(self, problem: Problem) -> bool:
        """Whether `solve` is known in advance to succeed."""
        return False

    def solve(self, problem: Problem) -> Solved | None:
        """The answer to a steady need, or None if it takes a time average."""
        return None

    @abstractmethod
    def prepare(self, problem: Problem) -> Starter:
        """Build the tables that all replicas share, and return what starts a range of replicas."""

    @abstractmethod
    def seconds(self, problem: Problem, duration: float) -> float:
        """The estimated CPU time for one replica over `duration`, or for `solve` if it `solves`."""

    @abstractmethod
    def memory(self, problem: Problem) -> Footprint: ...


def too_coarse(dt: float, coarsest: float) -> InputError:
    return InputError(f"dt = {dt:g} is too coarse for this system. Use at most {coarsest:.3g}, or leave it unset.")
