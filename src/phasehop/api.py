"""`simulate` and `measure`, for use from Python."""

import secrets
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from phasehop import limits
from phasehop.arrays import Floats, Ints
from phasehop.measures.base import Request
from phasehop.measures.ensemble import Ensemble
from phasehop.measures.requests import columns_of, estimate, execute, make_request
from phasehop.model.model import Model, system_of
from phasehop.model.numbers import real, whole

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """Sampled paths: `states[replica, time, oscillator]` holds the unwrapped integers n_i at the times `t`."""

    t: Floats
    states: Ints
    seed: int


def _request(
    model: Model, measure: str, engine: str, options: dict[str, Any], seed: int | None, threads: int
) -> Request:
    seed = secrets.randbits(63) if seed is None else whole("seed", seed, 0)
    request = make_request(system_of(model), measure, engine, options, seed)
    return replace(request, threads=whole("threads", threads, 1))


def _require_hours(seconds: float, limit: float) -> None:
    remedy = "Check the rates (frequencies, kappa, network weights) and the run length, or raise max_core_hours."
    limits.require("the estimated time in core-hours", seconds / 3600, real("max_core_hours", limit, 0), remedy)


def simulate(
    model: Model,
    t: ArrayLike | None = None,
    *,
    replicas: int = 1,
    initial: str | ArrayLike = "spread",
    seed: int | None = None,
    threads: int = 1,
    max_core_hours: float = limits.CORE_HOURS,
) -> Run:
    """Sample exact paths of the model, and return their states at the times `t`.

    With one seed, a replica's path is the same for any grid of times, number of replicas and number of threads.
    The one exception: if an oscillator is over 100 times faster than the rest, a finer grid gives other paths.
    """
    request = _request(model, "trajectory", "ssa", {"t": t, "replicas": replicas, "initial": initial}, seed, threads)
    size = 16 * request.replicas * len(request.t) * model.N + request.engine.memory(request.problem)[1]
    limits.require_memory(size, "Use fewer times or replicas.")
    _require_hours(request.replicas * request.engine.seconds(request.problem, request.t[-1]), max_core_hours)
    states = Ensemble(request, request.t[-1]).gather(lambda paths: paths.records(request.t))
    return Run(request.t, states, request.problem.seed)


def measure(
    model: Model,
    measure: str,
    engine: str = "ssa",
    *,
    seed: int | None = None,
    threads: int = 1,
    max_core_hours: float = limits.CORE_HOURS,
    **options: Any,
) -> "pd.DataFrame":
    """Estimate a measure of the model, with standard errors. A row's `flag` is empty unless it is in doubt.

    Args:
        measure: `steady`, `transient`, `sync_time`, `quality`, `frequency` or `trajectory`.
        engine: `ssa`, `exact`, `lna`, `kuramoto` or `meanfield`.
        seed: None draws a fresh one. The seed that was used is in the result's `attrs["seed"]`.
        threads: cores to spread the replicas over. The values don't depend on it.
        options: the measure's own (T, burn_in, replicas, t, nu, precision, max_T, max_replicas), initial and dt.
    """
    import pandas as pd

    request = _request(model, measure, engine, options, seed, threads)
    _require_hours(estimate(request).seconds, max_core_hours)
    frame = pd.DataFrame(columns_of(execute(request), request.problem.measure))
    frame.attrs["seed"] = request.problem.seed
    return frame
