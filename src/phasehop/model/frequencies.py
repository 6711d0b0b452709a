"""Intrinsic frequencies, with the summaries that time scales and costs are estimated from."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from phasehop.arrays import Floats

if TYPE_CHECKING:
    from phasehop.model.specs import Distribution

# An outlier lies beyond both bounds, so a normal or uniform distribution has none.
_BULK_SHARE = 0.98
_BULK_MEDIANS = 10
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

        speeds, count = np.sort(np.abs(typical)), len(typical)
        self.median_speed = float(speeds[(count - 1) // 2])
        self.max_speed = float(speeds[-1])
        self.some_zero = bool(speeds[0] == 0) and distribution is None
        bins = np.array_split(speeds, min(count, _SPEED_BINS))
        self._speed_bins = [(float(part.mean()), len(part) / count) for part in bins]

        detunings = np.sort(np.abs(typical - self.centre))
        self.median_detuning = float(detunings[count // 2])
        self.max_detuning = float(detunings[-1])
        self.bulk_detuning = max(float(detunings[int(_BULK_SHARE * count)]), _BULK_MEDIANS * self.median_detuning)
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

    def mean_speed(self, cap: float = np.inf) -> float:
        """Roughly the mean of min(|ω_i|, cap)."""
        return sum(share * min(speed, cap) for speed, share in self._speed_bins)
