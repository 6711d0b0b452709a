"""Claims on two oscillators: section IV, and the discussion of it in section VI."""

import numpy as np
import pandas as pd

from replication import theory
from replication.claims.model import PAIR_SETS
from replication.claims.verdicts import Claims, Evidence, above, has_peak, interior_maxima, rises, top
from replication.studies import Rows, Tables, beside, frequencies, need, sweeps
from replication.wording import estimate, listed, number, setting, values_of, where

CLAIMS = Claims()


def _gamma(rows: Rows) -> "pd.Series[float]":
    return pd.Series([abs(theory.detuning(row)) for _, row in rows.iterrows()], rows.index, float)


def _quality_curves(tables: Tables, detuned: bool) -> list[Rows]:
    rows = tables("map_quality", "map").dropna(subset="Q")
    return sweeps(rows[(rows["omega"].map(lambda omega: len(set(frequencies(omega)))) > 1) == detuned], "kappa", 3)


def _states(curves: list[Rows]) -> str:
    """The m of these curves."""
    return values_of("m", pd.Series([curve["m"].iloc[0] for curve in curves]))


@CLAIMS("IV", "Coarser phases tend to reach ρ = 1/2 sooner.")
def coarse_is_sooner(tables: Tables) -> Evidence:
    curves = sweeps(tables("sync_times", "pair", engine="exact").dropna(subset="tau_half"), "m")
    first, last, slowest = curves[0].iloc[0], curves[0].iloc[-1], top(curves[0], "tau_half")
    text = " and ".join(f"{estimate(row, 'tau_half')} at m = {row['m']}" for row in (first, last))
    if has_peak(curves[0], "tau_half"):
        text += f". The trend is not monotonic: it peaks at {estimate(slowest, 'tau_half')}, at m = {slowest['m']}"
    return Evidence([above(curve.iloc[-1], curve.iloc[0], "tau_half") for curve in curves], f"τ_half is {text}.")


@CLAIMS("IV", "The time τ_ν to reach a share ν of R has a maximum at a finite m.")
def slowest_at_finite_m(tables: Tables) -> Evidence:
    rows = tables("sync_times", "pair", engine="exact").dropna(subset="tau_nu")
    curves = sweeps(rows, "m", 3)
    found = (f"{top(curve, 'tau_nu')['m']}{where(curve, rows, 'm')}" for curve in curves)
    return Evidence([has_peak(curve, "tau_nu") for curve in curves], f"It is largest at m = {listed(found)}.")


@CLAIMS("IV", "A locked Kuramoto pair has R = [1 + sign(γ) √(1 − γ²)]/2, where γ = |ω_1 − ω_2|/(2κ cos φ_0).")
def classical_pair(tables: Tables) -> Evidence:
    rows = pd.DataFrame(
        [curve.iloc[0] for curve in sweeps(tables("pair_steady", *PAIR_SETS, engine="kuramoto"), "m", 1)]
    )
    rows = need(rows[_gamma(rows) < 1])
    printed = np.array([theory.printed_pair_limit(row) for _, row in rows.iterrows()])
    holds = np.abs(printed - rows["R"].to_numpy()) < 1e-6
    text = f"It holds for {holds.sum()} of {len(rows)} locked pairs."
    if not holds.all():
        wrong, given = rows[~holds], listed(map(number, np.unique(printed[~holds])))
        actual = listed(map(number, wrong["R"].round(6).unique()))
        text += f" For ω = {values_of('omega', wrong['omega'])} it gives {given}, but R = {actual}."
    return Evidence(holds.tolist(), text)


@CLAIMS("IV", "R depends on the sum ω_1 + ω_2, and not only on the difference as in the Kuramoto model.")
def frequency_sum(tables: Tables) -> Evidence:
    rows = beside(
        tables("pair_steady", "locked", engine="exact"), tables("pair_steady", "faster", engine="exact"), "omega"
    )
    own, other = (np.array(need(rows)[name].map(frequencies).tolist()) for name in ("omega", "omega_ref"))
    rows = need(rows[np.isclose(np.ptp(own, axis=1), np.ptp(other, axis=1)) & (own.sum(axis=1) != other.sum(axis=1))])
    row = top(rows.assign(gap=(rows["R"] - rows["R_ref"]).abs()), "gap")
    text = (
        f"At m = {row['m']}, R = {row['R']:.3f} for ω = {row['omega']} and {row['R_ref']:.3f} for {row['omega_ref']}."
    )
    return Evidence([row["gap"] > 1e-6], text)


@CLAIMS("IV", "For generic parameters that lock, R rises monotonically with m. We test φ₀ = 0.")
def finer_is_more_coherent(tables: Tables) -> Evidence:
    rows = tables("pair_steady", "peaks", "still", "equal", "locked", engine="exact")
    curves = sweeps(rows[_gamma(rows) < 1], "m")
    tests = [rises(curve, "R") for curve in curves]
    text = f"It does for {sum(tests)} of {len(tests)} locked pairs."
    for curve in (curve for curve, holds in zip(curves, tests, strict=True) if not holds):
        text += f" At {setting(curve, rows, 'm')}, R is largest at m = {top(curve, 'R')['m']}."
    return Evidence(tests, text)


