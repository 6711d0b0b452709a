"""How far the linear noise approximation is from the full model, and from which m it is close."""

import math

import numpy as np

from replication.studies import Rows, beside, series

TOLERANCE = 1.0  # per cent


def lna_error(full: Rows, lna: Rows, y: str) -> Rows:
    """The rows of `full`, with the LNA's signed error in per cent as `error` and `error_se`."""
    rows = beside(full[full[y] > 0], lna)
    ratio = rows[f"{y}_ref"] / rows[y]
    spread = np.hypot(rows[f"{y}_se_ref"], ratio * rows[f"{y}_se"]) / rows[y]
    return rows.assign(error=100 * (ratio - 1), error_se=100 * spread)


def good_from(curve: Rows) -> float:
    """The m beyond which an exact error stays within the tolerance, by log–log interpolation. NaN off the grid."""
    m, size = curve["m"].to_numpy(float), curve["error"].abs().to_numpy()
    outside = np.flatnonzero(~(size <= TOLERANCE))
    if not len(outside) or outside[-1] == len(m) - 1:
        return math.nan
    around = [outside[-1] + 1, outside[-1]]
    return float(np.exp(np.interp(math.log(TOLERANCE), np.log(size[around] + 1e-300), np.log(m[around]))))


def boundary(rows: Rows, y: str) -> Rows:
    """A row for each series in m, whose `m` is where the LNA becomes good."""
    errors = lna_error(rows[rows["engine"] == "exact"], rows[rows["engine"] == "lna"], y)
    curves = list(series(errors, "m"))
    return errors.loc[[curve.index[0] for curve in curves]].assign(m=[good_from(curve) for curve in curves])
