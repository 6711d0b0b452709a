"""What the manuscript quotes besides the config's named numbers: each case's settings, and results beyond the paper."""

from collections.abc import Iterator

import pandas as pd

from replication import theory
from replication.accuracy import TOLERANCE, boundary, good_from, lna_error
from replication.studies import STUDIES, Rows, Tables, levels, parameters, series
from replication.wording import estimate, listed, number, values_of, where

_OPTIONS = ("T", "burn_in", "replicas", "realizations", "precision")


def facts(tables: Tables) -> Rows:
    found = [*_settings(tables), *_onsets(tables), *_schemes(tables), *_accuracy(tables)]
    return pd.DataFrame(found, columns=["name", "text"])


def _settings(tables: Tables) -> Iterator[tuple[str, str]]:
    """Named `study/case/parameter`."""
    for study in STUDIES:
        for case, rows in tables(study).groupby("case", sort=False):
            for name in (*parameters(rows), *_OPTIONS):
                if name in rows and rows[name].notna().any():
                    yield f"{study}/{case}/{name}", values_of(name, rows[name])


def _onsets(tables: Tables) -> Iterator[tuple[str, str]]:
    infinite = tables("phase_diagram", "infinite")
    curves = list(series(infinite, "m"))
    yield "critical m", listed(number(theory.critical_m(c.iloc[0]), digits=4) + where(c, infinite, "m") for c in curves)
    yield "first synchronous m", listed(number(curve["m"].where(curve["R"] > 0).min()) for curve in curves)
    rows = tables("onset", "finite", engine="ssa")
    onsets = (f"{number(theory.critical_kappa(rows.iloc[0], m))} at m = {m}" for m in levels(rows, "m"))
    yield "critical kappa", listed(onsets)


def _schemes(tables: Tables) -> Iterator[tuple[str, str]]:
    rows = tables("schemes", "infinite")
    firsts = (
        f"{number(curve['m'].where(curve['R'] > 0).min())} ({curve['scheme'].iloc[0]})" for curve in series(rows, "m")
    )
    yield "scheme onsets", listed(firsts)
    curves = series(tables("scheme_quality", "pair").dropna(subset="Q"), "kappa")
    ends = (f"{estimate(curve.iloc[-1], 'Q')} ({curve['scheme'].iloc[0]})" for curve in curves)
    yield "scheme qualities", listed(ends)


def _accuracy(tables: Tables) -> Iterator[tuple[str, str]]:
    yield "tolerance", f"{number(TOLERANCE)}%"
    for study, y in (("map_steady", "R"), ("map_quality", "Q"), ("map_quality", "Q_tail")):
        edge = boundary(tables(study, "accuracy"), y).dropna(subset="m").sort_values("kappa")
        ends = edge.iloc[[0, -1]].drop_duplicates("kappa") if len(edge) else edge
        yield (
            f"lna {y}",
            listed(f"m ≈ {m:.0f} at κ = {number(k)}" for m, k in zip(ends["m"], ends["kappa"], strict=True)),
        )
    errors = lna_error(tables("many_steady", "many"), tables("many_steady", "theory", engine="lna"), "R")
    found = (f"m ≈ {number(good_from(curve), digits=2)}{where(curve, errors, 'm')}" for curve in series(errors, "m"))
    yield "lna many", listed(found)
