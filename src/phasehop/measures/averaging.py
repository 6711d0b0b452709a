"""What the measures that average over time share: defaults, burn-in, and the check that it was enough."""

from abc import abstractmethod
from typing import Any

from phasehop.engines.base import Solved
from phasehop.flags import Flag
from phasehop.measures.base import Measure, Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics.batches import ENOUGH

# In relaxation times:
_BURN_IN = 15  # leaves e⁻¹⁵ of the start, and still little if the guess at that time is three times too short
_SHORTEST_RUN = 200  # of all replicas together: six for each stretch that the error rests on
_SPACING = 1 / 4  # between samples; closer ones are nearly equal

_BURN_IN_TRIES = 4
_FEWEST_STARTS = 8  # where the start decides the outcome, fewer replicas can easily all agree by chance


class TimeAverage(Measure):
    options = ("T", "burn_in", "replicas", "precision", "max_T")
    exact_columns: tuple[str, ...] = ("T_used", "burn_in_used", "replicas_used")
    initial = "aligned"
    relaxations = 500.0  # the default T

    @abstractmethod
    def from_solution(self, request: Request, solved: Solved) -> Result: ...

    @abstractmethod
    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        """Average over the next T, keeping the ensemble's replicas alive."""

    def defaults(self, request: Request) -> dict[str, Any]:
        relaxation = request.relaxation
        return {
            "T": self.relaxations * relaxation,
            "burn_in": _BURN_IN * relaxation,
            "replicas": ENOUGH if request.engine.start_matters(request.problem) else 1,
        }

    def duration(self, request: Request) -> float:
        return request.burn_in + request.T

    def samples(self, request: Request) -> float:
        return request.T / self.spacing(request)

    def spacing(self, request: Request) -> float:
        """The time between samples."""
        return _SPACING * request.relaxation

    def run(self, request: Request) -> Result:
        solved = request.engine.solve(request.problem)
        if solved is None:
            return self._sampled(request)
        result = self.from_solution(request, solved)
        result.flags |= solved.flags
        return result

    def _sampled(self, request: Request) -> Result:
        ensemble, burn_in = Ensemble(request), request.burn_in
        for attempt in range(1 if "burn_in" in request.given else _BURN_IN_TRIES):
            if attempt:
                burn_in = 2 * burn_in + request.T  # the start still showed: discard it all, and as much again
            ensemble.skip(burn_in)
            result = self.from_paths(request, ensemble)
            if Flag.BURN_IN not in result.flags:
                break
        result.flags |= ensemble.flags
        moving = request.random and request.system.dephasing > 0
        if moving and request.replicas < ENOUGH and request.T * request.replicas < _SHORTEST_RUN * request.relaxation:
            result.flags.add(Flag.SHORT)
        if request.replicas < _FEWEST_STARTS and request.engine.start_matters(request.problem):
            result.flags.add(Flag.FEW_REPLICAS)
        result.columns |= {"T_used": request.T, "burn_in_used": burn_in, "replicas_used": request.replicas}
        return result
