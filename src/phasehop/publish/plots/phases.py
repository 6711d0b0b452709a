"""Trajectories: space-time pictures for rings, lattices and many oscillators, else phases over time."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec

from phasehop.arrays import Floats
from phasehop.publish.plots import layout, style
from phasehop.publish.plots.view import StudyView

_CYCLIC_COLOURS: dict[str, Any] = {"cmap": "twilight", "vmin": 0, "vmax": 2 * np.pi}
_MOST_CELLS = 1500  # along a side of a space-time picture: more cells than pixels show nothing more
_COLOUR_BAR_INCHES = 3.5  # its height, at most

# A figure with a lattice has a row for each panel: a space-time picture, then snapshots.
_MOST_LATTICE_ROWS = 6
_SNAPSHOTS = 4
_ROW_WIDTH, _ROW_HEIGHT = 9.6, 1.9  # inches
_SPACE_TIME_WIDTH = 1.7  # in widths of a snapshot
_MOST_OBLONG = 4  # a snapshot whose sides differ by more is stretched


class _PhaseHistory(NamedTuple):
    t: Floats  # [time]
    theta: Floats  # [time, oscillator], unwrapped


def plot_phases(study: StudyView) -> Figure:
    """A panel for each point, with its first run."""
    is_first_run = (study.rows["replica"] == 0) & (study.rows["realization"] == 0)
    if not is_first_run.all():
        study.notes.append("the first run of each point is shown")
    study = replace(study, rows=study.rows[is_first_run])
    facets = ["engine", *study.axes]
    if any(_is_lattice(network) for network in study.rows["network"].unique()):
        figure = _with_snapshots(study, layout.split(study, facets, most=_MOST_LATTICE_ROWS))
    else:
        panels = layout.split(study, facets, most=layout.MOST_PLOTS)
        figure, (plots,) = layout.grid(len(panels), values=1)
        for ax, panel in zip(plots, panels, strict=True):
            _draw_over_time(ax, study, panel)
    _add_keys(figure)
    return layout.finish(figure, study)


def _is_lattice(network: str) -> bool:
    return network.startswith("lattice")  # its name may go on with a setting


def _history(rows: pd.DataFrame) -> _PhaseHistory:
    """From the rows of one run, which go through all oscillators at each time."""
    N = int(rows["oscillator"].max()) + 1
    return _PhaseHistory(t=rows["t"].to_numpy()[::N], theta=rows["phase"].to_numpy().reshape(-1, N))


def _lattice_width(rows: pd.DataFrame) -> int:
    """As it is set, or else that of a square."""
    if "network_width" in rows and pd.notna(rows["network_width"].iloc[0]):
        return int(rows["network_width"].iloc[0])
    return math.isqrt(int(rows["oscillator"].max()) + 1)


def _with_snapshots(study: StudyView, panels: list[layout.Panel]) -> Figure:
    figure = style.new_figure(width=_ROW_WIDTH, height=layout.TEXT_HEIGHT + _ROW_HEIGHT * len(panels))
    cells = figure.add_gridspec(len(panels), 1 + _SNAPSHOTS, width_ratios=[_SPACE_TIME_WIDTH] + [1] * _SNAPSHOTS)
    plots = [figure.add_subplot(cells[row, 0]) for row in range(len(panels))]
    for row, (ax, panel) in enumerate(zip(plots, panels, strict=True)):
        _draw_over_time(ax, study, panel)
        if _is_lattice(panel.rows["network"].iloc[0]):
            _draw_snapshots(figure, cells, row, panel.rows)
    return figure


def _draw_over_time(ax: Axes, study: StudyView, panel: layout.Panel) -> None:
    history = _history(panel.rows)
    network = panel.rows["network"].iloc[0]
    ax.set(title=panel.title, xlabel=style.label("t"))
    if _is_lattice(network):
        first_row = history._replace(theta=history.theta[:, : _lattice_width(panel.rows)])
        _draw_space_time(ax, study, first_row, ylabel="position in the first row")
    elif network.startswith("ring") or history.theta.shape[1] > len(style.PALETTE):
        _draw_space_time(ax, study, history, ylabel="oscillator")
    else:
        _draw_lines(ax, history, stepped=panel.rows["engine"].iloc[0] == "ssa")


def _draw_lines(ax: Axes, history: _PhaseHistory, stepped: bool) -> None:
    mark = "o" if len(history.t) == 1 else "-"
    drawstyle = "steps-post" if stepped else "default"
    for oscillator, theta in enumerate(history.theta.T):
        ax.plot(history.t, theta, mark, label=style.setting("oscillator", oscillator), drawstyle=drawstyle)
    ax.set_ylabel(r"unwrapped phase $\theta_i$")


def _draw_space_time(ax: Axes, study: StudyView, history: _PhaseHistory, ylabel: str) -> None:
    time_count, N = history.theta.shape
    times = layout.thinned(study, range(time_count), most=_MOST_CELLS, what="times")
    oscillators = layout.thinned(study, range(N), most=_MOST_CELLS, what="oscillators")
    theta = history.theta[np.ix_(times, oscillators)]
    if len(times) > 1 and np.median(np.abs(np.diff(theta, axis=0))) > np.pi:
        study.notes.append("phases gain over half a turn between times, so stripes are aliased")
    t_borders, oscillator_borders = layout.cell_borders(history.t[times]), layout.cell_borders(oscillators)
    ax.pcolormesh(t_borders, oscillator_borders, theta.T % (2 * np.pi), rasterized=True, **_CYCLIC_COLOURS)
    ax.set_ylabel(ylabel)
    layout.set_whole_ticks(ax.yaxis)
    if time_count == 1:
        ax.set_xticks(history.t)


def _draw_snapshots(figure: Figure, cells: GridSpec, row: int, rows: pd.DataFrame) -> None:
    """The whole lattice at a few times, in this row of the cells, from its second column on."""
    history = _history(rows)
    times = np.unique(layout.evenly_spread(len(history.t), _SNAPSHOTS))
    for column, time in enumerate(times, start=1):
        theta = history.theta[time].reshape(-1, _lattice_width(rows)) % (2 * np.pi)
        aspect: Any = "equal" if max(theta.shape) <= _MOST_OBLONG * min(theta.shape) else "auto"
        ax = figure.add_subplot(cells[row, column])
        ax.imshow(theta, origin="lower", interpolation="nearest", aspect=aspect, **_CYCLIC_COLOURS)
        ax.set_title(f"$t$ = {history.t[time]:.4g}")
        ax.set_axis_off()


def _add_keys(figure: Figure) -> None:
    """A legend for the lines and a colour bar for the pictures, if there are any."""
    lines = max((ax.lines for ax in figure.axes), key=len)
    if len(lines) > 1:
        figure.legend(handles=list(lines), loc="outside right center")
    if meshes := [mesh for ax in figure.axes for mesh in ax.collections]:
        shrink = min(1, _COLOUR_BAR_INCHES / figure.get_figheight())
        bar = figure.colorbar(meshes[0], ax=figure.axes, label=r"phase $\theta_i$", shrink=shrink, pad=0.02)
        bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", r"$\pi$", r"$2\pi$"])
