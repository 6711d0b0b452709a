"""What a verdict is, and the tolerances that all comparisons share."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phasehop.arrays import Floats

SIGMAS = 4  # of a few hundred sampled values with honest errors, one lies further out for a few seeds in a hundred
ENGINE_TOLERANCE = 1e-4  # what the engines promise of a value without a standard error, absolutely or relatively
SYNCHRONISED = 0.3  # R above this: half of the least that a lock has in the loops here


class Verdict(NamedTuple):
    statement: str
    holds: bool
    evidence: str
    known_difference: str = ""  # why it may not hold. Without one, a verdict that doesn't hold fails the build.


class Allowance(NamedTuple):
    """A difference that is expected beside the sampling error."""

    size: ArrayLike
    reason: str


def agreement(
    statement: str, rows: pd.DataFrame, column: str, expected: ArrayLike, allowance: Allowance | None = None
) -> Verdict:
    """Whether each row is within SIGMAS standard errors of its expected value, plus any allowance."""
    if rows.empty:
        return Verdict(statement, holds=False, evidence="There is no row to compare.")
    expected, se = np.asarray(expected, float), rows[f"{column}_se"].to_numpy()
    difference = np.abs(rows[column].to_numpy() - expected)
    tolerance = SIGMAS * se + ENGINE_TOLERANCE * np.maximum(np.abs(expected), 1)
    allowed = f"{SIGMAS} s.e." if se.max() > ENGINE_TOLERANCE else "10⁻⁴"
    if allowance:
        tolerance = tolerance + np.asarray(allowance.size)
        allowed += f" plus {allowance.reason}"
    within = difference <= tolerance  # false for a missing value
    evidence = (
        f"{within.sum()} of {len(rows)} within {allowed.removesuffix('.')}. "
        f"The largest difference is {difference.max():.2g}."
    )
    return Verdict(statement, holds=bool(within.all()), evidence=evidence)


def finite_size(N: int, kappa: ArrayLike, onset: ArrayLike) -> Allowance:
    """How far R of N oscillators may lie from its limit, at a relative distance δ from an onset.

    Below the onset the collective mode relaxes at a rate ∝ δ, so that R ≈ 1/Nδ, until it saturates at δ ≈ 1/√N.
    The factor 2 is for the rest, which depends on the model.
    """
    distance = np.maximum(np.abs(np.divide(kappa, onset) - 1), N**-0.5)
    return Allowance(2 / (N * np.minimum(distance, 1)), "2/Nδ for finite size")


def jump(
    statement: str, branch: pd.DataFrame, has_jumped: "pd.Series[bool]", expected: float, steps: int = 1
) -> Verdict:
    """Whether the first κ after a jump is within so many steps of the expected one. `branch` is in the run's order."""
    kappa: Floats = branch["kappa"].to_numpy()
    after = kappa[has_jumped.to_numpy()]
    if len(after) in (0, len(kappa)):
        return Verdict(statement, holds=False, evidence="There is no jump.")
    step = abs(kappa[1] - kappa[0])
    allowed = f"One step of {step:.2g} is" if steps == 1 else f"{steps} steps of {step:.2g} are"
    evidence = f"It has jumped at κ = {after[0]:.3g}, against {expected:.3f}. {allowed} allowed."
    return Verdict(statement, holds=bool(abs(after[0] - expected) <= steps * step), evidence=evidence)


def loop(statement: str, rows: pd.DataFrame) -> Verdict:
    """Whether R is high on the way back at some κ where it was low on the way up, and the loop is closed."""
    is_high = rows.pivot(index="kappa", columns="direction", values="R") > SYNCHRONISED
    inside = is_high.index[is_high["backward"] & ~is_high["forward"]]
    is_closed = not is_high.iloc[0].any() and is_high.iloc[-1].all()
    evidence = f"From κ = {inside.min():.3g} to {inside.max():.3g}, R is above {SYNCHRONISED} only on the way back."
    return Verdict(statement, holds=bool(is_closed and len(inside)), evidence=evidence)
