"""The look that all figures share: dots with error bars for samples, lines for theory, one colour for each m."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Colour = Any
PALETTE = [sns.color_palette("colorblind")[k] for k in (0, 1, 2, 3, 4, 5, 9, 7)]
LINES = {"exact": "-", "lna": "--", "kuramoto": ":", "meanfield": "-."}
LABELS = {
    "kappa": r"$\kappa$",
    "omega": r"$\omega$",
    "phi0": r"$\varphi_0$",
    "nu": r"$\nu$",
    "waiting_shape": "waiting shape $a$",
    "delay": r"delay $\tau$",
    "rho": r"$\rho$",
    "X_im": r"Im $X$",
    "chi_im": r"Im $\chi$",
    "tau_half": r"$\tau_{1/2}$",
    "tau_nu": r"$\tau_\nu$",
    "Q_tail": r"$Q_\mathrm{tail}$",
    "frequency": r"mean frequency $\Omega$",
} | {name: f"${name}$" for name in "mNRQTt"}
_LETTERS = {"kappa": "κ", "omega": "ω", "phi0": "φ₀", "nu": "ν"}

sns.set_theme(
    context="paper",
    style="ticks",
    palette=PALETTE,
    rc={
        "font.family": "STIXGeneral",  # ships with matplotlib, so figures look the same everywhere
        "mathtext.fontset": "stix",
        "font.size": 9,
        "axes.labelsize": 10,
        "axes.titlesize": 9,
        "xtick.labelsize": 8.5,
        "ytick.labelsize": 8.5,
        "legend.fontsize": 8.5,
        "legend.title_fontsize": 9,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.7,
        "xtick.major.width": 0.7,
        "ytick.major.width": 0.7,
        "xtick.major.size": 3,
        "ytick.major.size": 3,
        "xtick.minor.size": 1.5,
        "ytick.minor.size": 1.5,
        "lines.linewidth": 1.1,
        "savefig.dpi": 250,
        "pdf.fonttype": 42,
    },
)


def new_figure(width: float, height: float) -> Figure:
    """A figure of that many inches."""
    return Figure(figsize=(width, height), layout="constrained")


def label(name: str) -> str:
    return LABELS.get(name, name.replace("_", " "))


def _text(value: object) -> str:
    return "∞" if value == np.inf else f"{value:.6g}" if isinstance(value, float) else str(value)


def literal(value: object, width: int = 60) -> str:
    """A user's value as text that matplotlib won't read as mathematics, in up to three lines."""
    return textwrap.fill(_text(value), width, max_lines=3, placeholder=" …").replace("$", r"\$")


def setting(name: str, value: object, width: int = 44) -> str:
    text = literal(value, width)
    if name in ("case", "engine", "scheme", "node"):
        return text
    return f"oscillator {text}" if name == "oscillator" else f"{label(name)} = {text}"


def plain_setting(name: str, value: object) -> str:
    """The same without mathematics, to become part of a text value."""
    return f"{_LETTERS.get(name, name.replace('_', ' '))} = {_text(value)}"


def wrapped(items: Sequence[str], width: int, separator: str = ", ") -> str:
    """The items on lines of about `width` printed characters."""
    lines: list[str] = []
    for item in items:
        if lines and len(re.sub(r"\\[a-z]+", "x", lines[-1] + separator + item).replace("$", "")) <= width:
            lines[-1] += separator + item
        else:
            lines.append(item)
    return f"{separator.rstrip()}\n".join(lines)


def colour_of_m(m: float) -> Colour:
    """From dark blue at m = 4 to yellow-green at 200, whatever other m a figure shows."""
    return mpl.colormaps["viridis"](float(np.clip(np.log(m / 4) / np.log(50), 0, 1)) * 0.9)


def colours(name: str, values: Sequence[Any]) -> list[Colour]:
    """A colour for each value of a parameter."""
    if name == "m" and min(values) >= 3 and max(values) <= 300 and np.diff(np.log(sorted(values))).min(initial=1) > 0.4:
        return [colour_of_m(m) for m in values]
    if len(values) <= len(PALETTE):
        return PALETTE[: len(values)]
    return ramp(len(values))


def ramp(count: int) -> list[Colour]:
    """Colours in order, from dark to light."""
    return list(mpl.colormaps["viridis"](np.linspace(0, 0.9, count)))


def dots(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: Colour, **options: Any) -> None:
    """Samples with bars of one standard error. Flagged rows are hollow."""
    style = {"marker": "o", "markersize": 2.8, "markeredgewidth": 0.6, "elinewidth": 0.6, "linestyle": "", "zorder": 3}
    style |= {"color": colour, "markeredgecolor": colour} | options
    flagged = rows["flag"] != ""
    for part, face in ((rows[~flagged], colour), (rows[flagged], "white")):
        if len(part):
            ax.errorbar(part[x], part[y], part[f"{y}_se"].fillna(0), markerfacecolor=face, **style)  # type: ignore[arg-type]
            style.pop("label", None)


def line(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: Colour, **options: Any) -> None:
    """Theory, with a band of one standard error where it has any."""
    rows = rows.sort_values(x)
    ax.plot(rows[x], rows[y], color=colour, **options)
    band(ax, rows, x, y, colour)


def band(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: Colour) -> None:
    """One standard error about rows that are sorted by x."""
    se = rows[f"{y}_se"].fillna(0)
    if se.any():
        crowded = len(rows) > 1000
        ax.fill_between(rows[x], rows[y] - se, rows[y] + se, color=colour, alpha=0.2, linewidth=0, rasterized=crowded)
