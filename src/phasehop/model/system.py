"""A checked system of oscillators: what engines and measures work on."""

import hashlib
import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from phasehop.model.coupling import Coupling
from phasehop.model.frequencies import Frequencies
from phasehop.model.parameters import PARAMETERS, Term
from phasehop.model.schemes import SCHEMES, Scheme
from phasehop.model.wiring import Wiring


class System:
    """The parts of a model. Each declared `Term`, such as `delay`, is an attribute too."""

    def __init__(
        self, parameters: Mapping[str, Any], frequencies: Frequencies, wiring: Wiring, coupling: Coupling
    ) -> None:
        """`parameters` are checked values, and may leave out the terms that have their defaults."""
        self.parameters = parameters
        self.frequencies: Frequencies = frequencies
        self.wiring: Wiring = wiring
        self.coupling: Coupling = coupling
        self.N: int = wiring.N
        self.m: int = parameters["m"]
        self.epsilon: float = 2 * math.pi / self.m
        self.kappa: float = parameters["kappa"]
        self.coupling_rate: float = self.kappa * wiring.mean_strength  # the typical κ c_i
        self.scheme: Scheme = SCHEMES[parameters["scheme"]]
        self.features = [] if wiring.complete else ["network"]  # what an engine must have opted in to
        for name, declared in PARAMETERS.items():
            if isinstance(declared, Term):
                value = parameters.get(name, declared.default)
                setattr(self, name, value)
                if value != declared.default:
                    self.features.append(name)
        self.dephasing: float = self._dephasing()
        self.scheme.check(self)

    if TYPE_CHECKING:

        def __getattr__(self, term: str) -> Any: ...

    @property
    def disordered(self) -> bool:
        """Whether realizations differ."""
        return self.frequencies.random or self.wiring.random

    def _dephasing(self) -> float:
        """The rate at which its own jumps make a typical oscillator forget its phase: each costs 1 − cos ε."""
        speed = self.frequencies.median_speed or self.frequencies.mean_speed()
        noise: float = speed / max(self.waiting_shape, 1) + self.coupling_rate
        return noise * 2 * math.sin(self.epsilon / 2) ** 2 / self.epsilon

    @cached_property
    def digest(self) -> str:
        """Equal for two systems exactly if their contents are, however those were given."""
        terms = {name: getattr(self, name) for name in self.features if name != "network"}
        facts = [self.m, self.kappa, self.scheme.name, terms, self.frequencies.distribution, self.coupling.phi0]
        facts += [self.wiring.labels, self.wiring.complete and self.wiring.mean_strength]
        arrays = [self.frequencies.values, *self.wiring.rows()]
        if self.coupling.phi0 is None:
            arrays += [self.coupling.fine, self.coupling.table(self.m)]
        digest = hashlib.sha256(repr([facts, [len(array) for array in arrays]]).encode())
        for array in arrays:
            digest.update(array.tobytes())
        return digest.hexdigest()
