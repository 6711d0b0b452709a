"""The public description of a system."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from phasehop import limits
from phasehop.arrays import Floats, Sparse
from phasehop.errors import InputError, choose
from phasehop.model.build import build_coupling, build_parts
from phasehop.model.disorder import Disorder
from phasehop.model.numbers import real, whole
from phasehop.model.system import SCHEMES, System


class Model:
    """N coupled oscillators whose phases hop between m states. A model never changes once it is made.

    Args:
        m: states in a cycle, 2 or more.
        omega: one frequency, one for each oscillator, or a mapping as in a config.
        kappa: coupling strength, 0 or more.
        N: number of oscillators, if neither omega nor the network gives it. Otherwise 1.
        phi0: phase lag of the default coupling function, sin(θ − phi0).
        scheme: `independent`, `rectified`, `rectified-sum` or `exchange`.
        network: None for all-to-all with c_ij = 1/(N − 1). An array, sparse matrix, networkx graph or
            result of `read_network` is used as given, with c[i, j] > 0 if i listens to j. A mapping
            means what it does in a config.
        coupling: a function of an array of phase differences, with values in [−1, 1], or a mapping.
        waiting_shape: shape of the gamma waiting times between intrinsic steps. 1 is Poisson.
        delay: oscillators see their inputs as they were this long ago.
        seed, realization: which draw to make of a frequency distribution or random network.
    """

    def __init__(
        self,
        *,
        m: int,
        omega: ArrayLike | Mapping[str, Any],
        kappa: float = 0.0,
        N: int | None = None,
        phi0: float = 0.0,
        scheme: str = "independent",
        network: Any = None,
        coupling: Callable[[Floats], ArrayLike] | Mapping[str, Any] | None = None,
        waiting_shape: float = 1.0,
        delay: float = 0.0,
        seed: int = 0,
        realization: int = 0,
    ) -> None:
        disorder = Disorder(whole("seed", seed, 0), whole("realization", realization, 0))
        self._system = System(
            whole("m", m, 2, limits.M),
            real("kappa", kappa, 0),
            *build_parts(omega, network, None if N is None else whole("N", N, 1, limits.N), disorder),
            build_coupling(coupling, real("phi0", phi0)),
            choose("scheme", scheme, SCHEMES),
            real("waiting_shape", waiting_shape, limits.WAITING_SHAPE),
            real("delay", delay, 0),
        )

    @property
    def m(self) -> int:
        return self._system.m

    @property
    def N(self) -> int:
        return self._system.N

    @property
    def omega(self) -> Floats:
        """A copy of the N frequencies."""
        return self._system.frequencies.values.copy()

    @property
    def kappa(self) -> float:
        return self._system.kappa

    @property
    def phi0(self) -> float:
        return self._system.coupling.phi0 or 0.0

    @property
    def scheme(self) -> str:
        return self._system.scheme

    @property
    def network(self) -> Sparse | None:
        """A copy of c as a CSR array, or None for all-to-all."""
        wiring = self._system.wiring
        return None if wiring.complete else wiring.matrix.copy()

    @property
    def waiting_shape(self) -> float:
        return self._system.waiting_shape

    @property
    def delay(self) -> float:
        return self._system.delay

    def __repr__(self) -> str:
        return f"<Model of {self.N} oscillators: m={self.m}, kappa={self.kappa:g}, scheme='{self.scheme}'>"


def system_of(model: object) -> System:
    if not isinstance(model, Model):
        raise InputError(f"model must be a phasehop.Model, not {type(model).__name__}.")
    return model._system
