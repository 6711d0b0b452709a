"""N → ∞: the nonlinear master equation on the probabilities of each frequency's states, by Runge–Kutta."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from validation.references import base
from validation.references.averages import Averages, windows
from validation.references.base import Answer, Array, Rows, Start, System, Unconverged, Value, compiled
from validation.references.crossings import Curve, crossing_times, late_ceiling

WORK = 2e9  # updates of one probability, for one reference
DISTURBANCE = 1e-3  # the share of a steady run's oscillators that start elsewhere
NODES_A_PANEL = 6
CONVERGED, LARGEST_ERROR = 1e-6, 1e-4  # changes of a transient on refining: to aim for, and to accept


@compiled
def _flow(p: Array, intrinsic: Array, shares: Array, pulls: Array, nets_inputs: bool, out: Array) -> Array:
    """Write dp/dt [state, class] to `out`, and return the coupling's rates [forward or backward, state]."""
    m = len(p)
    rates = (pulls @ (p @ shares)).reshape(2, m)
    for n in range(m):
        if nets_inputs:
            rates[:, n] -= min(rates[0, n], rates[1, n])
    for n in range(m):
        below, above = (n - 1) % m, (n + 1) % m
        up, down, leaving = rates[0, below], rates[1, above], rates[0, n] + rates[1, n]
        for k in range(len(shares)):
            forward, backward = max(intrinsic[k], 0.0), max(-intrinsic[k], 0.0)
            arriving = (up + forward) * p[below, k] + (down + backward) * p[above, k]
            out[n, k] = arriving - (leaving + forward + backward) * p[n, k]
    return np.asarray(rates)


@compiled
def _advance(
    p: Array, gaps: Array, longest: float, intrinsic: Array, shares: Array, pulls: Array, nets_inputs: bool, probes: int
) -> Array:
    """After each gap in time: ρ, and the net rate of steps of the last `probes` classes."""
    record, signal = np.empty((len(gaps), 1 + probes)), np.exp(2j * np.pi * np.arange(len(p)) / len(p))
    slope, trial, total = np.empty_like(p), np.empty_like(p), np.empty_like(p)
    rates = _flow(p, intrinsic, shares, pulls, nets_inputs, slope)
    for sample, gap in enumerate(gaps):
        steps = int(np.ceil(gap / longest))
        for _ in range(steps):
            h = gap / steps
            _add(p, h / 6, slope, total)
            for ahead, weight in ((h / 2, h / 3), (h / 2, h / 3), (h, h / 6)):
                _add(p, ahead, slope, trial)
                _flow(trial, intrinsic, shares, pulls, nets_inputs, slope)
                _add(total, weight, slope, total)
            _add(total, 0.0, slope, p)
            rates = _flow(p, intrinsic, shares, pulls, nets_inputs, slope)
        record[sample, 0] = abs((signal * (p @ shares)).sum()) ** 2
        record[sample, 1:] = (intrinsic + (rates[0] - rates[1]) @ p)[len(shares) - probes :]
    return record


@compiled
def _add(a: Array, factor: float, b: Array, out: Array) -> None:
    a, b, out = a.ravel(), b.ravel(), out.ravel()
    for k in range(len(out)):
        out[k] = a[k] + factor * b[k]


def quadrature(spec: Mapping[str, Any], kappa: float, level: int) -> tuple[Array, Array]:
    """Frequencies and their shares, by Gauss–Legendre panels that double in number with each level."""
    kind, loc, scale = spec["distribution"], spec.get("loc", 0.0), spec.get("scale", 1.0)
    panels = 4 * 2**level
    if kind == "uniform":
        edges, peaks = (
            np.linspace(spec["low"], spec["high"], panels + 1),
            [stats.uniform(spec["low"], spec["high"] - spec["low"])],
        )
    elif kind == "cauchy":
        reach = max(15, 3 * (kappa + abs(loc)) / scale) * 1.5**level  # in scales, and well past all that can lock
        edges = loc + scale * np.sinh(np.linspace(-1, 1, 2 * panels + 1) * np.arcsinh(reach))
        peaks = [stats.cauchy(loc, scale)]
    else:
        offset = spec.get("separation", 0.0) / 2
        edges = loc + (offset + 5.5 * scale) * np.linspace(-1, 1, panels + 1)  # beyond lies a share of 4e-8
        peaks = [stats.norm(loc - offset, scale), stats.norm(loc + offset, scale)]
    edges = np.unique(np.append(edges, np.clip(0, edges[0], edges[-1])))  # the rates have a kink at ω = 0
    x, w = np.polynomial.legendre.leggauss(NODES_A_PANEL)
    omega = (edges[:-1, None] + np.diff(edges)[:, None] * (x + 1) / 2).ravel()
    shares = (np.diff(edges)[:, None] * w / 2).ravel() * np.mean([peak.pdf(omega) for peak in peaks], axis=0)
    if kind == "cauchy":  # each tail responds as 1/ω, whose mean there is that at twice its edge
        omega = np.append(omega, loc + 2 * scale * reach * np.array([-1, 1]))
        shares = np.append(shares, [stats.cauchy.sf(reach)] * 2)
    return omega, shares / shares.sum()


