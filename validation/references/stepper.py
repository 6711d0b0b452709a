"""Fourth-order Runge–Kutta at a fixed step for the Kuramoto equations, with or without a delay."""

import numpy as np

from validation.references.base import Array, System, compiled


@compiled
def _velocity(
    theta: Array,
    seen: Array,
    omega: Array,
    links: tuple[Array, Array, Array],
    harmonics: Array,
    work: Array,
    out: Array,
) -> None:
    """ω_i + κ Σ_j c_ij Γ(seen_j − θ_i). An empty `seen` stands for θ."""
    begin, source, weight = links
    for i in range(len(theta)):
        work[0, i] = work[1, i] = complex(np.cos(theta[i]), np.sin(theta[i]))
        if len(seen):
            work[1, i] = complex(np.cos(seen[i]), np.sin(seen[i]))
        work[2, i] = work[3, i] = 1  # their powers
        out[i] = omega[i]
    for coefficient in harmonics:
        for i in range(len(theta)):
            work[2, i] *= work[0, i]
            work[3, i] *= work[1, i]
        for i in range(len(theta)):
            field = 0j
            for link in range(begin[i], begin[i + 1]):
                field += weight[link] * work[3, source[link]]
            out[i] += (coefficient * field * work[2, i].conjugate()).real


@compiled
def _advance(
    theta: Array,
    past: Array,
    done: int,
    h: float,
    stride: int,
    samples: int,
    omega: Array,
    links: tuple[Array, Array, Array],
    harmonics: Array,
) -> Array:
    """Phases and speeds [2, sample, N] after each `stride` steps. `past` is a ring of phases at each half step."""
    N, size = len(theta), len(past)
    record, work = np.empty((2, samples, N)), np.empty((4, N), np.complex128)
    k, trial, before = np.empty((4, N)), np.empty(N), np.empty(N)
    _velocity(theta, past[2 * done % size], omega, links, harmonics, work, k[0])
    for step in range(samples * stride):
        oldest = 2 * (done + step)  # the place of the phases one delay ago
        for stage in range(1, 4):
            halves = 2 if stage == 3 else 1
            for i in range(N):
                trial[i] = theta[i] + halves * h / 2 * k[stage - 1, i]
            _velocity(trial, past[(oldest + halves) % size], omega, links, harmonics, work, k[stage])
        for i in range(N):
            before[i], trial[i] = theta[i], k[0, i]
            theta[i] += h / 6 * (k[0, i] + 2 * k[1, i] + 2 * k[2, i] + k[3, i])
        _velocity(theta, past[(oldest + 2) % size], omega, links, harmonics, work, k[0])
        for i in range(past.shape[1]):
            past[oldest % size, i] = (before[i] + theta[i]) / 2 + h / 8 * (trial[i] - k[0, i])  # Hermite's cubic
            past[(oldest + 1) % size, i] = theta[i]
        if (step + 1) % stride == 0:
            record[0, step // stride], record[1, step // stride] = theta, k[0]
    return record


def fastest_rate(system: System) -> float:
    """A bound on how fast any term of the equations changes."""
    detuning = np.ptp(np.append(system.omega, 0) if system.delay else system.omega)  # the past is at rest
    return float(len(system.harmonics) * (detuning + 2 * system.kappa * system.c.sum(axis=1).max()))


class Stepper:
    def __init__(self, system: System, theta: Array, turn: float) -> None:
        """In a step, no term turns by more than `turn` radians. Steps divide the delay, so kinks lie between them."""
        self.system, self.theta, self.done = system, theta.astype(float), 0
        self.h = turn / fastest_rate(system)
        self.past = np.empty((1, 0))
        if system.delay:
            lag = int(np.ceil(system.delay / self.h))
            self.h, self.past = system.delay / lag, np.tile(self.theta, (2 * lag + 1, 1))

    def advance(self, duration: float, stride: int = 1) -> Array:
        """Phases and speeds [2, sample, N], after every `stride` steps."""
        system, samples = self.system, int(np.ceil(duration / self.h / stride))
        record = _advance(
            self.theta, self.past, self.done, self.h, stride, samples, system.omega, system.inputs(), system.harmonics
        )
        self.done += samples * stride
        return record

    def work_per_time(self) -> float:
        """In units of one link's evaluation. A sine and cosine count as 20."""
        system = self.system
        links = len(system.harmonics) * (np.count_nonzero(system.c) + 4 * system.N)
        return float(4 * (links + 20 * system.N * (2 if system.delay else 1) + 30) / self.h)
