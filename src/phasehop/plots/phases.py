"""The automatic plot of a trajectory study: space-time pictures for rings and lattices, else phases over time."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasehop.arrays import Floats
from phasehop.plots import style
from phasehop.plots.curves import MOST_PANELS, groups, thinned

_SNAPSHOTS = 4


def plot_phases(points: pd.DataFrame, axes: list[str], title: str) -> Figure:
    first = points[(points["replica"] == 0) & (points["realization"] == 0)]
    every = groups(first, axes)
    lattices = (first["network"] == "lattice").any()
    panels = thinned(every, MOST_PANELS // 3 if lattices else MOST_PANELS)
    columns = 1 + _SNAPSHOTS if lattices else min(len(panels), 2 if len(panels) == 4 else 3)
    rows = len(panels) if lattices else math.ceil(len(panels) / columns)
    figure = style.new_figure(1.2 + (1.9 if lattices else 3.0) * columns, 0.6 + (2.0 if lattices else 2.5) * rows)
    for k, (name, part) in enumerate(panels):
        N = int(part["oscillator"].max()) + 1
        t, theta = part["t"].to_numpy()[::N], part["phase"].to_numpy().reshape(-1, N)
        place = k * columns + 1 if lattices else k + 1
        ax, network = figure.add_subplot(rows, columns, place, title=name, xlabel="$t$"), part["network"].iloc[0]
        if network == "lattice":
            given = part["network_width"].iloc[0] if "network_width" in part else math.nan
            width = math.isqrt(N) if pd.isna(given) else int(given)
            _space_time(ax, t, theta[:, :width], "position in the first row")
            for n, sample in enumerate(thinned(list(range(len(t))), _SNAPSHOTS), 1):
                view = figure.add_subplot(
                    rows, columns, place + n, title=f"$t$ = {t[sample]:.4g}", xticks=[], yticks=[]
                )
                view.imshow(theta[sample].reshape(-1, width) % (2 * np.pi), **_CYCLE, origin="lower")
        elif network in ("ring", "watts-strogatz") or N > 12:
            _space_time(ax, t, theta, "oscillator")
        else:
            ax.plot(t, theta, drawstyle="steps-post" if part["engine"].iloc[0] == "ssa" else "default")
            ax.set_ylabel(r"phase $\theta_i$")
    meshes = [mesh for ax in figure.axes for mesh in ax.collections]
    if meshes:
        bar = figure.colorbar(meshes[0], ax=figure.axes, label=r"phase $\theta_i$", shrink=min(1, 1.5 / rows))
        bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", r"$\pi$", r"$2\pi$"])
    figure.suptitle(title + (" (a selection; the table has all)" if len(panels) < len(every) else ""))
    return figure


_CYCLE: dict[str, Any] = {"cmap": "twilight", "vmin": 0, "vmax": 2 * np.pi}


def _space_time(ax: Axes, t: Floats, theta: Floats, place: str) -> None:
    every = -(-theta.shape[1] // 2000)  # more rows than pixels show nothing more
    wrapped = theta[:, ::every].T % (2 * np.pi)
    ax.pcolormesh(t, every * np.arange(len(wrapped)), wrapped, shading="nearest", rasterized=True, **_CYCLE)
    ax.set_ylabel(place)
