"""Tables to pictures. Nothing here simulates, or knows where a table came from."""

import pandas as pd
from matplotlib.figure import Figure

from phasehop.publish.plots.curves import plot_curves
from phasehop.publish.plots.maps import map_axes, plot_maps
from phasehop.publish.plots.phases import plot_phases
from phasehop.publish.plots.study import read_study


def plot_study(points: pd.DataFrame, measure: str, axes: list[str], title: str) -> Figure:
    """A plot of any study. `axes` are the columns that tell its points apart."""
    study = read_study(points, measure, axes, title)
    if measure == "trajectory":
        return plot_phases(study.with_limits())
    if plane := map_axes(study):
        return plot_maps(study, *plane)
    return plot_curves(study.with_limits())
