"""The phase density of each frequency class in time, held as its Fourier modes X[k, class] = ⟨e^{ikθ}⟩."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.meanfield.classes import classes_of
from phasehop.engines.meanfield.engine import time_step
from phasehop.engines.meanfield.kernel import CouplingTerms, advance, step_factors
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem
from phasehop.model.schemes import KuramotoScheme

_ROUNDING = 1e-14  # a smaller Fourier coefficient of Γ is zero, and the kernel skips it


class DensityVariables(NamedTuple):
    modes: Complexes  # [1, k, class]


class Density(Paths):
    """One "replica". A record holds |Ψ|², and then what coupling adds to the mean speed of each class."""

    def __init__(self, problem: Problem, seconds_per_time: float) -> None:
        super().__init__(problem, 1, seconds_per_time)
        system, scheme = self.system, self.system.scheme
        assert isinstance(scheme, KuramotoScheme)
        self.omega, self.weights = classes_of(problem)
        self.variables = DensityVariables(_first_modes(problem, self.omega)[None])
        gamma = system.coupling.table(system.m)
        by_links = scheme.rectified and not scheme.nets_inputs
        self._terms = CouplingTerms(
            weights=self.weights,
            drift=system.coupling_rate * _spectrum(gamma),
            activity=system.coupling_rate * _spectrum(np.abs(gamma) * by_links),
            nets_inputs=scheme.nets_inputs,
            roots=np.exp(1j * system.epsilon * np.arange(system.m)),
        )
        # Jumps at a constant rate only turn and damp each mode.
        angle = np.arange(system.m)[:, None] * system.epsilon
        constant_noise = np.abs(self.omega) + (system.coupling_rate if scheme.always_steps else 0)
        linear = (1j * self.omega * np.sin(angle) - 2 * constant_noise * np.sin(angle / 2) ** 2) / system.epsilon
        self._factors = lru_cache(maxsize=2)(lambda h: step_factors(linear, h))
        self._h = time_step(problem)

    def _advance(self, times: Floats) -> Array:
        X, drift = self.variables.modes[0], self._terms.drift
        harmonics = np.flatnonzero(drift)
        record = np.empty((1, len(times), 1 + len(self.omega)))
        for s, interval in enumerate(np.diff(times, prepend=self.now)):
            if steps := math.ceil(interval / self._h):
                h = float(f"{interval / steps:.12g}")  # so that intervals that are equal to rounding share factors
                advance(self._terms, self._factors(h), X, steps)
            mean_fields = X @ self.weights
            record[0, s, 0] = abs(mean_fields[1]) ** 2
            record[0, s, 1:] = ((drift * mean_fields)[harmonics] @ X[-harmonics]).real
        return record

    def _order(self, record: Array) -> Floats:
        return record[..., :1]


def _first_modes(problem: Problem, omega: Floats) -> Complexes:
    system, initial = problem.system, problem.initial
    modes = np.ones((system.m, len(omega)), complex)
    if initial.rows is not None:
        counts = np.zeros(modes.shape)
        np.add.at(counts, (initial.states(system) % system.m, np.searchsorted(omega, system.frequencies.values)), 1)
        return np.ascontiguousarray(system.m * np.fft.ifft(counts / counts.sum(axis=0), axis=0))
    if initial.kind != "aligned":
        modes[1:] = 0  # as N → ∞, both a spread and a random start are the uniform density
    return modes


def _spectrum(table: Floats) -> Complexes:
    coefficients = np.fft.fft(table) / len(table)
    return np.where(np.abs(coefficients) > _ROUNDING, coefficients, 0)
