"""The automatic plot of a study's estimates against its longest axis."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from phasehop.plots import style

_SHOWN = {
    "steady": ["R"],
    "transient": ["rho"],
    "sync_time": ["tau_half", "tau_nu"],
    "quality": ["Q", "Q_tail"],
    "frequency": ["frequency"],
}
MOST_PANELS, _MOST_CURVES, _MAP_SIDE = 12, 10, 9
_MARKERS = {"ssa": "o", "exact": "_", "lna": "s", "kuramoto": "^", "meanfield": "D"}


def groups(rows: pd.DataFrame, names: list[str]) -> list[tuple[str, pd.DataFrame]]:
    """The rows for each combination of these columns, with a title for it."""
    if not names:
        return [("", rows)]
    return [
        (", ".join(style.setting(name, value) for name, value in zip(names, key, strict=True) if pd.notna(value)), part)
        for key, part in rows.groupby(names, sort=False, dropna=False)
    ]


def thinned(items: list[Any], most: int) -> list[Any]:
    return [items[k] for k in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]


def _is_numeric(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "if"


def _wants_log(column: "pd.Series[Any]") -> bool:
    values = np.unique(column.dropna())
    return len(values) > 2 and values[0] > 0 and values[-1] > 15 * values[0] and np.median(values) < values[-1] / 4


def _choose_x(points: pd.DataFrame, measure: str, axes: list[str]) -> str:
    if measure == "transient" and (points["t"].nunique() > 1 or not axes):
        return "t"
    numeric = [name for name in reversed(axes) if _is_numeric(points[name])]
    if numeric:
        return max(numeric, key=lambda name: points[name].nunique())
    return "oscillator" if measure == "frequency" else axes[0] if axes else "engine"


def plot_estimates(points: pd.DataFrame, measure: str, axes: list[str], title: str) -> Figure:
    points = points.assign(m=points["m"].where(points["engine"] != "kuramoto")) if _shares_m(points, axes) else points
    axes = [name for name in axes if name != "engine"]
    x = _choose_x(points, measure, axes)
    others = sorted((name for name in axes if name != x), key=lambda name: (name != "m", -points[name].nunique()))
    if others and others[0] != "case" and "case" in others and points["case"].nunique() == points["engine"].nunique():
        others.remove("case")  # the cases only tell the engines apart
    mapped = [name for name in others if _is_numeric(points[name]) and points[name].nunique() >= _MAP_SIDE]
    as_map = bool(mapped) and points[x].nunique() >= _MAP_SIDE and measure != "frequency"
    hue = mapped[0] if as_map else others[0] if others else None
    facets = [name for name in others if name != hue] + (["engine"] if as_map else [])
    every = [(y, *group) for group in groups(points, facets) for y in _SHOWN[measure]]
    panels = thinned(every, MOST_PANELS)
    columns = min(len(panels), 2 if len(_SHOWN[measure]) == 2 or len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    figure = style.new_figure(1.8 + 3.0 * columns, 0.6 + 2.5 * rows)
    levels = [] if hue is None else points[hue].dropna().unique().tolist()
    kept = thinned(sorted(levels) if _is_numeric(points[hue]) else levels, _MOST_CURVES) if hue and levels else []
    palette = dict(zip(kept, style.colours(hue, kept), strict=True)) if hue and kept else {}
    for k, (y, name, part) in enumerate(panels):
        ax = figure.add_subplot(rows, columns, k + 1, title=name, xlabel=style.label(x))
        if as_map and hue:
            _draw_map(ax, part, x, hue, y)
        else:
            _draw_curves(ax, part, x, y, hue, palette, by_engine=hue is None)
        if _is_numeric(points[x]) and _wants_log(points[x]):
            ax.set_xscale("log")
        elif points[x].dtype.kind == "i":
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not as_map:
        _legend(figure, points, x, hue, palette)
    partial = len(panels) < len(every) or (not as_map and len(kept) < len(levels))
    figure.suptitle(title + (" (a selection; the table has all)" if partial else ""))
    return figure


def _shares_m(points: pd.DataFrame, axes: list[str]) -> bool:
    """Whether Kuramoto rows repeat for each colour of m, and are better drawn once."""
    return "m" in axes and any(name != "m" and points[name].nunique() > points["m"].nunique() for name in axes)


def _engine_colour(engine: str) -> style.Colour:
    return style.PALETTE[list(_MARKERS).index(engine)]


def _draw_curves(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, hue: str | None, palette: dict[Any, style.Colour], by_engine: bool
) -> None:
    ax.set_ylabel(style.label(y))
    if rows[y].isna().all():
        ax.text(0.5, 0.5, "no value: see the table's flags", ha="center", transform=ax.transAxes)
    numeric = _is_numeric(rows[x])
    if not numeric:
        rows = rows.assign(**{x: rows[x].map(style.literal)})
        ax.margins(x=0.2)
    for (engine, *level), part in rows.groupby(["engine", *([hue] if hue else [])], sort=False, dropna=False):
        if level and pd.notna(level[0]) and level[0] not in palette:
            continue
        colour = _engine_colour(str(engine)) if by_engine else palette.get(level[0], "0.15")
        if y == "frequency" and x != "oscillator":  # a curve for each of some oscillators
            curves = thinned([curve for _, curve in part.groupby("oscillator")], 30)
        else:
            curves = [part]
        for curve in (curve.drop_duplicates(x).dropna(subset=x) for curve in curves):
            if engine != "ssa" and numeric and len(curve) > 1 and x != "oscillator":
                style.line(ax, curve, x, y, colour, linestyle=style.LINES[str(engine)])
            elif len(curve) > 300 and x != "oscillator":
                style.line(ax, curve, x, y, colour)
            else:
                size = 2.8 if engine == "ssa" and numeric else 5
                style.dots(
                    ax, curve, x, y, colour, marker=_MARKERS[str(engine)], markersize=size, rasterized=len(curve) > 999
                )
    if y.startswith("Q") and rows[y].min() > 0 and _wants_log(rows[y]):
        ax.set_yscale("log")


def _draw_map(ax: Axes, rows: pd.DataFrame, x: str, vertical: str, y: str) -> None:
    ax.set_ylabel(style.label(vertical))
    grid = rows.pivot_table(y, vertical, x, dropna=False)
    if grid.size and grid.notna().any(axis=None):
        mesh = ax.pcolormesh(grid.columns, grid.index, grid.to_numpy(), cmap="mako", shading="nearest", rasterized=True)
        ax.figure.colorbar(mesh, ax=ax, label=style.label(y))
    if _wants_log(rows[vertical]):
        ax.set_yscale("log")


def _legend(figure: Figure, points: pd.DataFrame, x: str, hue: str | None, palette: dict[Any, style.Colour]) -> None:
    handles = [
        Line2D([], [], color=colour, lw=3, label=style.setting(hue or "", level)) for level, colour in palette.items()
    ]
    joined = _is_numeric(points[x]) and points[x].nunique() > 1 and x != "oscillator"
    for engine in points["engine"].unique():
        lined = joined and engine != "ssa"
        look = {"linestyle": style.LINES[engine] if lined else "", "marker": "" if lined else _MARKERS[engine]}
        colour = "0.15" if hue else _engine_colour(engine)
        handles.append(Line2D([], [], color=colour, markersize=4, label=engine, **look))
    if (points["flag"][points["engine"] == "ssa"] != "").any():
        handles.append(Line2D([], [], color="0.15", ls="", marker="o", markersize=4, mfc="white", label="flagged"))
    figure.legend(handles=handles, loc="outside right center")
