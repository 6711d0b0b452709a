"""What a claim is, and the comparisons that its tests share."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from phasehop.arrays import Floats
from phasehop.statistics.batches import ENOUGH
from replication.studies import Rows, Tables, Untestable

SIGMAS = 3  # standard errors by which two values must differ
CLOSE = 0.01  # in R: what counts as having reached a limit
_ROUNDING = 1e-9


class Evidence(NamedTuple):
    tests: Sequence[Any]  # whether each part of the statement holds
    text: str


Test = Callable[[Tables], Evidence]


class Claim(NamedTuple):
    section: str
    statement: str
    test: Test


class Claims(list[Claim]):
    def __call__(self, section: str, statement: str) -> Callable[[Test], Test]:
        """A decorator that adds a test of this statement."""

        def add(test: Test) -> Test:
            self.append(Claim(section, statement, test))
            return test

        return add


def scores(rows: Rows, *columns: str) -> Floats:
    """Distances of samples from their exact `_ref` values, in standard errors."""
    parts = [(rows[name] - rows[f"{name}_ref"]) / (rows[f"{name}_se"] + _ROUNDING) for name in columns]
    return np.asarray(pd.concat(parts).dropna(), float)


def agreement(z: Floats) -> tuple[bool, str]:
    """Whether the largest distance is one that honest errors exceed at most once in a hundred builds."""
    if not len(z):
        raise Untestable
    largest, allowed = np.abs(z).max(), stdtrit(ENOUGH - 1, 1 - 0.005 / len(z))
    text = f"{len(z)} samples lie within {largest:.1f} standard errors (rms {np.sqrt(np.mean(z**2)):.2f})"
    return bool(largest < allowed), text


def above(first: "pd.Series[Any]", second: "pd.Series[Any]", column: str) -> bool:
    """Whether the first row's value is significantly the larger."""
    error = np.hypot(first[f"{column}_se"], second[f"{column}_se"])
    return bool(first[column] - second[column] > SIGMAS * error + _ROUNDING)


def dips(curve: Rows, column: str) -> bool:
    """Whether any step goes significantly down."""
    return any(above(first, second, column) for (_, first), (_, second) in pairwise(curve.iterrows()))


def rises(curve: Rows, column: str) -> bool:
    """Whether the curve ends significantly above its start, without a dip."""
    return above(curve.iloc[-1], curve.iloc[0], column) and not dips(curve, column)


def top(curve: Rows, column: str) -> "pd.Series[Any]":
    return curve.iloc[int(curve[column].argmax())]


def has_peak(curve: Rows, column: str) -> bool:
    """Whether the largest value is significantly above both ends."""
    return all(above(top(curve, column), curve.iloc[end], column) for end in (0, -1))


def interior_maxima(curve: Rows, column: str) -> Rows:
    """The local maxima of an exact curve, without its ends."""
    values = curve[column]
    return curve[(values > values.shift(1) + _ROUNDING) & (values > values.shift(-1) + _ROUNDING)]
