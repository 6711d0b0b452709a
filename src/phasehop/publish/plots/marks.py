"""How one engine's series is drawn: dots for samples, lines for theory, hollow markers for flagged rows."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from phasehop.publish.plots import style

_MARKERS = {"ssa": "o", "exact": "D", "lna": "s", "kuramoto": "^", "meanfield": "v"}
_CROWD = 80  # more error bars than this merge into a band


def engine_colour(engine: str) -> style.Colour:
    return style.PALETTE[list(_MARKERS).index(engine)]


def is_lined(rows: pd.DataFrame, x: str, engine: str) -> bool:
    return engine != "ssa" and (rows[x].nunique() > 1 or not np.isfinite(rows[x]).all())


def sample(engine: str, colour: style.Colour, lined: bool) -> Line2D:
    """The engine's entry in a legend."""
    look: dict[str, Any] = {"ls": style.LINES[engine]} if lined else {"ls": "", "marker": _MARKERS[engine], "ms": 4}
    return Line2D([], [], color=colour, **look)


def points(ax: Axes, rows: pd.DataFrame, x: str, y: str, engine: str, colour: style.Colour) -> None:
    if len(rows) <= _CROWD:
        style.dots(ax, rows, x, y, colour, marker=_MARKERS[engine], markersize=3.4 if len(rows) < 50 else 2.2)
        return
    rows = rows.sort_values(x)
    style.band(ax, rows, x, y, colour)
    flagged = rows["flag"] != ""
    for part, face in ((rows[~flagged], colour), (rows[flagged], "white")):
        ax.plot(part[x], part[y], _MARKERS[engine], color=colour, mfc=face, ms=1.6, mew=0.3, rasterized=len(rows) > 999)


def curve(ax: Axes, rows: pd.DataFrame, x: str, y: str, engine: str, colour: style.Colour, joined: bool) -> None:
    """A series over a numeric x. `joined` adds a faint line through samples, for when there is no theory."""
    placed = np.isfinite(rows[x])
    for _, row in rows[~placed].dropna(subset=y).iterrows():
        _level(ax, row, y, engine, colour)
    rows = rows[placed].sort_values(x)
    if engine != "ssa":
        if len(rows) > 1:
            style.line(ax, rows, x, y, colour, linestyle=style.LINES[engine])
        isolated = rows[y].shift(1).isna() & rows[y].shift(-1).isna()  # a line would not show these
        rows = rows[isolated | (rows["flag"] != "")]
    elif joined and len(rows) <= _CROWD:
        ax.plot(rows[x], rows[y], color=colour, linewidth=0.6, alpha=0.4)
    points(ax, rows, x, y, engine, colour)


def _level(ax: Axes, row: "pd.Series[Any]", y: str, engine: str, colour: style.Colour) -> None:
    """A value that doesn't depend on x."""
    marker = _MARKERS[engine] if row["flag"] or engine == "ssa" else ""
    look = {"marker": marker, "markersize": 3.4, "mew": 0.6, "mfc": "white" if row["flag"] else colour}
    ax.axhline(row[y], 0.02, 0.98, color=colour, linestyle=style.LINES.get(engine, "-"), **look)
    ax.update_datalim([(1, row[y])], updatex=False)
    if (se := row[f"{y}_se"]) > 0:
        ax.axhspan(row[y] - se, row[y] + se, 0.02, 0.98, color=colour, alpha=0.2, linewidth=0)


def beside_names(
    ax: Axes, rows: pd.DataFrame, places: "pd.Series[Any]", y: str, engine: str, colour: style.Colour
) -> None:
    """A series over a text axis, which runs down the side so that long names fit."""
    flagged = rows["flag"] != ""
    look: dict[str, Any] = {"fmt": _MARKERS[engine], "color": colour, "markersize": 4, "mew": 0.6, "elinewidth": 0.7}
    for kept, face in ((~flagged, colour), (flagged, "white")):
        if kept.any():
            ax.errorbar(rows[y][kept], places[kept], xerr=rows[f"{y}_se"][kept].fillna(0), mfc=face, **look)
