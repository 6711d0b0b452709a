"""The cost of an event in the exact sampler, through `ph.measure(model, "steady")`."""

import time
from functools import partial

import phasehop as ph
from benchmarks import cases, profiling, report, timing
from benchmarks.report import duration, number
from benchmarks.timing import Effort

_CAUCHY_SEEDS = 20
_NEW_TERM = 1.5  # times the plain model's cost, for a term that needs no event times


class _Events(report.Table):
    def __init__(self, effort: Effort) -> None:
        super().__init__("case", "start-up", "ns an event", "draws", "target", "profile of a miss")
        self._effort = effort

    def time(self, name: str, model: ph.Model, limit: float | None = None, replicas: int = 1) -> float:
        """Add a row, and return its draws an event."""
        cost = cases.steady_cost(model, self._effort, replicas)
        draws, target, profile = cost.event.draws, "", ""
        if limit is not None:
            target = report.at_most(draws, limit)
            profile = profiling.shares(model, cost) if draws > limit and replicas == 1 else ""
        self.add(name, duration(cost.startup), number(1e9 * cost.event.seconds), number(draws), target, profile)
        return draws


def _slowest_cauchy_draw() -> ph.Model:
    def draws_an_event(model: ph.Model) -> float:
        cases.steady(model, 1)  # some draws need a kernel of their own
        events = 10**7
        return timing.once(partial(cases.steady, model, events / cases.event_rate(model))).draws / events

    return max((cases.cauchy(500, seed) for seed in range(_CAUCHY_SEEDS)), key=draws_an_event)


def targets(effort: Effort) -> report.Table:
    table, model = _Events(effort), partial(cases.model, 500)
    plain = table.time("the plain model", model(), limit=1.2)
    table.time("noise", model(noise=0.1), limit=_NEW_TERM * plain)
    table.time("two populations", cases.populations(500, between=0.3), limit=_NEW_TERM * plain)
    table.time("the same with negative weights", cases.populations(500, between=-0.3), limit=_NEW_TERM * plain)
    table.time("a drive at rest", model(drive={"strength": 0.5}), limit=_NEW_TERM * plain)
    table.time("N = 10", cases.model(10), limit=1.2)
    table.time(f"Cauchy ω, the slowest of {_CAUCHY_SEEDS} samples", _slowest_cauchy_draw(), limit=1.5)
    table.time("N = 10⁶, Cauchy ω", cases.cauchy(10**6), limit=4.5)
    table.time("N = 10⁶, 10 weighted inputs", cases.weighted(10**6), limit=4.5)
    table.add(
        "for scale: one random read of that Cauchy table", "", *map(number, profiling.random_read(effort)), "", ""
    )
    table.time("a periodic drive", model(drive={"strength": 0.5, "frequency": 1}), limit=6)
    table.time("gamma clocks", model(waiting_shape=4), limit=7)
    table.time("one delay", model(delay=0.5), limit=7)
    table.time("inertia", model(inertia=0.5), limit=20)
    table.time("edge delays, 10 weighted inputs", cases.edge_delays(500), limit=20)
    table.time("`arrhenius`", cases.potts(500), limit=15)
    table.time("`arrhenius`, 20³ lattice", cases.potts(20**3, network={"kind": "lattice", "dimensions": 3}), limit=40)
    return table


def scaling(effort: Effort) -> report.Table:
    table = _Events(effort)
    table.time("a pair, 1,024 replicas", cases.model(2), limit=0.7, replicas=1024)
    for N in (100, 10**4) if effort.quick else (100, 10**3, 10**4, 10**5, 10**6):
        table.time(f"N = {N:,}", cases.model(N), limit=2.5 if N == 10**6 else None)
        table.time(f"N = {N:,}, Cauchy ω", cases.cauchy(N))
        table.time(f"N = {N:,}, 10 weighted inputs", cases.weighted(N), limit=2.5 if N == 10**4 else None)
    return table


def outlier(effort: Effort) -> report.Table:
    """The fast oscillator's own steps are not counted, so the ratio is that of the run times."""
    table = _Events(effort)
    plain = table.time("N = 500", cases.model(500))
    table.time("one of them at ω = 10⁹", cases.model(500, omega=[1e9] + [1] * 499), limit=2 * plain)
    return table


def schemes(effort: Effort) -> report.Table:
    """Events are counted as for `independent`, so a ratio is that of the run times."""
    table = _Events(effort)
    for name, N, network in (("N = 500", 500, None), ("N = 10⁴, ring, 10 inputs", 10**4, {"kind": "ring", "k": 10})):
        plain = table.time(f"{name}, `independent`", cases.model(N, network=network))
        for scheme, limit in {"rectified": 3 * plain, "exchange": 3 * plain, "rectified-sum": None}.items():
            table.time(f"{name}, `{scheme}`", cases.model(N, network=network, scheme=scheme), limit)
    summed = partial(cases.weighted, 1000, scheme="rectified-sum")
    an_input = table.time("N = 1,000, `rectified-sum`, 4 inputs", summed(4)) / 4
    for inputs in (16, 64, 256):  # at O(degree), the cost of an input doesn't grow
        table.time(f"the same with {inputs} inputs", summed(inputs), limit=an_input * inputs)
    return table


def clocks(effort: Effort) -> report.Table:
    table = _Events(effort)
    for name, value in (("waiting_shape", 4), ("delay", 0.5)):
        for N in (500, 10**4) if effort.quick else (500, 10**4, 10**5):
            table.time(f"`{name}={value}`, N = {N:,}", cases.model(N, **{name: value}))
    return table


def threads(effort: Effort) -> report.Table:
    table = report.Table("wall time", "one thread", "two threads", "speed-up", "target")
    if report.cores() < 2:
        print("\nSkipped: there is only one core.")
        return table
    for name, N, replicas in (("a pair, 1,024 replicas", 2, 1024), ("N = 500, 16 replicas", 500, 16)):
        one, two = (partial(cases.steady, cases.model(N), replicas=replicas, threads=count) for count in (1, 2))
        if not one(10).equals(two(10)):
            table.faults.append(f"{name}: the values depend on the number of threads.")
        T = timing.duration(one, 4 * effort.seconds, 100)
        first, second = (partial(timing.once, partial(run, T), time.perf_counter) for run in (one, two))
        single, double, gain = timing.in_turns(first, second, effort)
        table.add(name, duration(single.seconds), duration(double.seconds), number(gain), report.at_least(gain, 1.8))
    return table
