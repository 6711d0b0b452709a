"""The long-time average of an observable. For the order parameter, that is R, and X for a pair."""

import math

from phasehop.engines.base import Solved
from phasehop.engines.problem import Need
from phasehop.measures.averaging import TimeAverage
from phasehop.measures.base import Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.model.observables import ORDER, Observable
from phasehop.statistics.batches import average, batch_count

_JUMPS_A_SAMPLE = 6  # reading all N oscillators is wasted unless each has had a few events since
_CHEAP_TO_READ = 1000  # up to this N, a short run is read more often than its spacing asks, to have enough batches


class SteadyMean(TimeAverage):
    def __init__(
        self, name: str, observable: Observable, estimates: tuple[str, ...], pair_only: tuple[str, ...] = ()
    ) -> None:
        """`estimates` names the observable's channels."""
        self.name, self.need = name, Need.mean_of(observable, steady=True)
        self.estimates, self.pair_only = estimates, pair_only
        self.targets = tuple(name for name in estimates if name not in pair_only)

    def from_solution(self, request: Request, solved: Solved) -> Result:
        return Result().add(self.estimates, solved.values, errors=0.0)

    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        spacing = self.spacing(request)
        count = batch_count(request.replicas, request.T / spacing if request.system.N > _CHEAP_TO_READ else math.inf)
        batches = ensemble.gather(lambda paths: paths.averages(request.T / count, count, spacing), keep=True)
        mean, se, flags = average(batches)
        return Result(flags=flags).add(self.estimates, mean, se)

    def spacing(self, request: Request) -> float:
        system, usual = request.system, super().spacing(request)
        jump_rate = (system.frequencies.median_speed + system.coupling_rate) / system.epsilon
        if not (jump_rate and request.engine.discrete):
            return usual
        return max(usual, min(_JUMPS_A_SAMPLE / jump_rate, request.relaxation))

    def memory(self, request: Request) -> float:
        return 2000.0  # its batch means

    def scatter(self, request: Request) -> float:
        return 0.3 / math.sqrt(request.system.N)


STEADY = SteadyMean("steady", ORDER, estimates=("R", "X_re", "X_im"), pair_only=("X_re", "X_im"))
