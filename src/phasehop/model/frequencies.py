"""Intrinsic frequencies, with the summaries that time scales and costs are estimated from."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from phasehop.arrays import Floats

if TYPE_CHECKING:
    from phasehop.model.specs import Distribution

_MOST_TYPICAL = 1024
_SPEED_BINS = 32  # enough for a cost estimate, and quick to sum for each point of a large sweep


class Frequencies:
    """ω_i. A *speed* is |ω_i|, and a *detuning* is |ω_i − centre|.

    The summaries come from `typical` values, so that planning a sweep draws nothing.
    """

    def __init__(
        self, N: int, typical: Floats, make: Callable[[], Floats], distribution: "Distribution | None" = None
    ) -> None:
        self.N = N
        self.distribution = distribution
        self.random = distribution is not None and distribution.sampling == "random"
        self._make = make
        self.centre = float(np.median(typical))
        stride = -(-len(typical) // _MOST_TYPICAL)
        self.typical = np.sort(typical)[stride // 2 :: stride]

        speeds, count = np.sort(np.abs(typical)), len(typical)
        self.median_speed = float(speeds[(count - 1) // 2])
        self.max_speed = float(speeds[-1])
        self.zeros = 0 if distribution is not None else int((speeds == 0).sum()) * N // count  # that never step alone
        bins = np.array_split(speeds, min(count, _SPEED_BINS))
        self._speed_bins = [(float(part.mean()), len(part) / count) for part in bins]

        detunings = np.sort(np.abs(typical - self.centre))
        self.median_detuning = float(detunings[count // 2])
        self.max_detuning = float(detunings[-1])
        self.identical = self.max_detuning == 0 and distribution is None

    @classmethod
    def of(cls, values: Floats) -> "Frequencies":
        return cls(len(values), typical=values, make=lambda: values)

    @classmethod
    def constant(cls, value: float, N: int) -> "Frequencies":
        return cls(N, typical=np.array([value]), make=lambda: np.full(N, value))

    @cached_property
    def values(self) -> Floats:
        return self._make()

    @cached_property
    def detunings(self) -> Floats:
        """Those of the values themselves, in increasing order. A draw's outliers lie far from the typical ones."""
        return np.zeros(1) if self.identical else np.sort(np.abs(self.values - np.median(self.values)))

    def mean_speed(self, cap: float = np.inf) -> float:
        """Roughly the mean of min(|ω_i|, cap)."""
        return sum(share * min(speed, cap) for speed, share in self._speed_bins)
