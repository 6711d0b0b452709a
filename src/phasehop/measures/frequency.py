"""Each oscillator's mean frequency: the gain of its unwrapped phase, over time."""

import numpy as np

from phasehop.arrays import Array, Floats
from phasehop.engines.base import Solved
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Need, Quantity
from phasehop.measures.averaging import TimeAverage
from phasehop.measures.base import Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics.batches import average, batch_count


class Frequency(TimeAverage):
    name = "frequency"
    need = Need(Quantity.FREQUENCIES, steady=True)
    index = ("oscillator",)
    estimates = targets = ("frequency",)
    exact_columns = ("node", *TimeAverage.exact_columns)

    def from_solution(self, request: Request, solved: Solved) -> Result:
        return Result(_oscillators(request)).add(self.estimates, solved.values[:, None], errors=0.0)

    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        count = batch_count(request.replicas)

        def batch_frequencies(paths: Paths) -> Floats:
            phases = paths.phases(paths.began + np.linspace(0, request.T, count + 1))
            return np.diff(phases, axis=1) * count / request.T

        mean, se, flags = average(ensemble.gather(batch_frequencies, keep=True))
        return Result(_oscillators(request), flags).add(self.estimates, mean[:, None], se[:, None])

    def rows(self, request: Request) -> int:
        return request.system.N

    def samples(self, request: Request) -> float:
        return batch_count(request.replicas)

    def memory(self, request: Request) -> float:
        return 40.0 * request.system.N * self.samples(request)  # five arrays of batch means, while they are averaged


def _oscillators(request: Request) -> dict[str, Array]:
    columns: dict[str, Array] = {"oscillator": np.arange(request.system.N)}
    if labels := request.system.wiring.labels:
        columns["node"] = np.array(labels, object)
    return columns
