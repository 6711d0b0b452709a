"""Estimates against a study's longest axis, with a colour for the next axis and panels for the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phasehop.publish.plots import layout, marks, style
from phasehop.publish.plots.study import Study

_MOST_NAMES, _MOST_OSCILLATORS = 40, 12
_DARK = "0.15"


@dataclass(frozen=True)
class _Roles:
    x: str
    hue: str
    palette: dict[Any, style.Colour]
    names: list[Any] | None  # the values of x, if it is text
    each: bool  # whether each oscillator has a series of its own


def _oscillators(study: Study) -> str:
    """The column that best tells oscillators apart: their names, if they have them and are few."""
    named = "node" in study.rows and study.rows["node"].notna().all() and study.levels("node") <= _MOST_NAMES
    return "node" if named else "oscillator"


def _choose_x(study: Study) -> str:
    """The longest numeric axis, the innermost of equals. Two numbers make no curve, so a text axis can beat them."""
    if study.index == ["t"] and study.levels("t") > 1:
        return "t"
    x = max(
        reversed(study.axes),
        key=lambda name: (study.is_numeric(name) and study.levels(name) > 2, study.levels(name)),
        default="engine",
    )
    long = study.is_numeric(x) and study.levels(x) > 3
    return _oscillators(study) if "oscillator" in study.index and study.levels("oscillator") > 1 and not long else x


def _choose_hue(study: Study, others: list[str], each: bool) -> str:
    """The axis to colour by: m, or else the longest. Failing that the oscillators, if `each` has a series."""
    if others:
        return max(others, key=lambda name: (name == "m", study.levels(name)))
    return _oscillators(study) if each and study.levels(_oscillators(study)) <= len(style.PALETTE) else "engine"


def _keep(study: Study, name: str, most: int) -> tuple[Study, list[Any]]:
    """The study with at most `most` values of this column, and those values. Limits and unset values stay."""
    column = study.rows[name]
    every = column[column != np.inf].dropna().unique().tolist()
    kept = layout.thinned(
        study, sorted(every) if study.is_numeric(name) else every, most, f"values of {style.label(name)}"
    )
    return replace(study, rows=study.rows[column.isin([*kept, np.inf]) | column.isna()]), kept


def _colours(study: Study, hue: str, levels: list[Any]) -> list[style.Colour]:
    if hue == "engine":
        return [marks.engine_colour(level) for level in levels]
    ordered = study.is_numeric(hue) and hue not in ("m", "oscillator") and len(levels) > 4
    return style.ramp(len(levels)) if ordered else style.colours(hue, levels)


def plot_curves(study: Study) -> Figure:
    layout.note_missing(study)
    x, names = _choose_x(study), None
    others = [name for name in study.axes if name != x]
    each = "oscillator" in study.index and study.levels("oscillator") > 1 and x not in ("oscillator", "node")
    hue = _choose_hue(study, others, each)
    if study.index == ["t"] and x != "t":
        study.notes.append(style.setting("t", study.rows["t"].iloc[0]))
    if each:
        study.notes.append("a series for each oscillator")
        study, _ = _keep(study, "oscillator", _MOST_OSCILLATORS)
    if not study.is_numeric(x):
        study, names = _keep(study, x, _MOST_NAMES)
    study, levels = _keep(study, hue, len(style.PALETTE))
    roles = _Roles(x, hue, dict(zip(levels, _colours(study, hue, levels), strict=True)), names, each)
    count = len(study.values)
    facets = [name for name in others if name != hue]
    panels = layout.split(study, facets, layout.MOST_PANELS // count, share_limits=True)
    side_by_side = 1 if x == "engine" else min(study.rows.groupby(["engine", hue]).ngroups if hue != "engine" else 3, 8)
    figure, plots = layout.grid(
        len(panels), count, 2.4 if names is None else 0.7 + len(names) * (0.2 + 0.025 * side_by_side)
    )
    for k, y in enumerate(study.values):
        for ax, (title, rows) in zip(plots[k::count], panels, strict=True):
            ax.set_title(title)
            _draw_panel(ax, rows, y, roles)
            _set_axes(ax, study.rows, y, roles)
        for ax in plots[k + count :: count]:
            ax.sharex(plots[k])
            ax.sharey(plots[k])
        plots[k].autoscale(axis="both" if names is None else "x")
    _add_legend(figure, study, roles)
    return layout.finish(figure, study)


def _series(rows: pd.DataFrame, y: str, roles: _Roles) -> Iterator[tuple[str, style.Colour, pd.DataFrame]]:
    """Each engine's series. A theory that is the same for every colour is drawn once, in none of them."""
    for engine, own in rows.groupby("engine", sort=False):
        parts = [part for _, part in own.groupby(roles.hue, sort=False, dropna=False)]
        shown = [part[[roles.x, y, "flag"]].reset_index(drop=True) for part in parts]
        several = len(parts) > 1 and len(parts) >= len(roles.palette)
        shared = engine != "ssa" and (several or (engine, roles.hue) == ("kuramoto", "scheme"))
        shared = shared and all(values.equals(shown[0]) for values in shown)
        for part in parts[:1] if shared else parts:
            colour = _DARK if shared else roles.palette.get(part[roles.hue].iloc[0], _DARK)
            for series in [series for _, series in part.groupby("oscillator")] if roles.each else [part]:
                yield str(engine), colour, series


