"""What a request is expected to cost, before it runs."""

import math
from typing import NamedTuple

from phasehop import limits
from phasehop.measures.base import Request

# Rough CPU seconds, and bytes.
_START_UP = 2e-3
_SAMPLE, _SAMPLED_OSCILLATOR = 1e-7, 2e-9
_ROW, _ROW_BYTES = 1e-6, 150


class Cost(NamedTuple):
    seconds: float
    memory: float  # bytes
    rows: int


def estimate(request: Request) -> Cost:
    """The expected cost, good to a small factor. Requests past the stated limits are refused."""
    measure, engine, problem = request.measure, request.engine, request.problem
    rows, footprint = measure.rows(request), engine.memory(problem)
    seconds, memory = engine.seconds(problem, measure.duration(request)), footprint.shared
    if not engine.solves(problem):
        reading = measure.samples(request) * (_SAMPLE + _SAMPLED_OSCILLATOR * request.system.N)
        seconds = (_START_UP + request.replicas * (seconds + reading)) * _expected_growth(request)
        seconds += measure.analysis_seconds(request)
        alive = 1 if problem.need.any_times else request.replicas  # on a given grid, each replica is done in one go
        memory += alive * (footprint.each_replica + measure.memory(request))
    limits.require("the number of output rows", rows, limits.ROWS, "Use fewer times, replicas or oscillators.")
    memory += _ROW_BYTES * rows
    limits.require_memory(memory, "Lower N, m or replicas.")
    return Cost(seconds + _ROW * rows, memory, rows)


def _expected_growth(request: Request) -> float:
    """How much more than its first try a run with a target precision is likely to need."""
    if request.precision is None or not request.random:
        return 1.0
    relaxations = request.T / request.relaxation if request.T else 1
    first_error = request.measure.scatter(request) / math.sqrt(relaxations * request.replicas)
    return 1 + min((first_error / request.precision.target) ** 2, request.cap / (request.T or request.replicas))
