"""Claims on many all-to-all oscillators: section V."""

import numpy as np
import pandas as pd

from replication import theory
from replication.accuracy import TOLERANCE, lna_error
from replication.claims.verdicts import SIGMAS, Claims, Evidence, above, dips, has_peak, rises, top
from replication.studies import Rows, Tables, at_largest, beside, need, sweeps
from replication.wording import estimate, listed, number, values_of

CLAIMS = Claims()
_FINITE_SIZE = 10  # N R above which a system counts as partly synchronised; independent phases give N R = 1


def _times(tables: Tables) -> Rows:
    return tables("sync_times", "many", "many coarse")


def _largest_system(rows: Rows) -> Rows:
    return rows.loc[rows["N"].eq(rows["N"].max())]


def _trend_in_size(rows: Rows, column: str) -> tuple[list[bool], str]:
    """Whether the column grows with N, at each m where the errors are small enough to tell."""
    curves = sweeps(rows.dropna(subset=column), "N")
    states = pd.Series([curve["m"].iloc[0] for curve in curves])
    up = np.array([rises(curve, column) for curve in curves])
    down = np.array([dips(curve, column) or rises(curve[::-1], column) for curve in curves])
    parts = (("grows", up), ("falls at some N", down), ("is level within errors", ~up & ~down))
    text = "; ".join(f"{verb} for m = {values_of('m', states[part])}" for verb, part in parts if part.any())
    return up[up | down].tolist() or [False], text


@CLAIMS("V", "With coarse phases, many oscillators never reach ρ = 1/2.")
def half_is_never_reached(tables: Tables) -> Evidence:
    rows = need(_largest_system(_times(tables)))
    never = rows["tau_half"].isna() & (rows["flag"] == "not_reached")
    reached = rows["m"][rows["tau_half"].notna()]
    text = f"At N = {rows['N'].max()}, τ_half is undefined for m = {values_of('m', rows['m'][never])}"
    return Evidence([never.any()], f"{text}, and finite for m = {values_of('m', reached)}.")


@CLAIMS("V", "Synchronisation times generally grow with N.")
def larger_is_slower(tables: Tables) -> Evidence:
    (half, first), (share, second) = (_trend_in_size(_times(tables), name) for name in ("tau_half", "tau_nu"))
    return Evidence(half + share, f"τ_half {first}. τ_ν {second}.")


@CLAIMS("V", "For large N, synchronisation times can be non-monotonic in m.")
def times_turn(tables: Tables) -> Evidence:
    curves = sweeps(_largest_system(_times(tables)).dropna(subset="tau_nu"), "m", 3)
    shown = pd.DataFrame([curves[0].iloc[0], top(curves[0], "tau_nu"), curves[0].iloc[-1]]).drop_duplicates("m")
    found = listed(f"{estimate(row, 'tau_nu')} at m = {row['m']}" for _, row in shown.iterrows())
    return Evidence([any(has_peak(c, "tau_nu") for c in curves)], f"At N = {shown['N'].max()}, τ_ν is {found}.")


@CLAIMS("V", "R rises monotonically with m, and large systems have an onset of synchrony at a finite m.")
def onset_in_m(tables: Tables) -> Evidence:
    rising = [rises(curve, "R") for curve in sweeps(tables("many_steady", "many"), "m")]
    rows = tables("phase_diagram", "finite")
    curve = sweeps(_largest_system(rows), "m", 3)[0]
    critical = theory.critical_m(curve.iloc[0])
    low, high = (need(curve[side]) for side in (curve["m"] < critical, curve["m"] > critical + 1))
    sizes = sweeps(rows[rows["m"] == low["m"].iloc[-1]], "N")[0]
    # Below an onset, R is a finite-size effect and falls with N.
    onset = rises(sizes[::-1], "R") and (high["R"] > 2 * low["R"].max()).all()
    found = listed(f"{estimate(row, 'R')} at m = {row['m']}" for row in (low.iloc[-1], high.iloc[0]))
    text = f"R rises for {sum(rising)} of {len(rising)} sizes. At N = {curve['N'].max():.0f} it is {found}"
    return Evidence([*rising, onset], f"{text}; the onset for N → ∞ is at m = {number(critical, digits=4)}.")


@CLAIMS("V", "Precision rises steeply where synchrony sets in.")
def precision_jumps(tables: Tables) -> Evidence:
    curve = sweeps(_largest_system(tables("many_quality", "many")).dropna(subset="Q"), "m", 3)[0]
    critical = theory.critical_m(curve.iloc[0])
    before, after = need(curve[curve["m"] < critical]).iloc[-1], need(curve[curve["m"] > 1.5 * critical]).iloc[0]
    growth = after["Q"] / before["Q"] / (after["m"] / before["m"])
    found = " to ".join(f"{estimate(row, 'Q')} at m = {row['m']}" for row in (before, after))
    return Evidence([growth > 5], f"At N = {after['N']}, Q goes from {found}.")


