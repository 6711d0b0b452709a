"""A chain's distribution in time, by uniformisation (Jensen 1953).

p(t) is a Poisson mixture of powers of the jump matrix. No term is negative, so nothing cancels.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from phasehop.arrays import Array, Floats
from phasehop.engines.exact.chain import Chain
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem

_NEGLIGIBLE = 1e-20  # a Poisson weight that can't change a double's digits


class EvolutionVariables(NamedTuple):
    p: Floats  # [1, state]


class Evolution(Paths):
    """One "replica", whose records are the observable's means."""

    def __init__(self, problem: Problem, chain: Chain, seconds_per_time: float, replicas: range) -> None:
        super().__init__(problem, 1, seconds_per_time)
        self.variables = EvolutionVariables(chain.start[None])
        self._values = chain.observed
        self._rate = float(np.abs(chain.generator.diagonal()).max())
        self._jump = sparse.eye_array(len(chain.start), format="csr") + chain.generator / (self._rate or 1)

    def _advance(self, times: Floats) -> Array:
        mean_jumps = self._rate * (times - self.now)
        jumps = np.arange(int(mean_jumps[-1] + 9 * math.sqrt(mean_jumps[-1])) + 15)  # more have a chance below 10⁻¹⁶
        final_weights = _poisson(jumps, mean_jumps[-1])
        observed = np.empty((len(jumps), self._values.shape[1]))
        after_n_jumps = self.variables.p[0]
        p = np.zeros(len(after_n_jumps))
        for n in jumps:
            observed[n] = after_n_jumps @ self._values
            if final_weights[n] > _NEGLIGIBLE:
                p += final_weights[n] * after_n_jumps
            after_n_jumps = self._jump @ after_n_jumps
        self.variables = EvolutionVariables(p[None])
        return np.array([[_poisson(jumps, mean) @ observed for mean in mean_jumps]])

    def _observed(self, record: Array) -> Floats:
        return record


def _poisson(k: Array, mean: float) -> Floats:
    weights = np.exp(k * math.log(mean) - mean - gammaln(k + 1)) if mean > 0 else 1.0 * (k == 0)
    return np.asarray(weights / weights.sum())
