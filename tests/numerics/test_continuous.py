"""`kuramoto`, `lna` and `meanfield`, against closed forms, an outside integrator and the sampler."""

import numpy as np
import pytest
from checks import DETUNED, SCHEMES, agrees, row
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import phasehop as ph

CAUCHY = {"distribution": "cauchy", "sampling": "quantiles"}
WEIGHTS = np.array([[0, 1.0, 0.4], [1.0, 0, 0.7], [0.4, 0.7, 0]])


def phases(model, t, **options):
    return ph.measure(model, "trajectory", "kuramoto", t=[t], **options).phase.to_numpy()


def solved(model, t, gamma=np.sin):
    c = (1 - np.eye(model.N)) / (model.N - 1) if model.network is None else model.network.toarray()
    omega = model.omega

    def velocity(_, theta):
        return omega + model.kappa * (c * gamma(theta - theta[:, None])).sum(axis=1)

    start = 2 * np.pi * np.arange(model.N) / model.N
    return solve_ivp(velocity, (0, t), start, method="DOP853", rtol=1e-11, atol=1e-11).y[:, -1]


@pytest.mark.parametrize("network", [None, np.random.default_rng(1).random((6, 6)) / 3])
@pytest.mark.parametrize(
    "gamma", [np.sin, lambda x: 0.6 * np.sin(x - 0.4) + 0.3 * np.cos(3 * x) + 0.1, lambda x: np.sin(x) * abs(np.sin(x))]
)
def test_kuramoto_matches_an_outside_integrator(network, gamma):
    model = ph.Model(m=10, omega=np.linspace(-1, 2, 6), kappa=1.5, network=network, coupling=gamma)
    assert phases(model, 4) == pytest.approx(solved(model, 4, gamma), abs=2e-5)


def test_kuramoto_converges_at_fourth_order():
    model = ph.Model(m=10, omega=[0.2, 1, 1.5], kappa=1)
    errors = [abs(phases(model, 4, dt=dt) - solved(model, 4)).max() for dt in (0.2, 0.1, 0.05)]
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(16, rel=0.2)


@pytest.mark.parametrize("N", [4, 100])
def test_an_outlier_that_turns_once_a_step_is_not_locked_by_aliasing(N):
    omega = np.r_[np.linspace(-0.5, 0.5, N - 1), 2 * np.pi / 0.01]
    model = ph.Model(m=10, omega=omega, kappa=1)
    assert phases(model, 2, dt=0.01) == pytest.approx(solved(model, 2), abs=5e-3)


@pytest.mark.parametrize(("name", "kappa", "tolerance"), [("normal", 0.2, 2e-5), ("cauchy", 4, 3e-4)])
def test_order_parameter_with_tails_of_frequencies(name, kappa, tolerance):
    model = ph.Model(m=10, omega={"distribution": name}, N=100, kappa=kappa, seed=2)
    rho = abs(np.exp(1j * solved(model, 3)).mean()) ** 2
    assert ph.measure(model, "transient", "kuramoto", t=[3]).rho[0] == pytest.approx(rho, abs=tolerance)


def test_cauchy_frequencies_give_the_classical_order_parameter():
    # R = 1 − κ_c/κ, up to terms of order 1/N.
    R = row({"m": 10, "omega": CAUCHY, "N": 2000, "kappa": 4}, engine="kuramoto", T=50).R
    assert pytest.approx(0.5, abs=1.5e-3) == R


@pytest.mark.parametrize(("kappa", "phi0"), [(1, 0), (1, np.pi / 4), (1, np.pi), (0.26, 0), (0.25, 0), (0.2, 0)])
def test_classical_pair(kappa, phi0):
    gamma = 0.5 / (2 * kappa * np.cos(phi0))
    R = (1 + np.sign(gamma) * np.sqrt(max(1 - gamma**2, 0))) / 2
    X_im = -gamma if abs(gamma) <= 1 else np.sqrt(gamma**2 - 1) - gamma
    found = row({"m": 10, "omega": DETUNED, "kappa": kappa, "phi0": phi0}, engine="kuramoto")
    assert [found.R, found.X_im, found.R_se] == pytest.approx([R, X_im, 0], abs=1e-6)