@CLAIMS("V", "Q grows with N.")
def larger_is_more_precise(tables: Tables) -> Evidence:
    rows = tables("many_quality", "many")
    tests, text = _trend_in_size(rows, "Q")
    return Evidence(tests, f"The fitted Q {text}. Q_tail {_trend_in_size(rows, 'Q_tail')[1]}.")


@CLAIMS("V", "For fine phases, the LNA gives R and Q of identical oscillators.")
def lna_converges(tables: Tables) -> Evidence:
    tests, sentences = [], []
    for study, y in (("many_steady", "R"), ("many_quality", "Q")):
        rows = need(at_largest(lna_error(tables(study, "many"), tables(study, "theory", engine="lna"), y), "m"))
        tests += (rows["error"].abs() < TOLERANCE + SIGMAS * rows["error_se"]).tolist()
        worst = top(rows.assign(size=rows["error"].abs()), "size")
        sentences.append(f"({estimate(worst, 'error')})% in {y}")
    return Evidence(tests, f"At m = {values_of('m', rows['m'])}, its largest error over N is {listed(sentences)}.")


def _cauchy(tables: Tables, engine: str) -> Rows:
    return need(tables("onset", "finite", engine=engine))


@CLAIMS("V", "With standard Cauchy frequencies, the Kuramoto model synchronises above κ = 2.")
def classical_onset(tables: Tables) -> Evidence:
    rows = _cauchy(tables, "kuramoto")
    rows = need(rows[rows["omega"] == "cauchy"])
    curve = sweeps(rows[rows["omega_scale"] == 1], "kappa")[0]
    low, high = need(curve[curve["kappa"] < 2]), need(curve[curve["kappa"] > 2])
    gap = (high["R"] - (1 - 2 / high["kappa"])).abs()
    text = f"Below it, R is at most {number(low['R'].max(), digits=2)}. "
    text += f"Above it, R is within {number(gap.max(), digits=2)} of 1 − 2/κ, the value for N → ∞."
    return Evidence([(low["R"] * low["N"] < 2 * _FINITE_SIZE).all(), (gap < 0.01 + SIGMAS * high["R_se"]).all()], text)


@CLAIMS("V", "With Cauchy frequencies, discrete phases lower the synchrony that strong coupling reaches.")
def discreteness_lowers_synchrony(tables: Tables) -> Evidence:
    rows = need(beside(at_largest(_cauchy(tables, "ssa"), "kappa"), _cauchy(tables, "kuramoto"))).sort_values("m")
    lower = rows["R_ref"] - rows["R"] > SIGMAS * np.hypot(rows["R_se"], rows["R_se_ref"])
    last = rows.iloc[-1]
    found = listed(estimate(row, "R") for _, row in rows.iterrows())
    text = f"At κ = {number(last['kappa'])}, R = {found} for m = {listed(map(str, rows['m']))}"
    return Evidence(lower.tolist(), f"{text}, against {number(last['R_ref'], last['R_se_ref'])} for Kuramoto.")


@CLAIMS("V", "At m = 5 there is no synchrony at any κ, though the Kuramoto model has it.")
def no_synchrony_at_five(tables: Tables) -> Evidence:
    rows = _cauchy(tables, "ssa")
    rows = need(beside(rows[rows["m"] == 5], _cauchy(tables, "kuramoto")))
    need(rows[rows["R_ref"] * rows["N"] > _FINITE_SIZE])
    best = top(rows, "R")
    text = f"Up to κ = {number(rows['kappa'].max())}, R is at most {estimate(best, 'R')}"
    tests = [(rows["R"] * rows["N"] < _FINITE_SIZE).all()]
    return Evidence(tests, f"{text}, or {number(best['R'] * best['N'], digits=2)} times that of independent phases.")


@CLAIMS("V", "With Cauchy frequencies too, the LNA agrees with the model for fine phases.")
def lna_with_disorder(tables: Tables) -> Evidence:
    lna = _cauchy(tables, "lna")
    rows = need(beside(at_largest(_cauchy(tables, "ssa"), "m"), lna))
    rows = rows.assign(gap=(rows["R"] - rows["R_ref"]).abs())
    text = f"In the window of figure 8, it is within {number(rows['gap'].max(), digits=2)} of R"
    text += f" at m = {values_of('m', rows['m'])}."
    tests = [(rows["gap"] < 0.01 + SIGMAS * np.hypot(rows["R_se"], rows["R_se_ref"])).all()]
    late = beside(at_largest(tables("onset", "late", engine="lna"), "m"), lna)
    if len(late):
        row = top(late.assign(shift=(late["R"] - late["R_ref"]).abs()), "shift")
        early = pd.Series({"R": row["R_ref"], "R_se": row["R_se_ref"]})
        tests.append(not above(early, row, "R") and not above(row, early, "R"))
        text += f" At κ = {number(row['kappa'])} it gives {estimate(early, 'R')} there, and {estimate(row, 'R')} "
        text += f"after t = {number(row['burn_in'])}" + ("." if tests[-1] else ": it has no steady state.")
    return Evidence(tests, text)
