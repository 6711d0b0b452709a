"""Figure 6: a pair's synchrony and quality over m and κ."""

from string import ascii_lowercase

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from phasehop.publish.plots import style
from replication.figures.drawing import WIDTH, coloured, draw, engines, key, log_axis, palette, panel, swatches
from replication.studies import Rows, Tables, levels, series
from replication.wording import value_of

_QUANTITIES = (("map_steady", "R", "mako_r"), ("map_quality", "Q", "rocket_r"))


def synchrony_and_quality(tables: Tables) -> Figure:
    omegas = tables("map_steady", "map")["omega"].unique().tolist()
    count = max(len(omegas), 1)
    figure = style.new_figure(WIDTH, 1.1 + 1.75 * count)
    grid = figure.subplots(count, 4, squeeze=False)
    cuts = [tables(study, "cuts") for study, _, _ in _QUANTITIES]
    colours = palette(cuts[0], "m")
    for column, (study, y, cmap) in enumerate(_QUANTITIES):
        exact, sampled = tables(study, "map"), cuts[column]
        shades = ScalarMappable(Normalize(exact[y].min(), exact[y].max()), cmap)
        figure.colorbar(shades, ax=grid[:, column], location="top", label=style.label(y), aspect=14, pad=0.04)
        for row, omega in enumerate(omegas):
            plane, cut = grid[row, column], grid[row, 2 + column]
            title, letter = f"ω = {value_of('omega', omega)}", 2 * row + column
            panel(plane, ascii_lowercase[letter % 26], "kappa", "" if column else "m", title)
            panel(cut, ascii_lowercase[(2 * count + letter) % 26], "kappa", y)
            here = exact[exact["omega"] == omega]
            shade(plane, here, "kappa", "m", y, shades)
            if y == "Q":
                _mark_optima(plane, here)
                log_axis(cut, "y", (1, 2, 5))
            for rows in (here, sampled[sampled["omega"] == omega]):
                for part, colour in coloured(rows, "m", colours):
                    draw(cut, part, "kappa", y, colour)
    key(figure, [*swatches("m", colours), *engines(tables("map_steady", "map"), *cuts)])
    return figure


def shade(ax: Axes, rows: Rows, x: str, y: str, z: str, shades: ScalarMappable) -> None:
    """A map of z, interpolated between the points of the grid."""
    if min(len(levels(rows, x)), len(levels(rows, y))) < 2:
        return
    assert isinstance(shades.norm, Normalize)
    grid = rows.drop_duplicates([x, y]).pivot(index=y, columns=x, values=z)
    ax.pcolormesh(
        grid.columns, grid.index, grid, cmap=shades.cmap, norm=shades.norm, shading="gouraud", rasterized=True
    )
    ax.set(xlim=(grid.columns[0], grid.columns[-1]), ylim=(grid.index[0], grid.index[-1]))


def _mark_optima(ax: Axes, rows: Rows) -> None:
    """The grid's local maxima along κ, with those at its lower edge."""
    outline = [patheffects.withStroke(linewidth=1, foreground="0.15")]
    for curve in series(rows, "kappa"):
        Q = np.concatenate([[-np.inf], curve["Q"], [np.inf]])
        tops = curve[(Q[1:-1] > Q[:-2]) & (Q[1:-1] > Q[2:])]
        look = {"markersize": 2.2, "markeredgewidth": 0, "clip_on": False, "path_effects": outline, "zorder": 5}
        ax.plot(tops["kappa"], tops["m"], "D", color="white", **look)  # type: ignore[arg-type]
