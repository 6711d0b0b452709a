"""What the measures that average over time share: defaults, burn-in, and the check that it was enough."""

from abc import abstractmethod
from typing import Any, ClassVar

from phasehop.engines.base import Solved
from phasehop.measures.base import ENOUGH, Measure, Request, Result
from phasehop.measures.ensemble import Ensemble


def _start_matters(request: Request) -> bool:
    """Whether replicas can end in different steady states, so that one says nothing of the others."""
    system, random_start = request.system, request.problem.initial == "random"
    if request.engine.name != "ssa":
        return random_start
    frozen = system.frequencies.some_zero and (random_start or system.scheme != "independent")
    patterned = random_start and not (system.wiring.complete and system.coupling.phi0 is not None)  # twists, clusters
    return system.N > 1 and (frozen or patterned)


class TimeAverage(Measure):
    options = ("T", "burn_in", "replicas", "precision", "max_T")
    exact_columns: ClassVar[tuple[str, ...]] = ("T_used", "burn_in_used", "replicas_used")
    initial = "aligned"
    relaxations = 500.0  # the default T

    def defaults(self, request: Request) -> dict[str, Any]:
        return {
            "T": self.relaxations * request.relaxation,
            "burn_in": 15 * request.relaxation,
            "replicas": ENOUGH if _start_matters(request) else 1,
        }

    def duration(self, request: Request) -> float:
        return request.burn_in + request.T

    def samples(self, request: Request) -> float:
        return request.T / self.spacing(request)

    def spacing(self, request: Request) -> float:
        """The time between samples."""
        return request.relaxation / 4

    @abstractmethod
    def from_solution(self, request: Request, solved: Solved) -> Result: ...

    @abstractmethod
    def from_paths(self, request: Request, ensemble: Ensemble) -> Result:
        """Average over the next T, keeping the ensemble's replicas alive."""

    def run(self, request: Request) -> Result:
        solved = request.engine.solve(request.problem)
        if solved is not None:
            result = self.from_solution(request, solved)
            result.flags |= solved.flags
            return result
        ensemble, burn_in = Ensemble(request, self.duration(request)), request.burn_in
        for attempt in range(4 if request.extend_burn_in else 1):
            if attempt:
                burn_in = 2 * burn_in + request.T  # the start still showed: discard it all, and as much again
            list(ensemble.map(lambda paths: paths.skip(max(paths.now, burn_in)), keep=True))  # noqa: B023
            result = self.from_paths(request, ensemble)
            if "burn_in" not in result.flags:
                break
        result.flags |= ensemble.flags
        moving = request.random and request.system.dephasing > 0
        if moving and request.replicas < ENOUGH and request.T * request.replicas < 200 * request.relaxation:
            result.flags.add("short")
        if request.replicas < ENOUGH / 4 and _start_matters(request):
            result.flags.add("few_replicas")
        result.columns |= {"T_used": request.T, "burn_in_used": burn_in, "replicas_used": request.replicas}
        return result
