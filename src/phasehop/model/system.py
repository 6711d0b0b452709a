"""A checked system of oscillators: what engines and measures work on."""

import math
from dataclasses import dataclass, field

from phasehop.errors import InputError
from phasehop.model.coupling import Coupling
from phasehop.model.frequencies import Frequencies
from phasehop.model.wiring import Wiring

SCHEMES = ("independent", "rectified", "rectified-sum", "exchange")


@dataclass(eq=False, slots=True)
class System:
    m: int
    kappa: float
    frequencies: Frequencies
    wiring: Wiring
    coupling: Coupling
    scheme: str = "independent"
    waiting_shape: float = 1.0
    delay: float = 0.0
    dephasing: float = field(init=False)  # the rate at which its own jumps make a typical oscillator forget its phase

    def __post_init__(self) -> None:
        jumps = (self.frequencies.size or self.frequencies.mean_size()) / max(self.waiting_shape, 1) + self.pull
        self.dephasing = jumps * 2 * math.sin(self.epsilon / 2) ** 2 / self.epsilon
        if self.scheme != "exchange":
            return
        if not self.wiring.symmetric:
            raise InputError(
                "scheme 'exchange' needs a symmetric network. Use an undirected one, with normalize set to "
                "mean or none: row normalisation breaks the symmetry when degrees differ."
            )
        if not self.coupling.is_odd(self.m):
            raise InputError("scheme 'exchange' needs an odd coupling function, Γ(−θ) = −Γ(θ), so phi0 = 0 or π.")
        if self.delay:
            raise InputError("scheme 'exchange' moves both partners at once, so it can't have a delay.")

    @property
    def N(self) -> int:
        return self.wiring.N

    @property
    def epsilon(self) -> float:
        return 2 * math.pi / self.m

    @property
    def pull(self) -> float:
        """The typical κ c_i."""
        return self.kappa * self.wiring.mean_strength

    @property
    def disordered(self) -> bool:
        return self.frequencies.random or self.wiring.random

    def relaxation(self, noisy: bool = True) -> float:
        """A first guess at the time that phase differences take to settle. Measures check it against data."""
        rate = self.pull / 2 + (self.dephasing if noisy else 0)
        if self.N >= 32 or not noisy:
            rate += self.frequencies.spread / 2  # many detuned oscillators dephase without noise
        return self.delay + 1 / max(rate or self.frequencies.size or 1, 1e-100)

    def quickest(self, noisy: bool = True) -> float:
        """The shortest time over which phase differences change, outliers aside."""
        rate = 2 * self.pull + 2 * self.frequencies.spread + (self.dephasing if noisy else 0)
        return min(self.relaxation(noisy), 1 / rate if rate else math.inf)
