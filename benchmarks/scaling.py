"""The cost of an event against the number of oscillators, as a table and a picture."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import phasehop as ph
from benchmarks import cases, report, timing
from benchmarks.peers import PEERS, Peer
from benchmarks.timing import Effort

Curves = dict[str, dict[int, float]]


def _own(build: Callable[[int], ph.Model], effort: Effort, N: int) -> float:
    return cases.steady_cost(build(N), effort).event


def _other(peer: Peer, effort: Effort, N: int) -> float:
    return timing.cost(peer.build(N), cases.event_rate(cases.identical(N)), effort).event


def cost_against_size(effort: Effort) -> None:
    report.heading("Cost against N", "Draws an event in one run, without start-up. Peers have identical oscillators.")
    sizes = [2, 100, 10**4] if effort.quick else [2, *(10**power for power in range(1, 7))]
    effort = effort._replace(repeats=min(effort.repeats, 5))
    series = {
        "phasehop, identical": (partial(_own, cases.identical), sizes),
        "phasehop, Cauchy frequencies": (partial(_own, cases.cauchy), sizes[1:]),
        "phasehop, 10 weighted inputs": (partial(_own, cases.weighted), [N for N in sizes if N > 10]),
    } | {peer.title: (partial(_other, peer), [N for N in sizes if N <= 10**4]) for peer in PEERS if not peer.absent}
    report.columns("N", *(f"{N:,}" for N in sizes))
    curves: Curves = {}
    for name, (measure, own_sizes) in series.items():
        curves[name] = {N: measure(effort, N) for N in own_sizes}
        report.row(name, *(report.number(curves[name][N]) if N in own_sizes else "" for N in sizes))
    path = Path(tempfile.mkdtemp() if effort.quick else "docs/img", "cost.png")
    _plot(curves, path)
    print(f"\n![Cost of an event against N]({path})")


def _plot(curves: Curves, path: Path) -> None:
    from phasehop.publish.plots import style

    figure = style.new_figure(6.4, 3.3)
    ax = figure.add_subplot(xscale="log", yscale="log", xlabel="oscillators $N$", ylabel="cost of an event, in draws")
    for name, costs in curves.items():
        ax.plot(list(costs), list(costs.values()), "o-" if name.startswith("phasehop") else "s--", ms=3.5, label=name)
    ax.grid(axis="y", color="0.92")
    figure.legend(loc="outside right center")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=150)
