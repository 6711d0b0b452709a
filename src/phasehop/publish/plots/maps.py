"""Colour maps, for a study that fills a plane of two long axes."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from phasehop.publish.plots import layout, style
from phasehop.publish.plots.study import Study


def map_axes(study: Study) -> tuple[str, str] | None:
    """Two numeric axes, both with more values than there are colours for curves, that every panel has in full."""
    if "oscillator" in study.index:
        return None
    numeric = [name for name in reversed(study.axes) if study.is_numeric(name)]
    times = [name for name in study.index if study.levels(name) > 1]
    plane = [*times, *sorted(numeric, key=study.levels, reverse=True)][:2]
    if len(plane) < 2 or min(map(study.levels, plane)) <= len(style.PALETTE) or study.rows[plane].isna().any(axis=None):
        return None
    panels = study.rows.groupby(_facets(study, *plane), dropna=False)
    sides = panels[plane].nunique().to_numpy()
    return (plane[0], plane[1]) if (sides.prod(axis=1) == panels.size()).all() and sides.min() > 1 else None


def _facets(study: Study, *plane: str) -> list[str]:
    return ["engine", *(name for name in study.axes if name not in plane)]


def plot_maps(study: Study, x: str, y: str) -> Figure:
    count = len(study.values)
    panels = layout.split(study, _facets(study, x, y), layout.MOST_PANELS // count)
    figure, plots = layout.grid(len(panels), count, xlabel=style.label(x), ylabel=style.label(y), facecolor="0.8")
    logs = layout.wants_log(study.rows[x]), layout.wants_log(study.rows[y])
    for k, value in enumerate(study.values):
        finite = study.rows[value][np.isfinite(study.rows[value])]
        scale = LogNorm if value not in ("R", "rho") and layout.wants_log(finite) else Normalize
        norm = scale(finite.min(), finite.max()) if finite.nunique() > 1 else Normalize()
        for ax, (title, rows) in zip(plots[k::count], panels, strict=True):
            mesh = _draw(ax, rows, x, y, value, logs, norm)
            ax.set_title(title)
            if count > 1:
                figure.colorbar(mesh, ax=ax, label=style.label(value))
        if count == 1:
            figure.colorbar(mesh, ax=plots, label=style.label(value), shrink=1 if len(panels) < 4 else 0.5)
    layout.note_missing(study)
    if (study.rows["flag"] != "").any():
        study.notes.append("dotted cells are flagged")
    return layout.finish(figure, study)


def _draw(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, value: str, logs: tuple[bool, bool], norm: Normalize
) -> QuadMesh:
    cells = rows.pivot(index=y, columns=x, values=value)
    borders = layout.edges(cells.columns, logs[0]), layout.edges(cells.index, logs[1])
    colours = mpl.colormaps["mako"]
    mesh = ax.pcolormesh(*borders, np.ma.masked_invalid(cells.to_numpy()), cmap=colours, norm=norm, rasterized=True)
    flagged = rows[rows["flag"] != ""]
    if len(flagged):
        size = min(2, 60 / max(cells.shape))
        ax.plot(flagged[x], flagged[y], "o", color=style.PALETTE[1], markersize=size, mew=0, rasterized=True)
    layout.set_scale(ax.xaxis, rows[x], logs[0])
    layout.set_scale(ax.yaxis, rows[y], logs[1])
    ax.set(xlim=borders[0][[0, -1]], ylim=borders[1][[0, -1]])
    return mesh
