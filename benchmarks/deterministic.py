"""The `kuramoto` engine beside the PyPI package `kuramoto` and SciPy, at equal accuracy."""

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

import phasehop as ph
from benchmarks import report, timing
from benchmarks.peers import missing
from benchmarks.timing import Effort
from phasehop.arrays import Floats

_KAPPA, _TIMES = 2.5, np.linspace(0, 20, 80)


def _spread(N: int) -> Floats:
    return 2 * np.pi * np.arange(N) / N


def _order(theta: Floats) -> Floats:
    return np.asarray(np.abs(np.exp(1j * theta).mean(axis=0)) ** 2)


def _reference(omega: Floats) -> Floats:
    def drift(t: float, theta: Floats) -> Floats:
        x = np.exp(1j * theta)
        return np.asarray(omega + _KAPPA * (x.sum() * x.conj()).imag / (len(omega) - 1))

    return _order(solve_ivp(drift, _TIMES[[0, -1]], _spread(len(omega)), "DOP853", _TIMES, rtol=3e-14, atol=1e-14).y)


def _package(omega: Floats) -> Floats:
    from kuramoto import Kuramoto

    N = len(omega)
    # Its dt only sets the number of output times. Its solver, LSODA, has a fixed tolerance.
    system = Kuramoto(coupling=_KAPPA, dt=_TIMES[-1] / len(_TIMES), T=_TIMES[-1], natfreqs=omega)
    return _order(system.run(1 - np.eye(N), _spread(N)))


def _engine(omega: Floats, dt: float | None) -> Floats:
    model = ph.Model(m=2, omega=omega, kappa=_KAPPA)
    return ph.measure(model, "transient", "kuramoto", t=_TIMES, initial="spread", dt=dt)["rho"].to_numpy()


def _error(solve: Callable[[], Floats], truth: Floats) -> float:
    return float(np.abs(solve() - truth).max())


def kuramoto(effort: Effort) -> None:
    report.heading(
        "The Kuramoto equations",
        f"ρ(t) up to t = {_TIMES[-1]:g}, all-to-all with normal frequencies at κ = {_KAPPA}. The error is the largest "
        "against DOP853 at a tolerance of 10⁻¹⁴. phasehop's step is halved until its error is below the package's.",
    )
    if reason := missing("kuramoto"):
        print(f"\nSkipped: {reason}.")
        return
    report.columns("N", "solver", "error", "time", "speed-up")
    for N in (10, 100) if effort.quick else (10, 100, 500):
        omega = np.random.default_rng(1).normal(size=N)
        truth, package, dt = _reference(omega), partial(_package, omega), 0.1
        allowed = _error(package, truth)
        while _error(partial(_engine, omega, dt), truth) > allowed:
            dt /= 2
            if dt < 1e-4:
                raise SystemExit(f"The kuramoto engine doesn't reach an error of {allowed:.1e} at N = {N}.")
        solvers = {
            "PyPI `kuramoto`": package,
            f"phasehop, `dt={dt:g}`": partial(_engine, omega, dt),
            "phasehop, default step": partial(_engine, omega, None),
        }
        times = [timing.repeated(solve, effort) for solve in solvers.values()]
        for (name, solve), taken in zip(solvers.items(), times, strict=True):
            gain = report.number(times[0].draws / taken.draws)
            report.row(str(N), name, f"{_error(solve, truth):.1e}", report.time_and_draws(taken), gain)


def _on_network(model: ph.Model, method: str, tolerance: float) -> Floats:
    network, omega = model.network, model.omega

    def drift(t: float, theta: Floats) -> Floats:
        x = np.exp(1j * theta)
        return np.asarray(omega + model.kappa * (network @ x * x.conj()).imag)

    span, start = _TIMES[[0, -1]], _spread(model.N)
    return _order(solve_ivp(drift, span, start, method, _TIMES, rtol=tolerance, atol=tolerance).y)


def hubs(effort: Effort) -> None:
    report.heading(
        "Hubs",
        "The same on a scale-free network of 1,000 nodes with unit weights, at κ = 0.5. "
        "phasehop's time includes the second pass that checks its tolerance.",
    )
    graph = nx.barabasi_albert_graph(1000, 3, seed=1)
    model = ph.Model(m=2, omega=np.random.default_rng(1).normal(size=1000), kappa=0.5, network=graph)
    truth = _on_network(model, "DOP853", 1e-13)
    solvers: dict[str, Callable[[], Floats]] = {
        "`solve_ivp`, RK45 at 10⁻⁶": partial(_on_network, model, "RK45", 1e-6),
        "`solve_ivp`, RK45 at 10⁻⁸": partial(_on_network, model, "RK45", 1e-8),
        "phasehop": lambda: ph.measure(model, "transient", "kuramoto", t=_TIMES)["rho"].to_numpy(),
    }
    report.columns("solver", "error", "time", "speed-up")
    times = [timing.repeated(solve, effort) for solve in solvers.values()]
    for (name, solve), taken in zip(solvers.items(), times, strict=True):
        gain = report.number(times[0].draws / taken.draws)
        report.row(name, f"{_error(solve, truth):.1e}", report.time_and_draws(taken), gain)
