"""The studies' tables, and ways to pick and match their rows that assume no parameter's value."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import pandas as pd

from phasehop.errors import InputError
from phasehop.store.locations import Results
from phasehop.store.tables import load

STUDIES = (
    "single",
    "transients",
    "sync_times",
    "pair_steady",
    "map_steady",
    "map_quality",
    "many_steady",
    "many_quality",
    "onset",
    "phase_diagram",
    "schemes",
    "scheme_quality",
)
# Rows that agree in these columns describe the same thing, whichever engine computed it.
_MODEL = (
    "scheme",
    "network",
    "coupling",
    "omega",
    "N",
    "phi0",
    "waiting_shape",
    "delay",
    "initial",
    "kappa",
    "m",
    "nu",
)
_DETAILS = ("network_", "coupling_", "omega_")

Rows = pd.DataFrame


class Untestable(Exception):
    """The config has no points that bear on a statement."""


class Tables:
    def __init__(self, frames: Mapping[str, Rows]) -> None:
        self.frames = frames
        self.used: set[str] = set()

    @classmethod
    def load(cls, results: Results) -> Self:
        frames = {}
        for study in STUDIES:
            if not results.points(study).is_file():
                raise InputError(f"the paper needs the study '{study}'. Restore it, or remove the key 'manuscript'.")
            frames[study] = load(results.points(study))
            frames[study].attrs.clear()
            if "case" not in frames[study]:
                raise InputError(f"the paper finds the rows of '{study}' by the labels of its cases. Restore them.")
        return cls(frames)

    def __call__(self, study: str, *cases: str, engine: str | None = None) -> Rows:
        """The rows of these cases, or of all."""
        self.used.add(study)
        rows = self.frames[study]
        if cases:
            rows = rows[rows["case"].isin(cases)]
        return rows[rows["engine"] == engine] if engine else rows


def need(rows: Rows, least: int = 1) -> Rows:
    if len(rows) < least:
        raise Untestable
    return rows


def parameters(rows: Rows, *without: str) -> list[str]:
    described = (name for name in rows.columns if name.startswith(_DETAILS) and not name.startswith("omega_eff"))
    return [name for name in (*_MODEL, *described, "t") if name in rows and name not in without]


def series(rows: Rows, x: str) -> Iterator[Rows]:
    """Each run of rows along which only x changes, in the order of x."""
    for _, part in rows.groupby(parameters(rows, x), sort=False, dropna=False):
        yield part.drop_duplicates(x).sort_values(x)


def sweeps(rows: Rows, x: str, least: int = 2) -> list[Rows]:
    """The series that are long enough to test a trend on. There must be one."""
    found = [part for part in series(rows, x) if len(part) >= least]
    if not found:
        raise Untestable
    return found


def beside(rows: Rows, reference: Rows, *ignoring: str) -> Rows:
    """The rows that have a counterpart in `reference`, with its columns added as `R_ref`, `R_se_ref` and so on."""
    keys = parameters(rows, *ignoring)
    return rows.merge(reference.drop_duplicates(keys), on=keys, suffixes=("", "_ref"))


def at_largest(rows: Rows, x: str) -> Rows:
    """The last row of each series along x."""
    return rows.sort_values(x).drop_duplicates(parameters(rows, x), keep="last")


def levels(rows: Rows, name: str) -> list[Any]:
    return sorted(rows[name].dropna().unique().tolist())


def frequencies(omega: object) -> list[float]:
    """The numbers in a table's `omega`: one for all, or one an oscillator."""
    try:
        return [float(part) for part in str(omega).strip("()").split(",")]
    except ValueError:
        raise Untestable from None
