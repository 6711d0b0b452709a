"""Helpers for the tests of the numerics."""

import numpy as np

import phasehop as ph

DETUNED = [0.75, 1.25]
SCHEMES = ["independent", "rectified", "rectified-sum", "exchange"]


def row(model, measure="steady", engine="ssa", **options):
    """The first row of a seeded measurement, for a model given by its keywords."""
    return ph.measure(ph.Model(**model), measure, engine, **{"seed": 1, **options}).iloc[0]


def agrees(estimate, column, truth, power):
    """Within four standard errors, which must be below `power` so that a wrong rate would show."""
    value, se = np.asarray(estimate[column]), np.asarray(estimate[f"{column}_se"])
    assert (se < power).all(), f"{column}: the standard error {se} is too large to test anything"
    assert (abs(value - truth) <= 4 * se + 1e-12).all(), f"{column} = {value} ± {se}, expected {truth}"
