"""The systems that are timed, all at m = 20 and κ = 1."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import phasehop as ph
from benchmarks.timing import Cost, Effort, cost

M, KAPPA = 20, 1.0
EPSILON = 2 * np.pi / M
FAST = 200  # faster oscillators are advanced in bulk, so their steps are not counted as events


def identical(N: int, **settings: Any) -> ph.Model:
    return ph.Model(m=M, kappa=KAPPA, omega=1, N=N, **settings)


def cauchy(N: int, seed: int = 1) -> ph.Model:
    return ph.Model(m=M, kappa=KAPPA, omega={"distribution": "cauchy"}, N=N, seed=seed)


def weighted(N: int, inputs: int = 10, **settings: Any) -> ph.Model:
    """Each node listens to that many others, picked at random, with random weights that sum to 1."""
    rng = np.random.default_rng(1)
    # Sorted draws plus 1, 2, … are distinct, and never the node itself.
    offsets = np.sort(rng.integers(N - inputs, size=(N, inputs))) + np.arange(1, inputs + 1)
    sources = (np.arange(N)[:, None] + offsets) % N
    weights = rng.dirichlet(np.full(inputs, 2.0), N)
    network = sparse.csr_array((weights.ravel(), sources.ravel(), inputs * np.arange(N + 1)), shape=(N, N))
    return identical(N, network=network, **settings)


def event_rate(model: ph.Model, fastest: float = FAST) -> float:
    """Σ_i (|ω_i| + κ c_i)/ε over the oscillators with |ω| up to `fastest`. Every c_i is 1 here."""
    speed = np.abs(model.omega)
    return float((speed[speed <= fastest] + model.kappa).sum() / EPSILON)


def steady(model: ph.Model, T: float, **options: Any) -> pd.DataFrame:
    """Without burn-in or other starts, every event falls in the time that is measured."""
    return ph.measure(model, "steady", T=T, burn_in=0, initial="aligned", seed=1, **options)


def steady_cost(model: ph.Model, effort: Effort, replicas: int = 1) -> Cost:
    # Over a shorter time, a large system would be read more often than in any real run.
    return cost(lambda T: steady(model, T, replicas=replicas), replicas * event_rate(model), effort, shortest=10)
