"""Closed forms, as the paper or phasehop states them. Those that take a row give NaN if they don't hold for it."""

import math
from typing import Any

import numpy as np
import pandas as pd

import phasehop as ph
from phasehop.arrays import Array
from replication.studies import Rows, Untestable, frequencies


def single_exponent(m: Array | float, omega: float) -> Any:
    """iω̃ − k of one oscillator's G(t)."""
    epsilon = 2 * np.pi / m
    return (1j * omega * np.sin(epsilon) - abs(omega) * (1 - np.cos(epsilon))) / epsilon


def single_quality(m: Array | float) -> Any:
    return 1 / (2 * np.pi * np.tan(np.pi / m))


def detuning(row: "pd.Series[Any]") -> float:
    """A pair's γ = |ω1 − ω2| / (2κ cos φ0). Kuramoto oscillators lock if |γ| < 1."""
    omega, pull = frequencies(row["omega"]), 2 * row["kappa"] * math.cos(row["phi0"])
    return float(abs(omega[0] - omega[-1]) / pull) if pull else math.inf


def printed_pair_limit(row: "pd.Series[Any]") -> float:
    """R of two Kuramoto oscillators, with the paper's sign(γ) where sign(cos φ0) belongs."""
    gamma = detuning(row)
    return float(1 + np.sign(gamma) * math.sqrt(max(1 - gamma**2, 0))) / 2


def printed_small_m(row: "pd.Series[Any]") -> complex:
    """The paper's explicit X at m = 2, 3, 4 and 6."""
    omega, pull, root = frequencies(row["omega"]), row["kappa"] * math.cos(row["phi0"]), math.sqrt(3)
    if min(omega) < 0 or abs(pull) < 1e-9:
        return math.nan
    p, q = (omega[0] + omega[-1] + 2 * row["kappa"]) / pull, 1j * (omega[0] - omega[-1]) / pull
    forms = {
        2: 0,
        3: (root * p + q - 1) / (3 * p**2 - q**2 - 1),
        4: 1 / (p - q),
        6: 1 / (1 / (root * p - q) + (p - root * q) / root),
    }
    return complex(forms.get(row["m"], math.nan))


def _is_plain(row: "pd.Series[Any]") -> bool:
    plain = {"scheme": "independent", "network": "all-to-all", "coupling": "sakaguchi", "waiting_shape": 1, "delay": 0}
    return all(row[name] == value for name, value in plain.items())


def critical_m(row: "pd.Series[Any]") -> float:
    try:
        (omega,) = set(frequencies(row["omega"]))
    except (Untestable, ValueError):
        return math.nan
    return ph.critical_m(omega, row["kappa"], row["phi0"]) if _is_plain(row) else math.nan


def critical_kappa(row: "pd.Series[Any]", m: int) -> float:
    details = {name: row[f"omega_{name}"] for name in ("loc", "scale", "low", "high") if f"omega_{name}" in row}
    omega = {"distribution": row["omega"], **details} if details else row["omega"]
    try:
        return ph.critical_kappa(m, omega, row["phi0"]) if _is_plain(row) else math.nan
    except ph.InputError:
        return math.nan


def autocorrelation(paths: Rows) -> Rows:
    """G(t) of one oscillator from independent paths, and its closed form as `_ref`.

    No rate depends on the phase, so the gain since the first time has its stationary distribution.
    """
    row, phases = paths.iloc[0], paths.pivot_table("phase", "t", "replica")
    t = phases.index.to_numpy() - phases.index[0]
    signal = np.exp(1j * (phases.to_numpy() - phases.to_numpy()[0]))
    closed = np.exp(single_exponent(row["m"], frequencies(row["omega"])[0]) * t)
    columns: dict[str, Any] = {"t": t, "flag": ""}
    for name, part, reference in (("G_re", signal.real, closed.real), ("G_im", signal.imag, closed.imag)):
        error = pd.DataFrame(part).sem(axis=1)
        columns |= {name: part.mean(axis=1), f"{name}_se": error, f"{name}_ref": reference}
    return pd.DataFrame(columns)
