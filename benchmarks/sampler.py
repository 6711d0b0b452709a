"""The exact sampler against its targets, through `ph.measure(model, "steady")`."""

import math
import time
from functools import partial
from statistics import median
from typing import Any

import numba
import numpy as np

import phasehop as ph
from benchmarks import cases, process, report, timing
from benchmarks.report import COST_COLUMNS, at_most, cost_cells, number
from benchmarks.timing import Effort
from phasehop.engines import streams


@numba.njit  # type: ignore[untyped-decorator]
def _generate(stream: Any, out: Any, blocks: int) -> None:
    for _ in range(blocks):
        streams.fill(stream, out, len(out) // streams.LANES)


def targets(effort: Effort) -> None:
    report.heading(
        "Targets",
        'Through `ph.measure(model, "steady")` on one core, at m = 20 and κ = 1, from a given start, with '
        "measurement included. "
        "The verdict counts start-up too.",
    )
    report.columns("case", "events a run", *COST_COLUMNS, "target")
    for name, model, replicas, limit in (
        ("pair, 1,024 replicas", cases.identical(2), 1024, 0.7),
        ("N = 500, identical", cases.identical(500), 1, 1.2),
        ("N = 500, Cauchy frequencies", cases.cauchy(500), 1, 1.5),
        (f"N = 500, a Cauchy draw with four |ω| above {cases.FAST}", cases.cauchy(500, seed=2), 1, 1.5),
        ("N = 10⁴, weighted network, 10 inputs a node", cases.weighted(10**4), 1, 2.5),
        ("N = 10⁶, identical", cases.identical(10**6), 1, 2.5),
    ):
        cost = cases.steady_cost(model, effort, replicas)
        more = cases.event_rate(model, math.inf) / cases.event_rate(model)
        every = cost._replace(event=cost.event / more, overall=cost.overall / more)
        report.row(name, f"{more * cost.events:.1e}", *cost_cells(every), at_most(every.overall, limit))
        if more > 1:
            report.row("the same, not counting the jumps drawn in bulk", f"{cost.events:.1e}", *cost_cells(cost), "")
    stream, out = streams.wide_streams(1, "benchmark", range(1))[0], np.empty(512, np.uint64)
    floor = timing.cost(lambda blocks: _generate(stream, out, int(blocks)), len(out), effort)
    report.row("the bare generator, for 64 bits", f"{floor.events:.1e}", *cost_cells(floor), "the floor")
    script = 'import phasehop as ph; ph.measure(ph.Model(m=20, omega=1, kappa=1, N=10**6), "steady", T=10, burn_in=0)'
    peak = process.python("-c", script).megabytes
    print(f"\nPeak memory of a fresh process at N = 10⁶: {peak:.0f} MB ({at_most(peak, 500, ' MB')}).")


def outlier(effort: Effort) -> None:
    report.heading("One fast oscillator", "N = 500 at ω = 1, and the same run with one of them at ω = 10⁹.")
    models = cases.identical(500), ph.Model(m=cases.M, kappa=cases.KAPPA, omega=[1e9] + [1] * 499)
    for model in models:
        cases.steady(model, 1)
    T = timing.duration(partial(cases.steady, models[0]), effort.seconds, 100)
    runs = [[timing.once(partial(cases.steady, model, T)) for model in models] for _ in range(effort.repeats)]
    ratio = median(fast.draws / plain.draws for plain, fast in runs)
    report.columns("without", "with", "ratio", "target")
    times = (report.time_and_draws(timing.typical(list(column))) for column in zip(*runs, strict=True))
    report.row(*times, number(ratio), at_most(ratio, 2))


def schemes(effort: Effort) -> None:
    report.heading("Schemes", "Events are counted as for `independent`, so a ratio is that of the run times.")
    report.columns("system", "scheme", *COST_COLUMNS, "ratio", "target")
    ring = {"kind": "ring", "k": 10}
    for name, N, network in (("N = 500, all-to-all", 500, None), ("N = 10⁴, ring, 10 inputs", 10**4, ring)):
        costs = {}
        for scheme in ("independent", "rectified", "exchange", "rectified-sum"):
            costs[scheme] = cost = cases.steady_cost(cases.identical(N, network=network, scheme=scheme), effort)
            ratio = cost.event / costs["independent"].event
            target = at_most(ratio, 3) if scheme in ("rectified", "exchange") else ""
            report.row(name, f"`{scheme}`", *cost_cells(cost), number(ratio), target)
    print("\n`rectified-sum` on a weighted network of 1,000 nodes. At O(degree), the cost of an input doesn't grow.")
    report.columns("inputs a node", *COST_COLUMNS, "draws an input", "target")
    first = math.nan
    for degree in (4, 16, 64, 256):
        cost = cases.steady_cost(cases.weighted(1000, degree, scheme="rectified-sum"), effort)
        each = cost.event / degree
        target = "" if math.isnan(first) else report.verdict(each <= first, "no more than at 4")
        first = each if math.isnan(first) else first
        report.row(str(degree), *cost_cells(cost), number(each), target)


def clocks(effort: Effort) -> None:
    report.heading(
        "Gamma waiting times and delay",
        "Identical, all-to-all oscillators. An event takes a fixed number of operations. Growth is against N = 500.",
    )
    report.columns("setting", "N", *COST_COLUMNS, "growth", "log N would give")
    sizes = (500, 10**4) if effort.quick else (500, 10**4, 10**5)
    for name, value in (("waiting_shape", 4), ("delay", 0.5)):
        costs = [cases.steady_cost(cases.identical(N, **{name: value}), effort) for N in sizes]
        for N, cost in zip(sizes, costs, strict=True):
            growths = (cost.event / costs[0].event, math.log(N) / math.log(sizes[0]))
            report.row(f"`{name}={value}`", f"{N:,}", *cost_cells(cost), *map(number, growths))


def threads(effort: Effort) -> None:
    report.heading("Threads", "Wall time with `threads=1` and `threads=2`, in turns.")
    if report.cores() < 2:
        print("\nSkipped: there is only one core.")
        return
    report.columns("case", "one thread", "two threads", "speed-up", "target", "values")
    for name, N, replicas in (("pair, 1,024 replicas", 2, 1024), ("N = 500, 16 replicas", 500, 16)):
        one, two = (partial(cases.steady, cases.identical(N), replicas=replicas, threads=count) for count in (1, 2))
        if not one(10).equals(two(10)):
            raise SystemExit(f"{name}: the values depend on the number of threads.")
        T = timing.duration(one, 4 * effort.seconds, 100)
        runs = [[timing.once(partial(run, T), time.perf_counter) for run in (one, two)] for _ in range(effort.repeats)]
        gain = median(single.seconds / double.seconds for single, double in runs)
        times = (report.time_and_draws(timing.typical(list(column))) for column in zip(*runs, strict=True))
        report.row(name, *times, number(gain), report.verdict(gain >= 1.8, "≥ 1.8"), "identical")
