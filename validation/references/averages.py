"""Long-time averages of a deterministic system, from several runs that differ in their disturbance and resolution."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import stats

from validation.references.base import Array, Unconverged, Value, dropped

Run = Callable[[float], Array]  # goes on for a time, and returns evenly spaced samples [time, channel]; R comes first

SETTLED = 1e-10  # a change between windows that is rounding, even beside the square of a disturbance of 10⁻³
LARGEST_ERROR = 3e-5  # of an average that isn't chaotic
BATCHES = 8  # in a window


def windows(first: float, affordable: float) -> Iterator[float]:
    """Durations that double, and together are at most `affordable`."""
    count = int(np.log2(affordable / first + 1))
    if count < 3:  # two changes are needed, to see that they shrink
        raise Unconverged("too slow to follow")
    for k in range(count):
        yield affordable * 2**k / (2**count - 1)


class Averages:
    """Means over ever longer windows. The last of the runs is the finest."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = runs
        self.means: list[Array] = []  # [window][run, channel]
        self.batches = np.empty(0)  # of the last window, [run, batch, channel]

    def extend(self, duration: float) -> None:
        samples = [run(duration) for run in self.runs]
        self.means.append(np.array([_tapered_mean(part) for part in samples]))
        self.batches = np.array([[batch.mean(axis=0) for batch in np.array_split(part, BATCHES)] for part in samples])

    def _change(self, window: int) -> Array:
        return np.asarray(np.abs(self.means[window] - self.means[window - 1]).max(axis=0))

    @property
    def settled(self) -> bool:
        return len(self.means) > 2 and bool(self._change(-1).max() < SETTLED)

    def values(self) -> list[Value]:
        """For each channel. None counts unless R has converged."""
        found = [self._value(channel) for channel in range(self.means[-1].shape[1])]
        if found[0].dropped:
            raise Unconverged(found[0].dropped)
        return found

    def _value(self, channel: int) -> Value:
        means, batches = self.means[-1][:, channel], self.batches[..., channel]
        change, scatter = self._change(-1)[channel], np.ptp(means)
        ripple = batches.std(axis=1).max()
        # A change that grows is an instability, however small it still is, unless it is what is left of a beat.
        fading = change < SETTLED or change < self._change(-2)[channel] or change < 1e-3 * ripple
        if fading and max(change, scatter) < LARGEST_ERROR:
            return Value(float(means[-1]), float(max(change, scatter)))

        # Chaos: the runs differ, and by as much as the batches within them do.
        error = batches.std(ddof=1) / np.sqrt(batches.size)
        if scatter > max(error / 2, LARGEST_ERROR):
            same_runs = ripple > 0 and stats.f_oneway(*batches).pvalue > 0.05
            same_windows = abs(batches.mean() - self.means[-2][:, channel].mean()) < 4 * error  # twice its own error
            early, late = np.hsplit(batches, 2)
            no_trend = abs(late.mean() - early.mean()) < 4 * error  # likewise
            independent = np.diff(batches).var() > batches.var()  # twice as large if they are
            if same_runs and same_windows and no_trend and independent:
                return Value(float(batches.mean()), float(max(error, stats.sem(batches.mean(axis=1)))))
        return dropped("depends on disturbance or resolution" if scatter > change else "average not settled")


def _tapered_mean(samples: Array) -> Array:
    """A weighted Birkhoff average, which converges faster than any power of time for a quasiperiodic motion."""
    x = (np.arange(len(samples)) + 0.5) / len(samples)
    weights = np.exp(-1 / (x * (1 - x)))
    return np.asarray(weights @ samples / weights.sum())
