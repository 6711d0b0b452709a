"""Check a measurement's options, estimate what it costs, and run it to the precision that was asked for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from phasehop import limits
from phasehop.arrays import Floats
from phasehop.engines import ENGINES
from phasehop.engines.base import Problem
from phasehop.errors import InputError, choose, suggest
from phasehop.measures import MEASURES
from phasehop.measures.base import Precision, Request, Result
from phasehop.model.initial import as_initial, require_size
from phasehop.model.numbers import real, reals, whole
from phasehop.model.system import System

_DEFAULT_CAP = 256  # times the first T or replicas
_CHEAP_SECONDS = 10


def as_times(name: str, given: object) -> Floats:
    times = reals(name, [given] if np.isscalar(given) else given)
    if times[0] < 0 or (np.diff(times) < 0).any():
        raise InputError(f"{name} must list times from 0 up, in order.")
    return times


def as_fraction(name: str, given: object) -> float:
    number = real(name, given, 0, above=True)
    if number >= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {number:g}.")
    return number


def as_precision(name: str, given: object) -> Precision:
    if isinstance(given, str) and given.strip().endswith("%"):
        return Precision(real(name, given.strip()[:-1], 0, above=True) / 100, relative=True)
    return Precision(real(name, given, 0, above=True), relative=False)


def _positive(name: str, given: object) -> float:
    return real(name, given, 0, above=True)


def _replicas(name: str, given: object) -> int:
    return whole(name, given, 1, limits.REPLICAS)


OPTIONS: dict[str, Callable[[str, object], Any]] = {
    "T": _positive,
    "burn_in": lambda name, given: real(name, given, 0),
    "replicas": _replicas,
    "t": as_times,
    "nu": as_fraction,
    "precision": as_precision,
    "max_T": _positive,
    "max_replicas": _replicas,
    "initial": as_initial,
    "dt": _positive,
}


def check_option_names(measure: str, names: list[str]) -> None:
    known = (*MEASURES[measure].options, "initial", "dt")
    for name in names:
        if name not in known:
            raise InputError(f"the measure '{measure}' has no option '{name}'. {suggest(name, known)}")


def make_request(system: System, measure: str, engine: str, options: Mapping[str, Any], seed: int) -> Request:
    """Options that an engine has no use for, such as T for `exact`, are checked and then ignored."""
    kind, solver = MEASURES[choose("measure", measure, MEASURES)], ENGINES[choose("engine", engine, ENGINES)]
    check_option_names(kind.name, list(options))
    given = {name: OPTIONS[name](name, value) for name, value in options.items() if value is not None}
    initial = given.pop("initial", kind.initial)
    require_size(initial, system)
    problem = Problem(solver.adapt(system), kind.name, initial, seed, given.pop("dt", None))
    solver.check(problem)
    effort = kind.effort
    cap = given.pop(f"max_{effort}", None)
    if cap is not None and "precision" not in given:
        raise InputError(f"max_{effort} caps a run with a target precision. Set precision too, or use {effort}.")
    request = Request(problem, solver)
    settings = kind.defaults(request) | given
    if cap is not None and cap < settings[effort]:
        if effort in given:
            raise InputError(f"max_{effort} ({cap:g}) is below {effort} ({given[effort]:g}).")
        settings[effort] = cap
    cap = cap or _DEFAULT_CAP * settings[effort]
    if not request.random and kind.name != "trajectory":
        settings["replicas"] = 1
    cap = cap if effort == "T" else min(cap, limits.REPLICAS)
    settings |= {"extend_burn_in": "burn_in" not in given, "extend_T": effort == "T" and "T" not in given}
    return Request(problem, solver, **settings, cap=cap)


class Cost(NamedTuple):
    seconds: float
    memory: float  # bytes
    rows: int


def estimate(request: Request) -> Cost:
    """The expected cost, good to a small factor. Requests past the stated limits are refused."""
    kind, engine, N = MEASURES[request.problem.measure], request.engine, request.system.N
    shared, each = engine.memory(request.problem)
    rows = kind.rows(request)
    seconds = engine.seconds(request.problem, kind.duration(request))
    if not engine.solves(request.problem):
        seconds = 2e-3 + request.replicas * (seconds + kind.samples(request) * (1e-7 + 2e-9 * N))
        seconds *= _expected_growth(request)
        seconds += 0.1 * (kind.name == "quality")
        shared += (1 if "t" in kind.options else request.replicas) * (each + kind.memory(request))
    limits.require("the number of output rows", rows, limits.ROWS, "Use fewer times, replicas or oscillators.")
    memory = shared + 150 * rows
    limits.require_memory(memory, "Lower N, m or replicas.")
    return Cost(seconds + 1e-6 * rows, memory, rows)


def _expected_growth(request: Request) -> float:
    """How much more than its first try a run with a target precision is likely to need."""
    if request.precision is None or not request.random:
        return 1.0
    averaged = request.T / request.relaxation if request.T else 1
    first_error = (0.3 / math.sqrt(request.system.N) if request.problem.measure == "steady" else 2) / math.sqrt(
        averaged * request.replicas
    )
    return 1 + min((first_error / request.precision.target) ** 2, request.cap / (request.T or request.replicas))


def execute(request: Request) -> Result:
    """Run the request. With a target precision, run it again at the length that its own error calls for.

    Without one, a default T still grows while the run is too short to trust, as long as that is cheap.
    """
    kind = MEASURES[request.problem.measure]
    effort = kind.effort
    while True:
        result = kind.run(request)
        if f"{effort}_used" not in result.columns:
            return result
        doubtful = bool(result.flags & ({"short", "tail"} if effort == "T" else {"few_replicas"}))
        shortfall, spent = _shortfall(result, kind.targets, request.precision), getattr(request, effort)
        if shortfall <= 1 and not doubtful:
            return result
        if request.precision is None:
            open_ended = request.extend_T and request.engine.discrete and spent < request.cap
            if not open_ended or 4 * estimate(request).seconds > _CHEAP_SECONDS:
                return result
        elif spent >= request.cap:
            result.flags.add("capped")
            return result
        # Aim past the target: stopping only when the error happens to look small would make it too small.
        more = min(request.cap, spent * min(max(1.5 * shortfall**2, 4 if doubtful else 1.5), 100))
        request = replace(request, T=more) if effort == "T" else replace(request, replicas=math.ceil(more))


def _shortfall(result: Result, names: tuple[str, ...], precision: Precision | None) -> float:
    """The largest ratio of a standard error to its target."""
    if precision is None:
        return 0.0
    allowed = (precision.target * (np.abs(result.columns[name]) if precision.relative else 1) for name in names)
    ratios = np.hstack(
        [result.columns[f"{name}_se"] / np.maximum(most, 1e-100) for name, most in zip(names, allowed, strict=True)]
    )
    return float(ratios[np.isfinite(ratios)].max(initial=0))


def column_names(measure: str) -> list[str]:
    """Every value column that the measure can give, but for `flag`."""
    kind = MEASURES[measure]
    return [*kind.index, *(f"{name}{end}" for name in kind.estimates for end in ("", "_se")), *kind.exact_columns]


def columns_of(result: Result, measure: str) -> dict[str, Any]:
    """The result's columns in their order, as arrays of one length, with the flags as text."""
    index = MEASURES[measure].index
    length = len(result.columns[index[0]]) if index else 1
    present = [name for name in column_names(measure) if name in result.columns]
    columns: dict[str, Any] = {name: np.full(length, result.columns[name]) for name in present}
    return columns | {"flag": " ".join(sorted(result.flags))}
