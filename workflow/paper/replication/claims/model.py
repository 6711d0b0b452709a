"""Claims on one oscillator and on the model itself: sections II and III, and the appendices."""

import numpy as np
import pandas as pd

from replication import theory
from replication.accuracy import TOLERANCE, lna_error
from replication.claims.verdicts import CLOSE, SIGMAS, Claims, Evidence, agreement, scores
from replication.studies import Tables, at_largest, beside, frequencies, need, series, sweeps
from replication.wording import listed, number, values_of

CLAIMS = Claims()
PAIR_SETS = ("still", "equal", "locked", "drifting", "shifted")


@CLAIMS("II", "One oscillator has G(t) = exp(iω̃t − kt), with ω̃ = ω sin(ε)/ε and k = ω(1 − cos ε)/ε.")
def single_autocorrelation(tables: Tables) -> Evidence:
    ensembles = need(tables("single", "ensemble")).groupby(["omega", "m"])
    holds, text = agreement(scores(pd.concat(theory.autocorrelation(rows) for _, rows in ensembles), "G_re", "G_im"))
    return Evidence([holds], f"{text} of this form.")


@CLAIMS("II", "The quality factor of one oscillator is Q = 1/(2π tan(ε/2)).")
def single_quality(tables: Tables) -> Evidence:
    rows = tables("many_quality", "single")
    holds, text = agreement(scores(rows.assign(Q_ref=theory.single_quality(rows["m"].to_numpy())), "Q"))
    return Evidence([holds], f"For m = {values_of('m', rows['m'])}, {text} of it.")


@CLAIMS("II", "Q grows as m/(2π²), so Q = 1 takes about 20 states.")
def states_for_one_cycle(tables: Tables) -> Evidence:
    curve = sweeps(tables("many_quality", "single exact"), "m")[0]
    first, last = need(curve[curve["Q"] >= 1]).iloc[0], curve.iloc[-1]
    ratio = last["Q"] * 2 * np.pi**2 / last["m"]
    text = f"Q first reaches 1 at m = {first['m']}. At m = {last['m']}, 2π²Q/m = {number(ratio, digits=4)}."
    return Evidence([abs(first["m"] - 20) <= 2, abs(ratio - 1) < 0.01], text)


@CLAIMS("III", "The Kuramoto model is recovered as m → ∞.")
def classical_limit(tables: Tables) -> Evidence:
    finest = at_largest(tables("pair_steady", *(f"{case} fine" for case in PAIR_SETS)), "m")
    rows = need(beside(finest, tables("pair_steady", *PAIR_SETS, engine="kuramoto"), "m"))
    gaps = np.hypot(rows["X_re"] - rows["X_re_ref"], rows["X_im"] - rows["X_im_ref"])
    text = f"At m = {values_of('m', rows['m'])}, X is within {number(gaps.max(), digits=2)} of its Kuramoto value"
    return Evidence((gaps < CLOSE).tolist(), f"{text} for {len(rows)} pairs.")


@CLAIMS("III", "Coupling is a source of noise: the noise strength is μ = |ω| + κ.")
def coupling_noise(tables: Tables) -> Evidence:
    rows = at_largest(tables("pair_steady", "still fine", "equal fine"), "m")
    omega = rows["omega"].map(frequencies)
    rows = need(rows[(omega.map(min) == omega.map(max)) & (rows["phi0"] == 0) & (rows["kappa"] > 0)])
    # Near synchrony, the LNA gives 1 − R = εμ/(8κ).
    found = (1 - rows["R"]) * 8 * rows["kappa"] * rows["m"] / (2 * np.pi)
    stated = omega[rows.index].map(max).abs() + rows["kappa"]
    text = f"The variance of a pair's phase difference gives μ = {listed(number(mu, digits=4) for mu in found)}"
    tests = ((found / stated - 1).abs() < 0.01).tolist()
    return Evidence(tests, f"{text}, where |ω| + κ = {listed(map(number, stated))}.")


