"""Tables to pictures. Nothing here simulates, or knows where a table came from."""

import pandas as pd
from matplotlib.figure import Figure

from phasehop.plots.curves import plot_estimates
from phasehop.plots.phases import plot_phases


def plot_study(points: pd.DataFrame, measure: str, axes: list[str], title: str) -> Figure:
    """A plot of any study. `axes` are the columns that tell its points apart."""
    return plot_phases(points, axes, title) if measure == "trajectory" else plot_estimates(points, measure, axes, title)
