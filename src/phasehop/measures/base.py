"""What every measure offers, and the request that it answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats
from phasehop.engines.base import Engine, Problem
from phasehop.model.system import System

ENOUGH = 32  # independent groups that an error bar rests on


class Precision(NamedTuple):
    target: float
    relative: bool


@dataclass(slots=True)
class Request:
    """A problem with checked options. `requests.make_request` builds one."""

    problem: Problem
    engine: Engine
    T: float = 0.0
    burn_in: float = 0.0
    extend_burn_in: bool = True
    extend_T: bool = False
    replicas: int = 1
    t: Floats = field(default_factory=lambda: np.empty(0))
    nu: float = 0.95
    precision: Precision | None = None
    cap: float = 0.0  # the most T or replicas that `precision` may ask for
    threads: int = 1
    on_progress: Callable[[float], None] = lambda share: None

    @property
    def system(self) -> System:
        return self.problem.system

    @property
    def random(self) -> bool:
        return self.engine.is_random(self.problem.initial)

    @property
    def relaxation(self) -> float:
        return self.system.relaxation(self.engine.discrete)

    @property
    def is_pair(self) -> bool:
        return self.system.N == 2 and self.engine.finite

    def asking(self, measure: str) -> "Request":
        return replace(self, problem=replace(self.problem, measure=measure))


@dataclass
class Result:
    columns: dict[str, Any]  # arrays of one length, or numbers
    flags: set[str] = field(default_factory=set)

    def add(self, names: tuple[str, ...], values: Array, errors: Array | float) -> "Result":
        """Store values[..., k] and errors[..., k] as names[k] and its `_se`."""
        for k, name in enumerate(names[: values.shape[-1]]):
            self.columns[name] = values[..., k]
            self.columns[f"{name}_se"] = errors[..., k] if isinstance(errors, np.ndarray) else errors
        return self


class Measure(ABC):
    name: ClassVar[str]
    options: ClassVar[tuple[str, ...]]
    index: ClassVar[tuple[str, ...]] = ()  # columns that tell its rows apart
    estimates: ClassVar[tuple[str, ...]] = ()  # columns with a standard error
    pair_only: ClassVar[tuple[str, ...]] = ()
    targets: ClassVar[tuple[str, ...]] = ()  # the estimates that `precision` applies to
    exact_columns: ClassVar[tuple[str, ...]] = ()
    initial: ClassVar[str] = "spread"

    @property
    def effort(self) -> str:
        """The option that grows to reach a precision."""
        return "T" if "T" in self.options else "replicas"

    @abstractmethod
    def defaults(self, request: Request) -> dict[str, Any]:
        """Values for the options that the user left out."""

    @abstractmethod
    def duration(self, request: Request) -> float:
        """The model time that one replica is expected to run for."""

    @abstractmethod
    def samples(self, request: Request) -> float:
        """How often one replica is expected to be read."""

    @abstractmethod
    def run(self, request: Request) -> Result: ...

    def rows(self, request: Request) -> int:
        return 1

    def memory(self, request: Request) -> float:
        """Bytes that the measure keeps for each replica."""
        return 0.0