@CLAIMS("III", "For one oscillator the LNA is exact in two moments: the phase has mean ωt and variance εωt.")
def single_moments(tables: Tables) -> Evidence:
    means: list[float] = []
    variances: list[float] = []
    for _, rows in need(tables("single", "ensemble")).groupby(["omega", "m"]):
        last = need(rows[(rows["t"] == rows["t"].max()) & (rows["t"] > 0)], 2)
        drift, epsilon = frequencies(last["omega"].iloc[0])[0] * last["t"].max(), 2 * np.pi / last["m"].iloc[0]
        gain = last["phase"].to_numpy() - drift
        for found, sample in ((means, gain), (variances, gain**2 - epsilon * abs(drift))):
            found.append(sample.mean() / (sample.std(ddof=1) / np.sqrt(len(sample)) + 1e-9))
    (first, _), (second, _), (_, text) = (agreement(np.array(z)) for z in (means, variances, means + variances))
    return Evidence([first, second], f"At the last time, {text} of these.")


@CLAIMS("A", "The LNA is the leading correction in 1/m, so its error vanishes for fine phases.")
def lna_order(tables: Tables) -> Evidence:
    rows = tables("map_steady", "accuracy")
    curves = sweeps(lna_error(rows[rows["engine"] == "exact"], rows[rows["engine"] == "lna"], "R"), "m")
    errors = np.abs([curve["error"].iloc[-2:] for curve in curves])
    powers = np.diff(np.log(errors)) / np.diff(np.log([curve["m"].iloc[-2:] for curve in curves]))
    text = f"For a pair at m = {rows['m'].max()}, the error in R is at most {number(errors[:, 1].max(), digits=2)}%"
    span = " to ".join(number(power, digits=2) for power in (-powers.max(), -powers.min()))
    return Evidence(
        [(errors[:, 1] < TOLERANCE).all(), (powers < -1.5).all()], f"{text}, and falls as 1/m to the power {span}."
    )


@CLAIMS("B", "Coupling schemes with the same drift share the limit m → ∞, but differ in their fluctuations.")
def schemes_differ(tables: Tables) -> Evidence:
    limit = need(beside(tables("schemes", "limit", engine="exact"), tables("schemes", "limit", engine="kuramoto")))
    gap = (limit["R"] - limit["R_ref"]).abs().max()
    groups = sweeps(tables("schemes", "many"), "scheme")
    widest = max(groups, key=lambda rows: np.ptp(rows["R"]))
    low, high = widest["R"].min(), widest["R"].max()
    text = (
        f"At m = {values_of('m', limit['m'])}, every scheme gives a pair's Kuramoto R to {number(gap, digits=1)}. "
        f"At m = {widest['m'].iloc[0]}, N = {widest['N'].iloc[0]}, R ranges from {low:.2f} to {high:.2f}."
    )
    return Evidence([gap < CLOSE, high - low > 2 * SIGMAS * widest["R_se"].max()], text)


@CLAIMS("C", "The continued fraction gives the steady state of a pair.")
def continued_fraction(tables: Tables) -> Evidence:
    rows = beside(tables("pair_steady", *PAIR_SETS, engine="ssa"), tables("pair_steady", *PAIR_SETS, engine="exact"))
    holds, text = agreement(scores(rows, "R", "X_im"))
    return Evidence([holds], f"For R and Im X, {text} of it.")


@CLAIMS("C", "The explicit expressions for X hold at m = 2, 3, 4 and 6.")
def explicit_forms(tables: Tables) -> Evidence:
    rows = need(tables("pair_steady", *PAIR_SETS, engine="exact"))
    printed = np.array([theory.printed_small_m(row) for _, row in rows.iterrows()])
    rows = need(rows.assign(gap=np.abs(printed - (rows["X_re"] + 1j * rows["X_im"]).to_numpy())).dropna(subset="gap"))
    holds = rows.groupby("m")["gap"].max() < 1e-9
    pairs = len(list(series(rows, "m")))
    text = f"For {pairs} pairs, they match to nine decimals at m = {listed(map(str, holds.index[holds]))}."
    if not holds.all():
        text += f" At m = {listed(map(str, holds.index[~holds]))} they are off by up to {number(rows['gap'].max())}."
    return Evidence(holds.tolist(), text)
