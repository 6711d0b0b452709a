"""A plain sampler of the jump process, for delays and for systems too large for the master equation."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from validation.references import base
from validation.references.base import Answer, Array, Rows, Start, System, Unconverged, Value, compiled
from validation.references.crossings import SURE, Curve, crossing_times

SCHEMES = ("independent", "rectified", "rectified-sum", "exchange")
EVENTS = 5e6  # for one reference, if an event has few inputs to read
INPUTS_AN_EVENT = 25  # reading so many takes about as long as the rest of an event
LONG_RUNS = 40  # half from the start, and half from random states
READINGS = 100_000  # of an oscillator, in a long run
FEWEST_REPLICAS, MOST_REPLICAS = 100, 20_000  # of a transient
AGREEMENT = 3.5  # standard errors, between starts and between halves of the long runs


@compiled
def sample(
    first: Array,
    times: Array,
    bounds: Array,
    directions: Array,
    links: tuple[Array, Array, Array],
    gamma: Array,
    scheme: int,
    stages: int,
    delay: float,
    rng: np.random.Generator,
) -> Array:
    """Unwrapped states [replica, time, N] from `first` [replica, N], by Gillespie's algorithm with thinning.

    `bounds` accumulates the rates of each oscillator's clock, and then a bound on each one's coupling jumps.
    """
    replicas, N = first.shape
    begin, source, weight = links
    m, total = len(gamma), bounds[-1]
    states = np.empty((replicas, len(times), N), np.int64)
    room = int(2 * total * delay) + 1000  # for the jumps that are not yet seen, which are Poisson in number
    due, who, shown = np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64)
    for replica in range(replicas):
        n, stage = first[replica].copy(), np.zeros(N, np.int64)
        wrapped = n % m
        seen = wrapped.copy() if delay else wrapped
        t, read, oldest, newest = 0.0, 0, 0, 0
        while True:
            t += rng.standard_exponential() / total
            while read < len(times) and times[read] < t:
                states[replica, read] = n
                read += 1
            if read == len(times):
                break
            while oldest < newest and due[oldest % room] <= t:
                seen[who[oldest % room]] = shown[oldest % room]
                oldest += 1
            i, step = np.searchsorted(bounds, rng.random() * total), 0
            if i < N:
                stage[i] += 1
                if stage[i] == stages:
                    stage[i], step = 0, directions[i]
            else:
                i -= N
                strength = pull = forward = 0.0
                for link in range(begin[i], begin[i + 1]):
                    g = gamma[seen[source[link]] - wrapped[i]]  # a negative index wraps round
                    strength += weight[link]
                    pull += weight[link] * g
                    forward += weight[link] * max(g, 0.0)
                u = rng.random() * strength
                if scheme == 0:
                    step = 1 if u < (strength + pull) / 2 else -1
                elif scheme == 1:
                    step = int(u < forward) - int(strength - u < forward - pull)
                elif scheme == 2:
                    step = int(u < pull) - int(u < -pull)
                else:
                    link = begin[i]
                    while u > weight[link] and link + 1 < begin[i + 1]:
                        u -= weight[link]
                        link += 1
                    j = source[link]
                    step = 1 if 2 * rng.random() < 1 + gamma[wrapped[j] - wrapped[i]] else -1
                    n[j] -= step
                    wrapped[j] = n[j] % m
            if step:
                n[i] += step
                wrapped[i] = n[i] % m
                if delay:
                    due[newest % room], who[newest % room], shown[newest % room] = t + delay, i, wrapped[i]
                    newest += 1
    return states


class Sampler:
    def __init__(self, system: System, start: Start) -> None:
        self.system, self.first = system, system.first_states(start)
        clocks = system.waiting_shape * np.abs(system.omega)
        coupling = system.kappa * system.c.sum(axis=1)
        if system.scheme == "exchange":
            coupling = coupling / 2  # either end of a link can start its jump
        self.bounds = np.cumsum(np.append(clocks, coupling)) / system.epsilon
        events = EVENTS / (1 + np.count_nonzero(system.c) / system.N / INPUTS_AN_EVENT)
        self.affordable_time = events / float(self.bounds[-1])  # over all replicas
        # Seeded by the system, so that no two references share their sampling errors.
        facts = np.concatenate([self.bounds, self.first, system.gamma_table(), [system.delay]])
        self.rng = np.random.default_rng(facts.view(np.uint32))

    def states(self, first: Array, times: Array) -> Array:
        system = self.system
        return sample(
            first=first,
            times=times,
            bounds=self.bounds,
            directions=np.sign(system.omega).astype(np.int64),
            links=system.inputs(),
            gamma=system.gamma_table(),
            scheme=SCHEMES.index(system.scheme),
            stages=system.waiting_shape,
            delay=float(system.delay),
            rng=self.rng,
        )

    def _order(self, states: Array) -> Array:
        x = np.exp(1j * self.system.epsilon * np.arange(self.system.m)).take(states % self.system.m)
        chi = x[..., 0] * x[..., 1].conj()
        return np.stack([np.abs(x.mean(axis=-1)) ** 2, chi.real, chi.imag], axis=-1)

    @cached_property
    def _long_runs(self) -> list[Value]:
        """The steady means of `order`, and then the frequencies. The first fifth of each run is left out."""
        system, duration = self.system, self.affordable_time / LONG_RUNS
        first = self.rng.integers(system.m, size=(LONG_RUNS, system.N))
        first[::2] = self.first
        half = min(READINGS // system.N // 2, 1000)
        times = np.linspace(duration / 5, duration, 2 * half + 1)
        states = self.states(first, times)
        order = self._order(states[:, 1:]).reshape(LONG_RUNS, 2, half, -1).mean(axis=2)
        speeds = system.epsilon * np.diff(states[:, ::half], axis=1) / (times[half] - times[0])
        halves = np.concatenate([order, speeds], axis=2)  # [run, half, channel]

        summary = np.stack([order[..., 0], speeds.mean(axis=2)], axis=2)  # R and the mean frequency
        runs = summary.mean(axis=1)
        if _is_nonzero(runs[::2] - runs[1::2]):
            raise Unconverged("sampled starts disagree")
        drift = summary[:, 1] - summary[:, 0]
        if _is_nonzero(drift[::2]) or _is_nonzero(drift[1::2]):
            raise Unconverged("sampled runs still drift")
        if (runs.var(axis=0) > 4 * (drift / 2).var(axis=0)).any():  # the two are equal if the halves are independent
            raise Unconverged("sampled runs don't mix")
        return base.values(*_mean_and_error(halves.mean(axis=1)))

    def steady(self, rows: Rows) -> Answer:
        return base.steady_order(self._long_runs[:3])

    def frequency(self, rows: Rows) -> Answer:
        return {"frequency": [self._long_runs[3 + i] for i in base.column(rows, "oscillator")]}

    def _ensemble(self, times: Array, most: int = MOST_REPLICAS) -> tuple[Array, Array]:
        replicas = int(min(self.affordable_time / max(times[-1], 1e-9), most))
        if replicas < FEWEST_REPLICAS:
            raise Unconverged("too slow to follow")
        return _mean_and_error(self._order(self.states(np.tile(self.first, (replicas, 1)), times)))

    def transient(self, rows: Rows) -> Answer:
        times, positions = np.unique(base.column(rows, "t").astype(float), return_inverse=True)
        means, errors = self._ensemble(times)
        return base.transient_order(means[positions], errors[positions])

    def sync_time(self, rows: Rows) -> Answer:
        try:
            R = self._long_runs[0]
        except Unconverged as reason:
            R = base.dropped(str(reason))

        def curves() -> Iterator[Curve]:
            pull = self.system.kappa * self.system.c.sum(axis=1).mean()
            for horizon in (12, 60):
                t = np.linspace(0, 1, 81) ** 1.5 * horizon * (1 / pull + self.system.delay / 2)
                means, errors = self._ensemble(t, most=40_000 // self.system.N)
                rho, error = means[:, 0], errors[:, 0]
                noise = SURE * np.hypot(error, R.error)
                is_flat = (np.abs(rho - R.value) < noise)[t > t[-1] / 2].all()
                yield Curve(t, rho, error, ceiling=R.value + noise[-1] if is_flat else np.inf)

        return crossing_times(curves(), R)


def _mean_and_error(samples: Array) -> tuple[Array, Array]:
    return samples.mean(axis=0), samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def _is_nonzero(samples: Array) -> bool:
    mean, error = _mean_and_error(samples)
    return bool((np.abs(mean) > AGREEMENT * error).any())
