"""Each oscillator's mean frequency: the gain of its unwrapped phase, over time."""

import numpy as np

from phasehop.arrays import Array, Floats
from phasehop.engines.base import Solved
from phasehop.engines.paths import Paths
from phasehop.measures.averaging import TimeAverage
from phasehop.measures.base import Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics.batches import average, batch_count


def _names(request: Request) -> dict[str, Array]:
    labels = request.system.wiring.labels
    return {"oscillator": np.arange(request.system.N)} | ({"node": np.array(labels, object)} if labels else {})


class Frequency(TimeAverage):
    name = "frequency"
    index = ("oscillator",)
    estimates = targets = ("frequency",)
    exact_columns = ("node", *TimeAverage.exact_columns)

    def rows(self, request: Request) -> int:
        return request.system.N

    def samples(self, request: Request) -> float:
        return batch_count(request.replicas, 128)

    def memory(self, request: Request) -> float:
        return 40.0 * request.system.N * self.samples(request)

    def from_solution(self, request: Request, solved: Solved) -> Result:
        return Result(_names(request)).add(self.estimates, solved.values[:, None], 0.0)

    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        count = batch_count(request.replicas, 128)

        def gains(paths: Paths) -> Floats:
            return np.diff(paths.phases(paths.now + np.linspace(0, request.T, count + 1)), axis=1) * count / request.T

        mean, se, flags = average(ensemble.gather(gains, keep=True))
        return Result(_names(request), flags).add(self.estimates, mean[:, None], se[:, None])
