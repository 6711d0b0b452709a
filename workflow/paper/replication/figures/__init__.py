"""The figures, by the names of their files. The first eight are the paper's."""

from collections.abc import Callable

from matplotlib.figure import Figure

from replication.figures import beyond, many, maps, pair, single
from replication.studies import Tables

FIGURES: dict[str, Callable[[Tables], Figure]] = {
    "fig1": single.oscillator,
    "fig2": pair.transient,
    "fig3": pair.sync_times,
    "fig4": pair.steady_state,
    "fig5": pair.peaks,
    "fig6": maps.synchrony_and_quality,
    "fig7": many.identical,
    "fig8": many.onset,
    "fig9": beyond.phase_diagram,
    "fig10": beyond.schemes,
    "fig11": beyond.lna_accuracy,
}
