"""R, and X for a pair: long-time averages of |Ψ|² and x_1 x_2*."""

from phasehop.engines.base import Solved
from phasehop.measures.averaging import TimeAverage
from phasehop.measures.base import Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics.batches import average, batch_count


class Steady(TimeAverage):
    name = "steady"
    estimates = ("R", "X_re", "X_im")
    pair_only = ("X_re", "X_im")
    targets = ("R",)

    def spacing(self, request: Request) -> float:
        # Reading all N oscillators is wasted unless each has had a few events since.
        system = request.system
        jumps = (system.frequencies.size + system.pull) / system.epsilon
        sparse = min(6 / jumps, request.relaxation) if jumps and request.engine.discrete else 0
        return max(request.relaxation / 4, sparse)

    def memory(self, request: Request) -> float:
        return 2000.0

    def from_solution(self, request: Request, solved: Solved) -> Result:
        return Result({}).add(self.estimates, solved.values, 0.0)

    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        spacing = self.spacing(request)
        # A small system is cheap to read, and an error bar needs batches.
        count = batch_count(request.replicas, request.T / spacing if request.system.N > 1000 else 128)
        batches = ensemble.gather(lambda paths: paths.averages(request.T / count, count, spacing), keep=True)
        mean, se, flags = average(batches)
        return Result({}, flags).add(self.estimates, mean, se)
