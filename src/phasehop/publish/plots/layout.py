"""What all automatic figures share: splitting rows into panels, scales, the title and the caption."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from phasehop.arrays import Floats
from phasehop.publish.plots import style
from phasehop.publish.plots.study import Study

T = TypeVar("T")
MOST_PANELS = 16
Panel = tuple[str, pd.DataFrame]


def thinned(study: Study, items: Sequence[T], most: int, what: str) -> list[T]:
    """At most `most` of the items, evenly spread. The caption tells of those left out."""
    if len(items) <= most:
        return list(items)
    study.notes.append(f"{most} of {len(items):,} {what} shown")
    return [items[k] for k in np.linspace(0, len(items) - 1, most).round().astype(int)]


def split(study: Study, names: list[str], most: int, share_limits: bool = False) -> list[Panel]:
    """A title and the rows for each combination of these columns.

    With `share_limits`, a row at m or N = ∞ joins every panel that it is the limit of.
    """
    rows = study.rows
    if not names:
        return [("", rows)]
    keys = rows[names].drop_duplicates()
    if share_limits:
        limits = keys.isin([np.inf]).any(axis=1)
        finite = keys[~limits]
        alone = [label for label in keys.index[limits] if not _matches(finite, keys.loc[label].to_dict()).any()]
        keys = pd.concat([finite, keys.loc[alone]])
    return [
        (_title(key), rows[_matches(rows, key) if share_limits else _equals(rows, key)])
        for key in thinned(study, keys.to_dict("records"), most, "parameter sets")
    ]


def _equals(rows: pd.DataFrame, key: dict[Any, Any]) -> Any:
    return np.all([rows[name].isna() if pd.isna(value) else rows[name] == value for name, value in key.items()], axis=0)


def _matches(rows: pd.DataFrame, key: dict[Any, Any]) -> Any:
    """The same, with ∞ on either side standing for any value."""
    tests = [_equals(rows, {name: value}) | (rows[name] == np.inf) | (value == np.inf) for name, value in key.items()]
    return np.all(tests, axis=0)


def _title(key: dict[Any, Any]) -> str:
    return style.wrapped([style.setting(name, value) for name, value in key.items() if pd.notna(value)], 44)


def grid(count: int, values: int, height: float = 2.4, **options: Any) -> tuple[Figure, list[Any]]:
    """A figure and its axes, for `count` panels of `values` plots each, side by side."""
    across = 1 + (count > 3) if values > 1 else count if count < 4 else math.ceil(math.sqrt(count))
    columns, rows = across * values, math.ceil(count / across)
    scale = 1.3 if count * values == 1 else 1.0
    figure = style.new_figure(1.6 + 2.8 * scale * columns, 0.8 + height * scale * rows)
    return figure, [figure.add_subplot(rows, columns, k + 1, **options) for k in range(count * values)]


def finish(figure: Figure, study: Study) -> Figure:
    """Add the title, and below the panels the fixed settings and what is not drawn."""
    figure.suptitle(style.literal(study.title), fontsize=11)
    caption = style.wrapped(list(dict.fromkeys(study.notes)), int(16 * figure.get_figwidth()), ";  ")
    figure.supxlabel(caption, fontsize=8, color="0.3")
    return figure


def note_missing(study: Study) -> None:
    values = study.rows[study.values].to_numpy(float)
    if missing := int((~np.isfinite(values)).sum()):
        study.notes.append(f"{missing:,} of {values.size:,} values are missing or infinite: see the table")


def wants_log(column: ArrayLike) -> bool:
    """Whether most values would crowd at the low end of a linear scale."""
    values = np.unique(np.asarray(column, float))
    values = values[np.isfinite(values)]
    return len(values) > 2 and values[0] > 0 and values[-1] > 15 * values[0] and np.median(values) < values[-1] / 3.5


def set_scale(axis: Axis, column: "pd.Series[Any]", log: bool) -> None:
    values = column[np.isfinite(column)]
    if log:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        if values.max() < min(300 * values.min(), 1e5):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    elif column.name in ("m", "N", "oscillator") or column.dtype.kind == "i":
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def edges(centres: ArrayLike, log: bool = False) -> Floats:
    """The borders of cells around these sorted values."""
    x = np.log(np.asarray(centres, float)) if log else np.asarray(centres, float)
    padded = np.r_[2 * x[0] - x[1], x, 2 * x[-1] - x[-2]] if len(x) > 1 else x + np.arange(-1, 2)
    borders: Floats = (padded[1:] + padded[:-1]) / 2
    return np.exp(borders) if log else borders
