"""What a reference is given, and what it returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Start = str | Array  # "aligned", "spread", or phases in radians
Rows = Sequence[Mapping[str, float]]  # the index columns of each row that is asked for, such as {"t": 2.5}
Function = TypeVar("Function", bound=Callable[..., Any])


class Value(NamedTuple):
    value: float  # NaN if there truly is none, as for a time that never comes
    error: float  # a standard error if sampled, else the change on refining
    dropped: str = ""  # why the value can't be trusted


Answer = dict[str, list[Value]]  # for each column, a value for each row


class Unconverged(Exception):
    """The reference can't show that it is right. The message is a few words, by which such cases are counted."""


def dropped(reason: str) -> Value:
    return Value(np.nan, np.nan, reason)


def values(numbers: Iterable[float], errors: Iterable[float]) -> list[Value]:
    return [Value(float(number), float(error)) for number, error in zip(numbers, errors, strict=True)]


def column(rows: Rows, name: str) -> Array:
    return np.array([row[name] for row in rows])


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(cache=True)(function))


@dataclass(frozen=True, eq=False)
class System:
    m: int
    omega: Array  # [N]
    kappa: float
    c: Array  # [listener, input]
    harmonics: Array  # Γ(θ) = Re Σ_k harmonics[k − 1] exp(ikθ)
    scheme: str = "independent"
    waiting_shape: int = 1
    delay: float = 0.0
    distribution: Mapping[str, Any] | None = None  # that omega was drawn from

    @property
    def N(self) -> int:
        return len(self.omega)

    @property
    def epsilon(self) -> float:
        return 2 * np.pi / self.m

    def gamma(self, theta: Array, derivative: int = 0) -> Array:
        k = np.arange(1, len(self.harmonics) + 1)
        return np.asarray((np.exp(1j * theta[..., None] * k) @ (self.harmonics * (1j * k) ** derivative)).real)

    def gamma_table(self) -> Array:
        """Γ at each difference of states."""
        return self.gamma(self.epsilon * np.arange(self.m))

    def inputs(self) -> tuple[Array, Array, Array]:
        """The links in compressed rows: where each listener's begin, their sources, and κ times their weights."""
        listener, source = np.nonzero(self.c)
        first = np.searchsorted(listener, np.arange(self.N + 1))
        return first, np.ascontiguousarray(source), self.kappa * self.c[listener, source]

    def first_phases(self, start: Start) -> Array:
        if isinstance(start, str):
            return {"aligned": np.zeros(self.N), "spread": 2 * np.pi * np.arange(self.N) / self.N}[start]
        return start

    def first_states(self, start: Start) -> Array:
        if isinstance(start, str) and start == "spread":
            return np.arange(self.N) * self.m // self.N
        return np.asarray(np.rint(self.first_phases(start) / self.epsilon).astype(np.int64) % self.m)


def order(phases: Array) -> Array:
    """|Ψ|², and the real and imaginary parts of x_1 x_2*: [..., N] → [..., 3]."""
    x = np.exp(1j * phases)
    chi = x[..., 0] * x[..., 1].conj()
    return np.stack([np.abs(x.mean(axis=-1)) ** 2, chi.real, chi.imag], axis=-1)


def steady_order(means: Sequence[Value]) -> Answer:
    """From the means of the channels of `order`."""
    return {name: [mean] for name, mean in zip(("R", "X_re", "X_im"), means, strict=False)}


def transient_order(means: Array, errors: Array) -> Answer:
    """From the means [time, channel] of `order`."""
    names = ("rho", "chi_re", "chi_im")[: means.shape[1]]
    return {name: values(means[:, k], errors[:, k]) for k, name in enumerate(names)}


def checked(fine: Array, coarse: Array, largest_error: float, reason: str) -> list[Value]:
    """The fine values, with their distance from the coarse ones as errors. Those that differ too much are dropped."""
    found = values(fine, np.abs(fine - coarse))
    return [value if value.error <= largest_error else dropped(reason) for value in found]
