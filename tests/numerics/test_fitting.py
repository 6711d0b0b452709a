"""The fit of one exponential to an autocorrelation, against a general minimiser on the integral itself."""

import numpy as np
import pytest
from scipy import optimize

from phasehop.statistics.decay import Decay, octave_lags, tabulated
from phasehop.statistics.fitting import fit


def mixture(seed):
    """The weights and exponents of three modes, the slowest first. It is often too weak to be a good start."""
    rng = np.random.default_rng(seed)
    return rng.dirichlet([0.5, 2, 2]), -np.sort(10 ** rng.uniform(-1.5, 0.5, 3)) + 1j * rng.normal(1, 0.03, 3)


def by_simplex(weights, exponents):
    def misfit(x):
        all_weights, all_exponents = np.append(weights, -1), np.append(exponents, -np.exp(x[0]) + 1j * x[1])
        return -(np.outer(all_weights, all_weights) / np.add.outer(all_exponents, all_exponents.conj())).sum().real

    options = {"xatol": 1e-9, "fatol": 1e-15}
    ends = [
        optimize.minimize(misfit, [np.log(-z.real), z.imag], method="Nelder-Mead", options=options) for z in exponents
    ]
    log_k, omega = min(ends, key=lambda end: end.fun).x
    return -np.exp(log_k) + 1j * omega


@pytest.mark.parametrize("seed", range(12))
def test_the_fit_finds_the_least_squares_from_the_slowest_mode_alone(seed):
    weights, exponents = mixture(seed)

    def laplace(s):
        return tuple(factor * weights @ (s - exponents) ** -power for power, factor in ((1, 1), (2, -1), (3, 2)))

    expected = by_simplex(weights, exponents)
    assert abs(fit(Decay(laplace, tail=exponents[0])) - expected) < 1e-5 * -expected.real


def test_a_tabulated_decay_has_the_transform_of_its_function_also_beyond_the_last_lag():
    exponent, s, lags = -0.2 + 1.1j, 0.1 + 0.9j, 0.05 * octave_lags(3)
    (decay,) = tabulated(lags, np.exp(exponent * lags)[None], np.array([exponent]), carrier=1.0)
    assert decay.laplace(s) == pytest.approx(np.array([1, -1, 2]) / (s - exponent) ** np.arange(1, 4), rel=1e-7)
