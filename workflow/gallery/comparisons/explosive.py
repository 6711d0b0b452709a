"""In a star with K leaves, the locked hub leads by φ, where sin φ = (K − 1)/κ(K + 1). So the lock exists down to
κ = (K − 1)/(K + 1). For large K, spread leaves have a steady density in the hub's frame up to κ = (K − 1)/√(2K + 1).
Each step of κ sets that density swinging, and nothing damps it. So the way up depends on rounding, and its jump falls
anywhere from κ = 2.85 to 3.05, however fine the time step. The scale-free network has no closed form.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from comparisons.studies import Studies, captioned, mark_kappas, panels
from comparisons.verdicts import Verdict, jump, loop

_LOCKED = 0.01  # a frequency this near the mean of all


def thresholds(studies: Studies) -> tuple[int, float, float]:
    """The number of leaves, and the κ at which the hub locks and unlocks."""
    K = studies["explosive_star"].settings["network"]["sizes"][1]
    return K, (K - 1) / np.sqrt(2 * K + 1), (K - 1) / (K + 1)


def compare(studies: Studies) -> Iterator[Verdict]:
    yield loop("The scale-free network has a loop.", studies["explosive"].points)

    K, locks, unlocks = thresholds(studies)
    hub = studies["explosive_star"].points.query("oscillator == 0")
    is_locked = (hub["frequency"] - 2 * K / (K + 1)).abs() < _LOCKED
    up = hub["direction"] == "forward"
    yield jump("Going up, the hub locks at (K − 1)/√(2K + 1).", hub[up], is_locked[up], expected=locks, steps=2)
    yield jump("Going down, it unlocks at (K − 1)/(K + 1).", hub[~up], ~is_locked[~up], expected=unlocks)


def draw(studies: Studies) -> Iterator[Figure]:
    yield captioned(studies["explosive"].figure(), "one network of 300 nodes")
    _, locks, unlocks = thresholds(studies)
    figure = studies["explosive_star"].figure()
    (ax,) = panels(figure)
    mark_kappas(ax, [unlocks, locks])
    yield captioned(figure, "grey: the two thresholds")