@pytest.mark.parametrize("N", [2, 10, 100])
@pytest.mark.parametrize("explicit", [False, True])
def test_lna_closed_forms(N, explicit):
    m, omega, kappa = 40, 1.3, 0.8
    model = {"m": m, "omega": omega, "N": N, "kappa": kappa, "network": (1 - np.eye(N)) / (N - 1) if explicit else None}
    mu, a = omega + kappa, kappa * N / (N - 1)
    assert pytest.approx(1 / N + (1 - 1 / N) * np.exp(-np.pi / m * mu / a), abs=1e-7) == row(model, engine="lna").R
    quality = row(model, "quality", "lna")
    assert quality.Q_tail == pytest.approx(omega * N * m / (2 * np.pi**2 * mu), rel=1e-7)
    t = np.linspace(0, 10 * m * N / np.pi / mu, 20_001)
    envelope = np.exp(-np.pi / m * mu * (t / N + (1 - 1 / N) * -np.expm1(-a * t) / a))
    (k,), _ = curve_fit(lambda t, k: np.exp(-k * t), t, envelope, [np.pi / m * mu / N])
    assert pytest.approx(omega / (2 * np.pi * k), rel=1e-4) == quality.Q


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("network", [None, WEIGHTS])
def test_sampled_lna_reaches_its_stationary_covariance(scheme, network):
    model = {"m": 12, "omega": [0.3, 1, 1.5], "kappa": 1.2, "scheme": scheme, "network": network}
    sampled = row(model, "transient", "lna", t=[5], initial="aligned", replicas=4000)
    agrees(sampled, "rho", row(model, engine="lna").R, 4e-3)


def test_sampled_lna_converges_in_the_step():
    model = {"m": 8, "omega": 1, "N": 400, "kappa": 1}
    exact = row(model, engine="lna").R
    bias = []
    for dt in (1.5, 0.75, None):
        found = ph.measure(
            ph.Model(**model), "transient", "lna", t=9 * np.arange(1, 9), initial="aligned", dt=dt, replicas=200, seed=1
        )
        bias.append((found.rho.mean() - exact) / (found.rho_se.mean() / 8**0.5))
    assert abs(bias[0]) > 3 * abs(bias[1]) > 20
    assert abs(bias[2]) < 4


@pytest.mark.parametrize("scheme", SCHEMES)
def test_lna_error_falls_as_m_grows(scheme):
    def error(m):
        model = {"m": m, "omega": [0.5, 1, 1.6], "kappa": 1.5, "scheme": scheme, "network": WEIGHTS}
        return abs(row(model, engine="lna").R - row(model, engine="exact").R)

    errors = [error(m) for m in (24, 48, 96, 192)]
    assert (np.divide(errors[:-1], errors[1:]) > 2.3).all()  # a wrong noise term would fall only as 1/m
    assert errors[-1] < 3e-3


def test_lna_quality_on_a_directed_pair():
    model = {"m": 400, "omega": DETUNED, "kappa": 1, "network": [[0, 0.3], [1.2, 0]], "phi0": 0.2}
    lna, exact = row(model, "quality", "lna"), row(model, "quality", "exact")
    assert [lna.Q, lna.Q_tail] == pytest.approx([exact.Q, exact.Q_tail], rel=3e-3)


@pytest.mark.parametrize(
    "model",
    [
        *({"m": 20, "omega": 1, "kappa": 1, "scheme": scheme} for scheme in SCHEMES),
        {"m": 16, "omega": CAUCHY, "kappa": 6},
        {
            "m": 16,
            "omega": {"distribution": "normal", "loc": 1, "scale": 0.4, "sampling": "quantiles"},
            "kappa": 2,
            "phi0": 0.3,
        },
    ],
)
def test_meanfield_agrees_with_the_sampler_at_large_N(model):
    model = ph.Model(**model, N=100_000)
    t = [0.3, 1.0, 3.0]
    limit = ph.measure(model, "transient", "meanfield", t=t, initial="aligned").rho
    agrees(ph.measure(model, "transient", t=t, initial="aligned", replicas=8, seed=1), "rho", limit, 2e-3)
    sampled = ph.measure(model, "steady", T=8, burn_in=25 / model.kappa, replicas=4, seed=1)
    agrees(sampled, "R", ph.measure(model, "steady", "meanfield").R, 2e-3)


@pytest.mark.parametrize("spec", [{"distribution": "cauchy"}, {"distribution": "normal"}, {"distribution": "uniform"}])
def test_meanfield_synchronises_at_the_critical_coupling(spec):
    onset = ph.critical_kappa(12, spec)
    below, above = (row({"m": 12, "omega": spec, "N": 2, "kappa": f * onset}, engine="meanfield").R for f in (0.9, 1.1))
    assert below == 0
    assert above > 0.01


def test_meanfield_frequencies_match_the_sampler():
    model = {"m": 24, "omega": [0.5, 1.5] * 1000, "kappa": 1.5, "phi0": 0.4}
    sampled = ph.measure(ph.Model(**model), "frequency", T=300, seed=1).frequency.to_numpy().reshape(-1, 2)
    limit = ph.measure(ph.Model(**model), "frequency", "meanfield").frequency[:2]
    # The common phase diffuses with variance εμ/(N T), so the means of the two classes are known to 0.002.
    assert sampled.mean(axis=0) == pytest.approx(limit, abs=4 * 0.002)
