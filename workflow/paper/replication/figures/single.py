"""Figure 1: one oscillator."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle

from phasehop.publish.plots import style
from replication import theory
from replication.figures.drawing import INK, WIDTH, coloured, draw, engines, entry, key, palette, panel, swatches
from replication.studies import Tables, frequencies

_RING_STATES = 10


def oscillator(tables: Tables) -> Figure:
    figure = style.new_figure(WIDTH, 4.3)
    top, bottom = figure.subfigures(2, 1, squeeze=False).flat
    ring, phase, signal = top.subplots(1, 3, width_ratios=[0.75, 1, 1.25])
    correlation, quality = bottom.subplots(1, 2, width_ratios=[1.4, 1])
    panel(ring, "a")
    _ring(ring)
    panel(phase, "b", "t", r"$\theta$")
    panel(signal, "c", "t", r"$\cos\theta$")
    panel(correlation, "d", "t", r"Re $G$")
    panel(quality, "e", "m", "Q")

    paths, colours = tables("single", "path"), palette(tables("single"), "m")
    for k, (rows, colour) in enumerate(coloured(paths, "m", colours)):
        for _, path in rows.groupby(["omega", "replica"]):
            look = {"color": colour, "drawstyle": "steps-post", "linewidth": 0.9}
            phase.plot(path["t"], path["phase"], **look)
            signal.plot(path["t"], np.cos(path["phase"]) - 3 * k, **look)
    ticks = [(value - 3 * k, text) for k in range(len(colours)) for value, text in ((1, "1"), (-1, "−1"))]
    signal.set_yticks([value for value, _ in ticks], [text for _, text in ticks])
    for omega, rows in paths.groupby("omega"):
        t = np.array([0, rows["t"].max()])
        phase.plot(t, frequencies(omega)[0] * t, color=INK, linestyle=":", linewidth=0.9)

    for rows, colour in coloured(tables("single", "ensemble"), "m", colours):
        for omega, ensemble in rows.groupby("omega"):
            G = theory.autocorrelation(ensemble)
            t = np.linspace(0, G["t"].max(), 400)
            exponent = theory.single_exponent(ensemble["m"].iloc[0], frequencies(omega)[0])
            correlation.plot(t, np.exp(exponent * t).real, color=colour)
            style.dots(correlation, G, "t", "G_re", colour)

    rows = tables("many_quality", "single", "single exact")
    draw(quality, rows, "m", "Q", INK)
    extra = entry(r"$\omega t$", linestyle=":")
    key(figure, [*swatches("m", colours), *engines(rows), extra])
    return figure


def _ring(ax: Axes) -> None:
    step = 2 * np.pi / _RING_STATES
    angles = step * np.arange(_RING_STATES)
    ax.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.6", linewidth=0.8))
    ax.plot(np.cos(angles), np.sin(angles), "o", markersize=6, mfc="white", mec=INK, markeredgewidth=0.8, zorder=3)
    ax.plot(1, 0, "o", markersize=6, color=INK, zorder=4)
    ax.plot([1, 0, np.cos(step)], [0, 0, np.sin(step)], color="0.6", linewidth=0.7)
    ax.add_patch(Arc((0, 0), 1.0, 1.0, theta2=np.degrees(step), edgecolor=INK, linewidth=0.7))
    ax.text(0.66 * np.cos(step / 2), 0.66 * np.sin(step / 2), r"$\varepsilon$", ha="center", va="center")
    ax.text(0, -0.4, r"$\varepsilon = 2\pi/m$", ha="center", va="center")
    arrow = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.5", "color": INK, "shrinkA": 5, "shrinkB": 4}
    ax.annotate("", (np.cos(step), np.sin(step)), (1, 0), arrowprops=arrow | {"linewidth": 0.9})
    ax.text(1.16, 0.5, r"$\omega/\varepsilon$")
    ax.set(xlim=(-1.15, 1.6), ylim=(-1.45, 1.45), aspect="equal", anchor="N")
    ax.set_axis_off()
