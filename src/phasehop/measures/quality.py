"""Q and Q_tail, from the steady-state autocorrelation G(t)."""

import math

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.engines.base import Solved
from phasehop.engines.paths import Paths
from phasehop.measures.averaging import TimeAverage
from phasehop.measures.base import ENOUGH, Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics import tails
from phasehop.statistics.batches import average, student
from phasehop.statistics.decay import Decay, octave_lags
from phasehop.statistics.fitting import qualities

_MOST_OCTAVES = 12


class Quality(TimeAverage):
    name = "quality"
    estimates = ("Q", "Q_tail", "omega_eff", "decay_rate")
    targets = ("Q", "Q_tail")
    relaxations = 20_000.0

    def spacing(self, request: Request) -> float:
        system = request.system
        return min(system.quickest(), 0.5 / system.dephasing if system.dephasing else math.inf) / 2

    def samples(self, request: Request) -> float:
        return (10 + 50 / request.system.N) * super().samples(request)  # each is correlated with many others

    def memory(self, request: Request) -> float:
        return 256.0 * _MOST_OCTAVES * min(request.system.N, 1e9 / request.replicas) + 2e5 / request.replicas

    def from_solution(self, request: Request, solved: Solved) -> Result:
        values = qualities(solved.values)
        return Result({}, {"no_decay"} if np.isnan(values[0]) else set()).add(self.estimates, values, 0 * values)

    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        lags, C, order = self._correlations(request, ensemble)
        if (np.abs(C[0, -1, :: 3 if request.is_pair else 2]) > 1 - 1e-12).any():
            return Result({}, {"no_decay"}).add(self.estimates, np.full(4, math.nan), math.nan)
        estimates, settled = _read_decays(request, lags, C)
        values = np.array([qualities(list(each)) for each in zip(*estimates, strict=True)])
        se = student(ENOUGH) * tails.jackknife_error(values)
        flags = (set() if settled else {"tail"}) | (average(order).flags & {"burn_in"})
        if request.system.N > 2 and request.system.pull < 2 * request.system.frequencies.spread:
            flags.add("mixed_modes")  # unlocked oscillators beat, and no lag in reach tells the slowest apart
        if not se[3] < 0.2 * values[0, 3]:  # Q is a ratio: its error is skewed unless k is well known
            flags.add("short")
        return Result({}, flags).add(self.estimates, values[0], se)

    def _correlations(self, request: Request, ensemble: Ensemble) -> tuple[Floats, Complexes, Floats]:
        """The lags, the correlations [jackknife estimate, lag, channel], and batch means of |Ψ|²."""
        from phasehop.statistics.correlator import HISTORY, correlate

        N, batches = request.system.N, max(8, 2 ** math.ceil(math.log2(ENOUGH / request.replicas)))
        each = max(16, round(request.T / batches / self.spacing(request)))
        spacing = request.T / (batches * each)
        independent = each * max(1, min(batches, batches * request.replicas // ENOUGH))
        octaves = int(np.clip(math.log2(independent / 32), 1, _MOST_OCTAVES))
        lags = spacing * octave_lags(octaves)

        def accumulate(paths: Paths) -> tuple[Complexes, Floats]:
            history = np.zeros((paths.count, octaves, HISTORY, 2, N))
            means = np.zeros((paths.count, octaves, HISTORY), complex)
            sums = np.zeros((paths.count, batches, len(lags), 4 if N == 2 else 2), complex)
            counts, start, done = np.zeros((batches, len(lags))), paths.now, 0
            while done < batches * each:
                for signals in paths.signals(start + spacing * np.arange(done, min(done + 8192, batches * each))):
                    correlate(signals, done, each, history, means, sums, counts)
                    done += signals.shape[1]
            return sums, counts

        # Groups are runs of batches in the order (replica, batch), so whole replicas if there are many.
        sums = np.zeros((ENOUGH, len(lags), 4 if N == 2 else 2), complex)
        counts, order = np.zeros((ENOUGH, len(lags), 1)), []
        for (part, products), group in zip(ensemble.map(accumulate, keep=True), ensemble.groups, strict=True):
            member = (np.array(group)[:, None] * batches + np.arange(batches)) * ENOUGH // (request.replicas * batches)
            np.add.at(sums, member, part)
            np.add.at(counts, member, products[..., None])
            order.append((part[:, :, 0].mean(axis=-1) if N == 2 else part[:, :, 0, 1]).real / each)
        total, count = sums.sum(axis=0), counts.sum(axis=0)
        C = np.concatenate([[total / count], (total - sums) / (count - counts)])
        return lags, C, np.concatenate(order)[..., None]


def _read_decays(request: Request, lags: Floats, C: Complexes) -> tuple[list[list[Decay]], bool]:
    """For each G, a Decay for each jackknife estimate; and whether every tail was found."""
    system = request.system
    stroboscopic = math.sin(system.epsilon) / system.epsilon if request.engine.discrete else 1
    relaxation, carrier = system.relaxation(), stroboscopic * system.frequencies.centre
    if system.N == 2:
        own = [tails.curve(lags, C[..., channel], carrier) for channel in (0, 3)]
        slow = own
        links = system.kappa * system.wiring.dense()
        if links[0, 1] and links[1, 0]:  # then both G share their slowest mode
            lag = min(int(np.searchsorted(lags, relaxation / 2)), len(lags) - 1)
            slow = [tails.curve(lags, tails.slowest_combination(C.reshape(*C.shape[:2], 2, 2), lag), carrier)] * 2
    else:
        # Ψ carries the collective mode with far more weight than G does, unless the phases form a pattern.
        own, slow = ([tails.curve(lags, C[..., channel], carrier)] for channel in (0, 1))
        octave = min(tails.plateau(lags, slow[0], relaxation)[0], max(own[0].usable - 1, 0))
        lead = (own[0].exponents[:, octave] - slow[0].exponents[:, octave]).real
        if lead[0] > 4 * tails.jackknife_error(lead) + 1e-12 or not slow[0].usable:
            slow = own
    found = [tails.plateau(lags, curve, relaxation) for curve in slow]
    decays = [
        tails.decays(lags, G, curve.exponents[:, octave], octave)
        for G, curve, (octave, _) in zip(own, slow, found, strict=True)
    ]
    return [each for each, _ in decays], all(settled for _, settled in (*found, *decays))