class Population:
    """The classes at one level of resolution. `probes` are more frequencies, which feel the field but add nothing."""

    def __init__(self, system: System, start: Start, level: int, probes: Array) -> None:
        m, self.system, self.probes = system.m, system, len(probes)
        if system.distribution is None:
            omega, members, counts = np.unique(system.omega, return_inverse=True, return_counts=True)
            shares = counts / system.N
        else:
            omega, shares = quadrature(system.distribution, system.kappa, level)
        self.omega, self.shares = np.append(omega, probes), np.append(shares, np.zeros(len(probes)))
        self.p = np.full((m, len(self.omega)), 1 / m)
        if not isinstance(start, str):
            self.p[:, : len(omega)] = 0
            np.add.at(self.p, (system.first_states(start), members), 1 / counts[members])
        elif start == "aligned":
            self.p[0], self.p[1:] = 1, 0

        g = system.gamma_table()[np.arange(m) - np.arange(m)[:, None]]  # [own state, input's state]
        both = np.vstack([g, -g])
        rectified = system.scheme.startswith("rectified")
        self.pulls = system.kappa / system.epsilon * (np.maximum(both, 0) if rectified else (1 + both) / 2)
        stable = system.epsilon / (np.abs(self.omega).max() + system.kappa)
        self.typical_rate = len(system.harmonics) * (np.median(np.abs(system.omega)) + system.kappa)
        self.step = min(stable, 0.2 / self.typical_rate) / 1.3**level
        if system.distribution and system.distribution["distribution"] == "cauchy":
            self.step = min(stable, 0.2 / self.typical_rate / 1.3**level)  # its growing reach already shortens `stable`
        self.work_per_time = 4 * (2 * self.p.size + m * m / 4 + 10 * m + 300) / self.step

    def disturb(self, phase: float) -> None:
        """Move a few oscillators to a bump whose place depends on their frequency, which breaks any symmetry."""
        theta = self.system.epsilon * np.arange(self.system.m)[:, None]
        bump = np.exp(2 * np.cos(theta - phase - np.tanh(self.omega - 0.3)))
        self.p += DISTURBANCE * (bump / bump.sum(axis=0) - self.p)

    def advance(self, gaps: Array) -> Array:
        """ρ and the probes' speeds [time, channel], after each gap in time."""
        epsilon, nets_inputs = self.system.epsilon, self.system.scheme == "rectified-sum"
        record = _advance(
            self.p, gaps, self.step, self.omega / epsilon, self.shares, self.pulls, nets_inputs, self.probes
        )
        record[:, 1:] *= epsilon
        return record

    def run(self, duration: float) -> Array:
        gap = self.step * np.ceil(0.5 / self.typical_rate / self.step) * (1 - 1e-12)
        return self.advance(np.full(int(duration / gap) + 8, gap))


class MeanField:
    def __init__(self, system: System, start: Start) -> None:
        self.system, self.population = system, partial(Population, system, start)
        self.uniform = isinstance(start, str) and start == "spread"  # a fixed point, which a transient stays on

    def _long_run(self, probes: Array) -> list[Value]:
        try:
            return self._averages(probes, levels=(1, 2))
        except Unconverged as reason:
            if self.system.distribution is None or "resolution" not in str(reason):
                raise
            return self._averages(probes, levels=(2, 3))

    def _averages(self, probes: Array, levels: tuple[int, int]) -> list[Value]:
        populations = [self.population(level, probes) for level in levels]
        for phase, population in enumerate(populations, start=1):
            population.disturb(phase)
        averages = Averages([population.run for population in populations])
        affordable = WORK / sum(population.work_per_time for population in populations)
        for duration in windows(5 / self.system.kappa, affordable):
            averages.extend(duration)
            if averages.settled:
                break
        return averages.values()

    def steady(self, rows: Rows) -> Answer:
        return base.steady_order(self._long_run(np.empty(0)))

    def frequency(self, rows: Rows) -> Answer:
        return {"frequency": self._long_run(self.system.omega[base.column(rows, "oscillator")])[1:]}

    def _refined(self, t: Array) -> tuple[Array, Array]:
        """ρ at rising times, from the two finest levels that are needed and can be afforded."""
        if self.uniform:
            return np.zeros(len(t)), np.zeros(len(t))
        found: list[Array] = []
        for level in range(1, 7):
            population = self.population(level, np.empty(0))
            if population.work_per_time * t[-1] > WORK:
                break
            found.append(population.advance(np.diff(t, prepend=0.0))[:, 0])
            if len(found) > 1 and np.abs(found[-1] - found[-2]).max() < CONVERGED:
                break
        if len(found) < 2:
            raise Unconverged("too slow to follow")
        return found[-1], found[-2]

    def transient(self, rows: Rows) -> Answer:
        times, positions = np.unique(base.column(rows, "t"), return_inverse=True)
        fine, coarse = self._refined(times)
        return {"rho": base.checked(fine[positions], coarse[positions], LARGEST_ERROR, "quadrature not converged")}

    def sync_time(self, rows: Rows) -> Answer:
        try:
            R = self.steady(rows)["R"][0]
        except Unconverged as reason:
            R = base.dropped(str(reason))

        def curves() -> Iterator[Curve]:
            step = self.population(1, np.empty(0)).step
            for horizon in 8 / self.system.kappa * 4.0 ** np.arange(4):
                t = np.arange(0, horizon, 3 * step)  # gaps shorter than a step would hide the step's error
                fine, coarse = self._refined(t)
                yield Curve(t, fine, np.abs(fine - coarse), 0.0 if self.uniform else late_ceiling(fine, R))

        return crossing_times(curves(), R)