def _subcritical(tables: Tables) -> list[Rows]:
    rows = tables("pair_steady", "peaks", engine="exact")
    return sweeps(rows[(_gamma(rows) > 1 + 1e-9) & (rows["kappa"] > 0)], "m", 3)


@CLAIMS("IV", "Below the critical coupling, R exceeds 1/2 and peaks at a finite m.")
def peak_below_critical(tables: Tables) -> Evidence:
    curves = _subcritical(tables)
    tops = [top(curve, "R") for curve in curves]
    found = listed(f"{row['R']:.3f} at m = {row['m']} (κ = {number(row['kappa'])})" for row in tops)
    tests = [has_peak(curve, "R") and curve["R"].max() > 0.5 for curve in curves]
    return Evidence(tests, f"The largest R is {found}.")


@CLAIMS("IV", "For equal frequencies and a given m, Q has one optimum in κ.")
def one_optimum(tables: Tables) -> Evidence:
    curves = _quality_curves(tables, detuned=False)
    tests = [len(interior_maxima(curve, "Q")) == 1 and has_peak(curve, "Q") for curve in curves]
    good, bad = ([curve for curve, holds in zip(curves, tests, strict=True) if holds == side] for side in (True, False))
    sentences = []
    if good:
        best = pd.Series([top(curve, "Q")["kappa"] for curve in good])
        sentences.append(
            f"It has one at m = {_states(good)}, with κ from {number(best.min())} to {number(best.max())}."
        )
    if bad:
        best = pd.Series([top(curve, "Q")["kappa"] for curve in bad])
        sentences.append(f"At m = {_states(bad)}, the fitted Q is instead largest at κ = {values_of('kappa', best)}.")
    if dipping := [curve for curve in good if above(curve.iloc[0], curve.iloc[1], "Q")]:
        sentences.append(f"At m = {_states(dipping)}, it dips before it rises.")
    return Evidence(tests, " ".join(sentences))


@CLAIMS("IV", "For unequal frequencies, Q has two optima in κ.")
def two_optima(tables: Tables) -> Evidence:
    curves = _quality_curves(tables, detuned=True)
    kinds: dict[tuple[int, bool], list[Rows]] = {}
    for curve in curves:
        at_edge = curve["kappa"].iloc[0] == 0 and above(curve.iloc[0], curve.iloc[1], "Q")
        kinds.setdefault((len(interior_maxima(curve, "Q")), bool(at_edge)), []).append(curve)
    counts = {0: "no maximum", 1: "one maximum"}
    text = " ".join(
        f"At m = {_states(group)}, Q has {counts.get(inside, f'{inside} maxima')} at κ > 0"
        + (", and one at κ = 0." if edge else ".")
        for (inside, edge), group in sorted(kinds.items(), reverse=True)
    )
    # The statement is tested with and without counting the uncoupled pair as an optimum.
    tests = [n >= 2 for (inside, edge), group in kinds.items() for _ in group for n in (inside + edge, inside)]
    return Evidence(tests, text)


@CLAIMS("IV", "High synchrony can go with low precision: along κ, R does not predict Q.")
def synchrony_is_not_precision(tables: Tables) -> Evidence:
    steady = tables("map_steady", "map")
    curves = [beside(curve, steady) for curve in _quality_curves(tables, detuned=False)]
    curves = sweeps(pd.concat(curves), "kappa", 3)
    tests = [rises(curve, "R") and above(top(curve, "Q"), curve.iloc[-1], "Q") for curve in curves]
    best, last = top(curves[-1], "Q"), curves[-1].iloc[-1]
    text = f"At m = {last['m']}, from κ = {number(best['kappa'])} to {number(last['kappa'])}, "
    text += f"R goes from {best['R']:.2f} to {last['R']:.2f}, and Q from {number(best['Q'])} to {number(last['Q'])}."
    return Evidence(tests, text)


@CLAIMS("VI", "Synchrony and precision have optima at finite m, which can exceed their Kuramoto values.")
def optima_at_finite_m(tables: Tables) -> Evidence:
    rows = need(beside(pd.concat(_subcritical(tables)), tables("pair_steady", "peaks", engine="kuramoto")))
    gain = (rows["R"] - rows["R_ref"]).max()
    curves = sweeps(tables("map_quality", "map").dropna(subset="Q"), "m", 3)
    peaked = sum(has_peak(curve, "Q") for curve in curves)
    text = f"R exceeds its Kuramoto value by up to {gain:.2f}. "
    text += f"Q peaks at a finite m in {peaked} of {len(curves)} cuts of figure 6. A noiseless pair has no finite Q."
    return Evidence([gain > 1e-6, peaked > 0], text)
