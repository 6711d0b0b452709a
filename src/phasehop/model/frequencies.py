"""Intrinsic frequencies, with the summaries that time scales and costs are estimated from."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from phasehop.arrays import Floats

if TYPE_CHECKING:
    from phasehop.model.specs import Distribution


class Frequencies:
    """ω_i. The summaries come from `typical` values, so that planning a sweep draws nothing."""

    def __init__(
        self, N: int, typical: Floats, make: Callable[[], Floats], distribution: "Distribution | None" = None
    ) -> None:
        self.N = N
        self.distribution = distribution
        self.random = distribution is not None and distribution.sampling == "random"
        self._make = make
        self.centre = float(np.median(typical))
        size, detuning = np.sort(np.abs(typical)), np.sort(np.abs(typical - self.centre))
        self.identical = bool(detuning[-1] == 0) and distribution is None
        self.some_zero = bool(size[0] == 0) and distribution is None
        self.size = float(size[(len(size) - 1) // 2])
        self.largest = float(size[-1])
        self.spread = float(detuning[len(size) // 2])
        self.bulk_detuning = max(float(detuning[int(0.98 * len(size))]), 10 * self.spread)  # beyond it: outliers
        self.max_detuning = float(detuning[-1])
        self._bins = [(float(part.mean()), len(part) / len(size)) for part in np.array_split(size, min(len(size), 32))]

    @classmethod
    def of(cls, values: Floats) -> "Frequencies":
        return cls(len(values), values, lambda: values)

    @classmethod
    def constant(cls, value: float, N: int) -> "Frequencies":
        return cls(N, np.array([value]), lambda: np.full(N, value))

    @cached_property
    def values(self) -> Floats:
        return self._make()

    def mean_size(self, cap: float = np.inf) -> float:
        """Roughly the mean of min(|ω_i|, cap)."""
        return sum(share * min(size, cap) for size, share in self._bins)
