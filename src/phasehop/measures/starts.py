"""Whether a steady result depends on the start: hold it against short runs, or solutions, from dispersed starts."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from phasehop.engines.base import Solved
from phasehop.measures.base import Request
from phasehop.measures.ensemble import Ensemble
from phasehop.model.initial import Initial
from phasehop.statistics.stays import Stay, distance, stay_of

if TYPE_CHECKING:
    from phasehop.measures.averaging import TimeAverage

# Shares of the run's own T. The second look is taken only if the first leaves a doubt.
FIRST_LOOK, _SECOND_LOOK = 1 / 16, 1 / 4
_DOUBTFUL = 0.6  # of the distance at which two states differ
_BATCHES = 8
_LEAST_BURN_IN = 1 / 8  # of T, or the default if that is less: a burn-in of 0 may suit the run's own start alone


def probe_burn_in(request: Request) -> float:
    return max(request.burn_in, min(request.measure.defaults(request)["burn_in"], _LEAST_BURN_IN * request.T))


def stays_from_other_starts(request: Request, measure: "TimeAverage", run: Stay) -> list[Stay]:
    """Of `measure`, which the request asks for. It stops at the first that differs from the `run`."""
    engine, stays, unsolved = request.engine, [], []
    for start in engine.other_starts(request.problem):
        outcome = engine.solve(replace(request.problem, initial=start))
        if not isinstance(outcome, Solved):
            unsolved.append(outcome.problem.initial.phases(request.system))
        elif not outcome.flags:
            stays.append(measure.stay_in(outcome))
            if distance(stays[-1], run) > 1:
                return stays
    if not unsolved:
        return stays

    problem = replace(
        request.problem, initial=Initial("phases", np.concatenate(unsolved)), seed=request.problem.seed + 1
    )
    burn_in = probe_burn_in(request)
    probes = replace(request, problem=problem, replicas=len(unsolved), burn_in=burn_in, T=FIRST_LOOK * request.T)
    ensemble = Ensemble(replace(probes, on_progress=lambda share: request.on_progress(1.0)))
    ensemble.skip(burn_in)
    for share in (FIRST_LOOK, _SECOND_LOOK):
        length = share * request.T
        batches = ensemble.gather(partial(measure.batch_means, request, length=length, count=_BATCHES), keep=True)
        stays += [stay_of(of_one, length) for of_one in batches]
        if not _DOUBTFUL < max((distance(stay, run) for stay in stays), default=math.nan) <= 1:
            break
    return stays
