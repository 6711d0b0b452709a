"""Run a request, and run it again for longer while its error is too large or can't be trusted."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phasehop.flags import Flag
from phasehop.measures.base import Request, Result
from phasehop.measures.costs import estimate
from phasehop.measures.ensemble import ShareDone, groups_of
from phasehop.measures.journal import Journal

_CURED_BY = {"T": {Flag.SHORT, Flag.TAIL}, "replicas": {Flag.FEW_REPLICAS}}
_GROWTH_IN_DOUBT = 4
_OVERSHOOT = 1.5  # stopping only when the error happens to look small would make it too small
_MOST_GROWTH = 100  # at once, since the error of a very short run says little
_CHEAP_SECONDS = 10  # without a target, a default T grows only while the next run is expected to take less


def execute(request: Request) -> Result:
    effort = request.measure.effort
    request = replace(request, problem=replace(request.problem, log=request.journal))
    while True:
        result = _one_pass(request)
        if f"{effort}_used" not in result.columns:  # nothing was sampled
            return result
        in_doubt, shortfall = bool(result.flags & _CURED_BY[effort]), _shortfall(request, result)
        if shortfall <= 1 and not in_doubt:
            return result
        spent = getattr(request, effort)
        if request.precision is None and not _may_grow_unasked(request):
            return result
        if spent >= request.cap:
            result.flags.add(Flag.CAPPED)
            return result
        growth = max(_OVERSHOOT * shortfall**2, _GROWTH_IN_DOUBT if in_doubt else _OVERSHOOT)
        more = min(request.cap, spent * min(growth, _MOST_GROWTH))
        request = replace(request, T=more) if effort == "T" else replace(request, replicas=math.ceil(more))


def most_parts(request: Request) -> int:
    """Into how many parts the replicas can be shared out."""
    return 1 if request.engine.solves(request.problem) else len(groups_of(request))


def execute_part(request: Request, part: int, parts: int) -> bytes:
    """Run one share of the replicas as far as it gets without the others: through the first pass, or its first horizon.

    `execute` finishes the run from a Journal that resumes the bytes of all parts.
    """
    journal = request.journal if isinstance(request.journal, Journal) else Journal(lambda content: None, every=math.inf)
    with suppress(ShareDone):
        execute(replace(request, journal=journal, share=slice(part, None, parts)))
    return journal.dumps()


def _one_pass(request: Request) -> Result:
    return Result(**request.journal.remembered(lambda: vars(request.measure.run(request))))


def _may_grow_unasked(request: Request) -> bool:
    open_ended = request.measure.effort == "T" and "T" not in request.given and request.cap > request.T
    return open_ended and request.engine.discrete and _GROWTH_IN_DOUBT * estimate(request).seconds <= _CHEAP_SECONDS


def _shortfall(request: Request, result: Result) -> float:
    """The largest ratio of a standard error to its target. Missing values have none."""
    if request.precision is None:
        return 0.0
    ratios = []
    for name in request.measure.targets:
        allowed = request.precision.target * (np.abs(result.columns[name]) if request.precision.relative else 1)
        ratios.append(result.columns[f"{name}_se"] / np.maximum(allowed, 1e-100))  # a value can be exactly 0
    every = np.hstack(ratios)
    return float(every[np.isfinite(every)].max(initial=0))
