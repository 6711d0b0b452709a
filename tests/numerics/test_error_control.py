"""Results without a standard error meet the tolerance, or are flagged; and no value is missing without a flag."""

import numpy as np
import pytest
from checks import DETUNED, row
from scipy import integrate, linalg, optimize

import phasehop as ph
from phasehop.engines.base import TOLERANCE
from phasehop.engines.flow.costs import typical_step
from phasehop.engines.flow.field import build_field
from phasehop.engines.flow.steps import Noise
from phasehop.measures import execution
from phasehop.measures.base import Result
from phasehop.measures.requests import make_request
from phasehop.model.model import system_of

CAUCHY = {"distribution": "cauchy"}


def test_the_mean_fields_quadrature_converges_in_a_transient():
    model = ph.Model(m=100, omega=CAUCHY, N=10, kappa=1)
    found = ph.measure(model, "transient", "meanfield", t=[2.5, 5], initial="aligned")
    assert found.rho.tolist() == pytest.approx([0.03968, 0.00345], abs=1.5e-5)
    assert set(found.flag) == {""}


@pytest.mark.parametrize("spec", [CAUCHY, {"distribution": "bimodal", "separation": 8, "loc": 1}], ids=str)
def test_free_oscillators_against_adaptive_quadrature(spec):
    m, t = 200, 1.5
    step = (np.exp(2j * np.pi / m) - 1) * m / (2 * np.pi)

    def signal(omega):
        peaks = np.exp(-((omega + 3) ** 2) / 2) + np.exp(-((omega - 5) ** 2) / 2)
        density = 1 / (np.pi * (1 + omega**2)) if spec is CAUCHY else peaks / np.sqrt(8 * np.pi)
        return density * np.exp((step.real * abs(omega) + 1j * step.imag * omega) * t)

    psi = sum(integrate.quad(signal, *ends, complex_func=True, limit=2000)[0] for ends in ((-800, 0), (0, 800)))
    found = row({"m": m, "omega": spec, "N": 10}, "transient", "meanfield", t=[t], initial="aligned")
    assert (found.rho, found.flag) == (pytest.approx(abs(psi) ** 2, abs=TOLERANCE), "")


def test_the_mean_field_gives_each_oscillator_its_own_frequency():
    """In the steady field, one oscillator is a chain on m states."""
    m, kappa, N = 60, 4, 100
    model = ph.Model(m=m, omega=CAUCHY | {"sampling": "quantiles"}, N=N, kappa=kappa)
    r, theta = np.sqrt(ph.measure(model, "steady", "meanfield").R[0]), 2 * np.pi * np.arange(m) / m

    def frequency(omega):
        up, down = (
            max(omega, 0) + kappa * (1 - r * np.sin(theta)) / 2,
            max(-omega, 0) + kappa * (1 + r * np.sin(theta)) / 2,
        )
        generator = np.roll(np.diag(up), 1, axis=0) + np.roll(np.diag(down), -1, axis=0) - np.diag(up + down)
        p = linalg.null_space(generator)[:, 0]
        return (up - down) @ p / p.sum()

    found = ph.measure(model, "frequency", "meanfield").frequency
    assert found.tolist() == pytest.approx([frequency(omega) for omega in model.omega], abs=TOLERANCE)


@pytest.mark.parametrize(("fast", "engine"), [(10, "kuramoto"), (10, "lna"), (60, "kuramoto")])
def test_an_outlier_keeps_its_frequency_shift(fast, engine):
    """The 99 stay together, so the phase difference obeys Adler's equation."""
    slip = np.sqrt((fast - 1) ** 2 - (100 / 99) ** 2)
    truth = (fast + 99 * (1 + slip)) / 100
    found = row({"m": 100, "omega": [fast] + [1] * 99, "kappa": 1}, "frequency", engine)
    assert abs(found.frequency - truth) < 4 * found.frequency_se + TOLERANCE < (fast - truth) / 3
    assert found.flag == ""


def test_an_extreme_outlier_costs_nothing():
    found = ph.measure(ph.Model(m=10, omega=[1e9, 1, 1.2], kappa=1), "frequency", "kuramoto")
    assert found.frequency.tolist() == pytest.approx([1e9, 1.1, 1.1], rel=1e-6)


def test_chaos_is_flagged_once_it_has_outrun_the_tolerance():
    model = {"m": 10, "omega": np.linspace(-1, 1, 20), "kappa": 0.7}
    for t in ([5000], np.linspace(0, 5000, 100_001)):
        assert row(model, "transient", "kuramoto", t=t, initial="aligned").flag == "unconverged"
    assert row(model, "transient", "kuramoto", t=[20], initial="aligned").flag == ""


