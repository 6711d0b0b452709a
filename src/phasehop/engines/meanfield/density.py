"""The phase density of each frequency class, in time and in the long run."""

import math
from functools import lru_cache

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.base import Problem, Solved
from phasehop.engines.meanfield import NODES, time_step
from phasehop.engines.meanfield.kernel import Terms, advance
from phasehop.engines.paths import Paths
from phasehop.model.initial import initial_states


class Density(Paths):
    """Records are the modes X[k, class] that Ψ and the drift need."""

    def __init__(self, problem: Problem, seconds: float) -> None:
        system = problem.system
        super().__init__(system, 1, seconds)
        m, epsilon, frequencies = system.m, system.epsilon, system.frequencies
        k = np.arange(m)[:, None]
        if frequencies.distribution is not None:
            from phasehop.model.distributions import quadrature

            self.omega, weights = quadrature(frequencies.distribution, NODES)
        else:
            self.omega, member, counts = np.unique(frequencies.values, return_inverse=True, return_counts=True)
            weights = counts / system.N
        # As N → ∞, both a spread and a random start are the uniform density.
        self.X = np.ones((m, len(weights)), complex) * (problem.initial == "aligned" or k == 0)
        if not isinstance(problem.initial, str):
            density = np.zeros(self.X.shape)
            np.add.at(density, (initial_states(system, problem.initial) % m, member), 1)
            self.X = np.ascontiguousarray(m * np.fft.ifft(density / counts, axis=0))
        table, rectified = system.coupling.table(m), system.scheme.startswith("rectified")
        activity = _spectrum(np.abs(table) * (system.scheme == "rectified"))
        roots = np.exp(1j * epsilon * np.arange(m))
        self.terms = Terms(
            weights, system.pull * _spectrum(table), system.pull * activity, system.scheme == "rectified-sum", roots
        )
        jumping = np.abs(self.omega) + (0 if rectified else system.pull)
        linear = (1j * self.omega * np.sin(k * epsilon) - 2 * jumping * np.sin(k * epsilon / 2) ** 2) / epsilon
        self._factors = lru_cache(maxsize=2)(lambda h: _factors(linear, h))
        self._h = time_step(system, problem.dt)

    def _advance(self, times: Floats) -> Array:
        drift = self.terms.drift
        needed = np.flatnonzero(drift)
        record = np.empty((1, len(times), 1 + len(self.omega)))
        for s, interval in enumerate(np.diff(times, prepend=self.now)):
            if steps := math.ceil(interval / self._h):
                advance(self.terms, self._factors(float(f"{interval / steps:.12g}")), self.X, steps)
            mean = self.X @ self.terms.weights
            record[0, s, 0] = abs(mean[1]) ** 2
            record[0, s, 1:] = ((drift * mean)[needed] @ self.X[-needed]).real
        return record

    def _order(self, record: Array) -> Floats:
        return record[..., :1]


def _spectrum(table: Floats) -> Complexes:
    coefficients = np.fft.fft(table) / len(table)
    return np.where(np.abs(coefficients) > 1e-14, coefficients, 0)


def _factors(linear: Complexes, h: float) -> Complexes:
    z = h * linear
    near = np.abs(z) < 0.2
    far = np.where(near, 1, z)
    # φ_3 by its series where the recurrence φ_{n+1} = (φ_n − 1/n!)/z would cancel
    small = z * near
    series = sum(small**n / math.factorial(n + 3) for n in range(11))
    phi3 = np.where(near, series, (np.expm1(far) - far - far**2 / 2) / far**3)
    phi2 = np.where(near, 0.5 + z * phi3, (np.expm1(far) - far) / far**2)
    phi1 = np.where(near, 1 + z * phi2, np.expm1(far) / far)
    half = np.exp(z / 2)
    weights = [phi1 / (1 + half), phi1 - 3 * phi2 + 4 * phi3, 2 * phi2 - 4 * phi3, 4 * phi3 - phi2]
    weights[0] = np.where(near, weights[0], np.expm1(far / 2) / far)
    return np.array([half, half**2, *(h * weight for weight in weights)])


def solve(problem: Problem, seconds: float) -> Solved:
    """Integrate until averages over successive windows agree. Smooth windows average a ripple out fast."""
    system = problem.system
    density = Density(problem, seconds)
    frequency = problem.measure == "frequency"
    if not system.pull and (frequency or not system.frequencies.some_zero):
        return Solved(system.frequencies.values if frequency else np.zeros(1))
    if system.pull:
        # The uniform density is a fixed point that any finite N leaves if it is unstable: mix in a peak.
        density.X += 1e-2 * (1 - density.X) * (abs(density.X[1] @ density.terms.weights) < 1e-9)
    taper = np.sin(np.pi * (np.arange(128) + 0.5) / 128) ** 4
    history: list[Floats] = []
    window, settled = 10 * system.relaxation(), False
    while not settled and len(history) < 60:
        records = density.records(density.now + window * np.arange(1, 129) / 128)[0]
        history.append(taper @ records / taper.sum())
        if len(history) > 1:
            change = np.abs(history[-1] - history[-2])
            growing = history[-1][0] > history[-2][0] and change[0] > 1e-4 * history[-1][0] > 1e-24
            # Averages that scatter, instead of creeping one way, show only what is left of a ripple.
            trend = np.diff([values[0] for values in history[-4:]])
            tolerance = 1e-5 if len(trend) == 3 and trend.min() < 0 < trend.max() else 1e-8
            calm = change[0] < 1e-8 or np.abs(trend).max() < tolerance
            settled = calm and not growing and (not frequency or change.max() < 10 * tolerance * system.pull)
        window *= 1.1
    flags = set() if settled else {"unconverged"}
    if frequency:
        omega = system.frequencies.values
        return Solved(omega + np.interp(omega, density.omega, history[-1][1:]), flags)
    return Solved(history[-1][:1] * (history[-1][0] > 1e-7), flags)
