"""phasehop beside other exact samplers, with a check that all of them sample the same model."""

import math
import time

import phasehop as ph
from benchmarks import cases, report, timing
from benchmarks.peers import PEERS
from benchmarks.peers.reactions import Sampler
from benchmarks.report import COST_COLUMNS, cost_cells, number
from benchmarks.timing import Effort

_BURN_IN, _BATCHES, _TOLERANCE = 30, 32, 4.5


def _estimate(sampler: Sampler, T: int) -> tuple[float, float]:
    """R and its standard error, from batch means."""
    means = sampler(_BURN_IN + T)[-T:].reshape(_BATCHES, -1).mean(axis=1)
    return float(means.mean()), float(means.std(ddof=1)) / math.sqrt(_BATCHES)


def _measure(model: ph.Model, engine: str, T: float) -> tuple[float, float]:
    result = ph.measure(model, "steady", engine, T=T, seed=1)
    return float(result["R"].iloc[0]), float(result["R_se"].iloc[0])


def peers(effort: Effort) -> None:
    report.heading(
        "Peers",
        "Identical oscillators, one run, read about once in unit time. rebop and GillesPy2 get the phase difference of "
        "the pair and the occupation numbers at N = 500, and GillesPy2's C++ solver is compiled with `-O3 "
        "-march=native`. The mean-field Gillespie is the paper's algorithm, in numba. *Set-up* is the wall time to "
        "build a peer's model, with any compiling. *Deviation* is that of R, in standard errors, from the master "
        "equation for the pair and from a longer run of phasehop at N = 500.",
    )
    report.columns("N", "sampler", "set-up", *COST_COLUMNS, "ratio", "R", "deviation")
    wrong = []
    for N, batch in ((2, 4000), (500, 60)):
        model, T = cases.identical(N), _BATCHES * batch // (2 if effort.quick else 1)
        truth = _measure(model, "exact", T) if N == 2 else _measure(model, "ssa", 30 * T)
        own = cases.steady_cost(model, effort)
        rows = [("phasehop", "", own, _measure(model, "ssa", T))]
        for peer in (peer for peer in PEERS if not peer.absent):
            start = time.perf_counter()
            sampler = peer.build(N)
            setup = f"{time.perf_counter() - start:.2f} s"
            rows.append(
                (peer.title, setup, timing.cost(sampler, cases.event_rate(model), effort), _estimate(sampler, T))
            )
        for name, setup, cost, (R, se) in rows:
            deviation = (R - truth[0]) / math.hypot(se, truth[1])
            ratio = number(cost.event / own.event)
            report.row(str(N), name, setup, *cost_cells(cost), ratio, f"{R:.4f} ± {se:.4f}", f"{deviation:+.1f}")
            if not (abs(deviation) < _TOLERANCE and se < 0.01):
                wrong.append(f"{name} gives R = {R:.4f} ± {se:.4f} at N = {N}, against {truth[0]:.4f}.")
    for peer in (peer for peer in PEERS if peer.absent):
        print(f"\nSkipped {peer.name}: {peer.absent}.")
    if wrong:
        raise SystemExit("\n".join(wrong))