@pytest.mark.parametrize(
    ("errors", "levels", "flag"),
    [((0.1, 0.2, 0.1, 0.1), [0, -1, 1], "unconverged"), ((0.1, 1e-3, 1e-5, 0), [0, -1, 1, 2], "")],
)
def test_refinement_goes_on_only_while_it_gains(errors, levels, flag, monkeypatch):
    asked = []

    def one_pass(request):
        asked.append(request.problem.refinement)
        return Result({"t": request.t, "rho": np.array([0.5 + errors[1 + asked[-1]]]), "rho_se": 0.0})

    monkeypatch.setattr(execution, "_one_pass", one_pass)
    assert row({"m": 10, "omega": DETUNED, "kappa": 1}, "transient", "kuramoto", t=[1]).flag == flag
    assert asked == levels


@pytest.mark.parametrize("engine", ["kuramoto", "meanfield", "lna"])
def test_dt_is_an_upper_bound_that_serves_every_kappa(engine):
    for kappa in (0.1, 300):
        model = {"m": 60, "omega": DETUNED, "kappa": kappa}
        options = {"t": [1], "initial": [0, 10], "replicas": 400}
        coarse, fine = (row(model, "transient", engine, dt=dt, **options) for dt in (0.1, None))
        assert abs(coarse.rho - fine.rho) < 6 * fine.rho_se + (0.01 if engine == "lna" else TOLERANCE)
        assert coarse.flag == ""


def test_a_dt_that_misses_the_tolerance_is_flagged():
    model, options = {"m": 10, "omega": [0, 1, 2.5], "kappa": 1}, {"t": [4], "initial": "aligned"}
    coarse, fine = (row(model, "transient", "kuramoto", dt=dt, **options) for dt in (1, None))
    assert abs(coarse.rho - fine.rho) > TOLERANCE
    assert (coarse.flag, fine.flag) == ("unconverged", "")


def test_a_hub_does_not_shorten_the_step_beyond_its_stability():
    hubs = {"kind": "barabasi-albert", "normalize": "none"}
    model = ph.Model(m=10, omega={"distribution": "normal"}, N=1000, kappa=1, network=hubs)
    request = make_request(system_of(model), "transient", "kuramoto", {}, seed=0)
    paths = request.engine.prepare(request.problem)(range(1))
    paths.skip(20)
    assert build_field(request.problem, Noise.NONE).adaptive
    for step in (paths.variables.next_step[0], typical_step(request.problem, Noise.NONE)):
        assert step * model.network.sum(axis=1).max() > 0.8


@pytest.mark.parametrize("initial", ["spread", "random"])
def test_the_mean_field_says_why_it_has_no_time_from_the_uniform_density(initial):
    found = row({"m": 20, "omega": 1, "kappa": 1}, "sync_time", "meanfield", initial=initial)
    assert (np.isnan(found.tau_nu), found.flag) == (True, "unstable")


@pytest.mark.parametrize("engine", ["ssa", "exact"])
def test_a_threshold_that_is_never_reached_is_named(engine):
    found = row({"m": 6, "omega": 1, "N": 4, "kappa": 1}, "sync_time", engine, nu=0.7)
    assert (np.isnan(found.tau_half), found.tau_nu > 0, found.flag) == (True, True, "not_reached")


def test_a_smooth_crossing_time_meets_the_tolerance():
    def velocity(_, psi):
        return 0.5 - 2 * np.sin(psi)

    psi = integrate.solve_ivp(velocity, (0, 5), [np.pi], rtol=1e-11, atol=1e-11, dense_output=True).sol
    truth = optimize.brentq(lambda t: np.cos(psi(t)[0]), 0, 5)
    assert row({"m": 2, "omega": DETUNED, "kappa": 1}, "sync_time", "kuramoto").tau_half == pytest.approx(
        truth, TOLERANCE
    )


@pytest.mark.parametrize("change", [{}, {"network": np.zeros((2, 2))}], ids=str)
def test_coupling_without_links_gets_a_note(change):
    model = ph.Model(m=5, omega=1, kappa=1, **change)
    with pytest.warns(ph.InputWarning, match="kappa has no effect"):
        ph.measure(model, "steady", "exact")


@pytest.mark.parametrize("kappa", [1, 8])
def test_the_long_steps_of_a_crowd_leave_its_mean_order_as_short_ones_do(kappa):
    model = ph.Model(m=20, N=100, kappa=kappa, omega={"distribution": "cauchy"}, realization=1)
    usual, fine = (ph.measure(model, "steady", "kuramoto", T=10, burn_in=5, **step) for step in ({}, {"dt": 0.001}))
    assert usual["R_se"].item() > 1e-4  # it doesn't lock, so this is a time average
    assert 0 < abs(usual["R"].item() - fine["R"].item()) < 2e-5
