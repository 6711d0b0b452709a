"""ρ(t), and χ(t) for a pair: means over replicas at given times."""

from typing import Any

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.paths import Paths
from phasehop.measures.base import ENOUGH, Measure, Request, Result
from phasehop.measures.ensemble import Ensemble


def default_replicas(request: Request) -> int:
    """Fewer for a large system, which averages itself."""
    return int(np.clip(50_000 // request.system.N, 2 * ENOUGH, 2000))


class OnGrid(Measure):
    """A measure with a row for each of the times `t`."""

    def defaults(self, request: Request) -> dict[str, Any]:
        return {"t": np.linspace(0, 10 * request.relaxation, 101), "replicas": 1}

    def duration(self, request: Request) -> float:
        return float(request.t[-1])

    def samples(self, request: Request) -> float:
        return len(request.t)


class Transient(OnGrid):
    name = "transient"
    options = ("t", "replicas", "precision", "max_replicas")
    index = ("t",)
    estimates = ("rho", "chi_re", "chi_im")
    pair_only = ("chi_re", "chi_im")
    targets = ("rho",)
    exact_columns = ("replicas_used",)

    def defaults(self, request: Request) -> dict[str, Any]:
        return super().defaults(request) | {"replicas": default_replicas(request)}

    def rows(self, request: Request) -> int:
        return len(request.t)

    def run(self, request: Request) -> Result:
        def moments(paths: Paths) -> tuple[int, Floats, Floats]:
            values = paths.order(request.t)
            shifted = values - values[0]  # replicas that agree then have exactly no scatter
            return paths.count, values[0] + shifted.mean(axis=0), paths.count * shifted.var(axis=0)

        ensemble = Ensemble(request, self.duration(request))
        groups = ensemble.map(moments)
        count, mean, squares = next(groups)
        for more, other_mean, other_squares in groups:
            gap = other_mean - mean
            squares = squares + other_squares + gap**2 * count * more / (count + more)
            count += more
            mean = mean + gap * more / count
        result = Result({"t": request.t}, ensemble.flags)
        if not request.random:
            return result.add(self.estimates, mean, 0.0)
        result.columns["replicas_used"] = count
        if count < ENOUGH:
            result.flags.add("few_replicas")
        return result.add(self.estimates, mean, np.sqrt(squares / (count * (count - 1))) if count > 1 else np.nan)