def _draw_panel(ax: Axes, rows: pd.DataFrame, y: str, roles: _Roles) -> None:
    if not np.isfinite(rows[y]).any():
        ax.text(0.5, 0.5, "no finite value", ha="center", va="center", color="0.4", transform=ax.transAxes)
    series, alone = list(_series(rows, y, roles)), rows["engine"].nunique() == 1
    for k, (engine, colour, part) in enumerate(series):
        part = part.assign(**{y: part[y].where(np.isfinite(part[y]))})
        if roles.names is not None:
            shift = 0 if roles.x == "engine" else (k - (len(series) - 1) / 2) * min(0.2, 0.7 / len(series))
            places = part[roles.x].map({name: place + shift for place, name in enumerate(roles.names)})
            marks.beside_names(ax, part, places, y, engine, colour)
        elif roles.x == "oscillator":
            marks.points(ax, part, roles.x, y, engine, colour)
        else:
            marks.curve(ax, part, roles.x, y, engine, colour, joined=alone)


def _set_axes(ax: Axes, rows: pd.DataFrame, y: str, roles: _Roles) -> None:
    along, up = (ax.xaxis, ax.yaxis) if roles.names is None else (ax.yaxis, ax.xaxis)
    ax.ticklabel_format(useOffset=False)
    up.set_label_text(style.label(y))
    if not np.isfinite(rows[y]).any():
        up.set_ticks([])
    layout.set_scale(up, rows[y], y.startswith(("Q", "tau")) and layout.wants_log(rows[y]))
    if roles.names is None:
        along.set_label_text(style.label(roles.x))
        layout.set_scale(along, rows[roles.x], layout.wants_log(rows[roles.x]))
        placed = rows[roles.x][np.isfinite(rows[roles.x])]
        ax.update_datalim([(placed.min(), 1), (placed.max(), 1)], updatey=False)  # also where values are missing
    else:
        along.set_ticks(range(len(roles.names)), [style.literal(name, 28) for name in roles.names])
        ax.set_ylim(len(roles.names) - 0.5, -0.5)
        ax.hlines(np.arange(1, len(roles.names)) - 0.5, 0, 1, "0.9", lw=0.6, transform=ax.get_yaxis_transform())


def _add_legend(figure: Figure, study: Study, roles: _Roles) -> None:
    rows, entries = study.rows, []
    if roles.hue != "engine":
        for level, colour in roles.palette.items():
            entries.append((Line2D([], [], color=colour, lw=3), style.setting(roles.hue, level, 28)))
        if rows[roles.hue].isna().any():
            entries.append((Line2D([], [], color=_DARK, lw=3), f"no {style.label(roles.hue)} set"))
    if roles.x != "engine":
        for engine, part in rows.groupby("engine", sort=False):
            lined = roles.names is None and roles.x != "oscillator" and marks.is_lined(part, roles.x, str(engine))
            colour = roles.palette[engine] if roles.hue == "engine" else _DARK
            entries.append((marks.sample(str(engine), colour, lined), str(engine)))
    if np.isfinite(rows[rows["flag"] != ""][study.values].to_numpy(float)).any():
        entries.append((Line2D([], [], color=_DARK, ls="", marker="o", markersize=4, mfc="white", mew=0.6), "flagged"))
    if roles.names is None and rows[roles.x].isna().any():
        study.notes.append(f"level lines have no {style.label(roles.x)}")
    if (rows[[f"{y}_se" for y in study.values]] > 0).any(axis=None):
        study.notes.append("errors are ±1 s.e.")
    if entries:
        figure.legend(*zip(*entries, strict=True), loc="outside right center")
