"""Trajectories: space-time pictures for rings, lattices and many oscillators, else phases over time."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phasehop.arrays import Floats
from phasehop.publish.plots import layout, style
from phasehop.publish.plots.study import Study

_SNAPSHOTS, _MOST_LATTICES, _MOST_CELLS = 4, 6, 1500
_CYCLE: dict[str, Any] = {"cmap": "twilight", "vmin": 0, "vmax": 2 * np.pi}


def plot_phases(study: Study) -> Figure:
    first = (study.rows["replica"] == 0) & (study.rows["realization"] == 0)
    if not first.all():
        study.notes.append("the first run of each point is shown")
    study = replace(study, rows=study.rows[first])
    lattices = any(name.startswith("lattice") for name in study.rows["network"].unique())
    panels = layout.split(study, ["engine", *study.axes], _MOST_LATTICES if lattices else layout.MOST_PANELS)
    if lattices:  # a row for each, with snapshots to the right
        figure = style.new_figure(9.6, 0.8 + 1.9 * len(panels))
        cells = figure.add_gridspec(len(panels), 1 + _SNAPSHOTS, width_ratios=[1.7] + [1] * _SNAPSHOTS)
        plots = [figure.add_subplot(cells[k, 0]) for k in range(len(panels))]
    else:
        figure, plots = layout.grid(len(panels), 1)
    for k, (ax, (title, rows)) in enumerate(zip(plots, panels, strict=True)):
        N, network = int(rows["oscillator"].max()) + 1, rows["network"].iloc[0]
        t, theta = rows["t"].to_numpy()[::N], rows["phase"].to_numpy().reshape(-1, N)
        ax.set(title=title, xlabel=style.label("t"))
        if network.startswith("lattice"):
            width = _width(rows, N)
            _space_time(ax, study, t, theta[:, :width], "position in the first row")
            for n, sample in enumerate(np.unique(np.linspace(0, len(t) - 1, _SNAPSHOTS).round().astype(int)), 1):
                _snapshot(figure.add_subplot(cells[k, n]), t[sample], theta[sample].reshape(-1, width))
        elif network.startswith("ring") or len(style.PALETTE) < N:
            _space_time(ax, study, t, theta, "oscillator")
        else:
            _lines(ax, t, theta, stepped=rows["engine"].iloc[0] == "ssa")
    _add_keys(figure)
    return layout.finish(figure, study)


def _width(rows: pd.DataFrame, N: int) -> int:
    given = rows["network_width"].iloc[0] if "network_width" in rows else math.nan
    return math.isqrt(N) if pd.isna(given) else int(given)


def _lines(ax: Axes, t: Floats, theta: Floats, stepped: bool) -> None:
    for i, phase in enumerate(theta.T):
        label = style.setting("oscillator", i)
        ax.plot(t, phase, "o" if len(t) == 1 else "-", label=label, drawstyle="steps-post" if stepped else "default")
    ax.set_ylabel(r"unwrapped phase $\theta_i$")


def _snapshot(ax: Axes, t: float, theta: Floats) -> None:
    aspect = "equal" if max(theta.shape) <= 4 * min(theta.shape) else "auto"
    ax.imshow(theta % (2 * np.pi), origin="lower", interpolation="nearest", aspect=aspect, **_CYCLE)  # type: ignore[arg-type]
    ax.set_title(f"$t$ = {t:.4g}")
    ax.set_axis_off()


def _space_time(ax: Axes, study: Study, t: Floats, theta: Floats, place: str) -> None:
    times = layout.thinned(study, range(len(t)), _MOST_CELLS, "times")  # more cells than pixels show nothing more
    nodes = layout.thinned(study, range(theta.shape[1]), _MOST_CELLS, "oscillators")
    shown = theta[np.ix_(times, nodes)]
    if len(times) > 1 and np.median(np.abs(np.diff(shown, axis=0))) > np.pi:
        study.notes.append("phases gain over half a turn between times, so stripes are aliased")
    ax.pcolormesh(layout.edges(t[times]), layout.edges(nodes), shown.T % (2 * np.pi), rasterized=True, **_CYCLE)
    ax.set_ylabel(place)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if len(t) == 1:
        ax.set_xticks(t)


def _add_keys(figure: Figure) -> None:
    lines = max((ax.lines for ax in figure.axes), key=len)
    if len(lines) > 1:
        figure.legend(handles=list(lines), loc="outside right center")
    if meshes := [mesh for ax in figure.axes for mesh in ax.collections]:
        shrink = min(1, 3.5 / figure.get_figheight())
        bar = figure.colorbar(meshes[0], ax=figure.axes, label=r"phase $\theta_i$", shrink=shrink, pad=0.02)
        bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", r"$\pi$", r"$2\pi$"])
