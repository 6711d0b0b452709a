"""The figure that a sweep writes beside each study's table."""

from collections.abc import Callable

from phasehop.publish.artifacts import save_figure
from phasehop.publish.plots.automatic import plot_study
from phasehop.store.locations import Results
from phasehop.store.tables import load


def publish_figure(results: Results, study: str, report: Callable[[str], None]) -> None:
    """Write figure.png and figure.pdf, and report how many of the rows in them are flagged."""
    table = results.points(study)
    points = load(table)
    provenance = points.attrs.pop("provenance")
    flags = points["flag"][points["flag"] != ""]
    if len(flags):
        words = ", ".join(sorted({word for text in flags.unique() for word in text.split()}))
        report(f"{study}: {len(flags):,} of {len(points):,} rows are flagged ({words}). See the column 'flag'.")
    figure = plot_study(points, measure=provenance["measure"], axes=provenance["axes"], title=study)
    save_figure(figure, stem=table.with_name("figure"), parents=[table])
