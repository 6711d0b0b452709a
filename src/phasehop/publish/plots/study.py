"""A study's table, made ready to draw: which columns tell its rows apart, and what the caption has to say."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from phasehop.publish.plots import style

# For each measure: the columns that tell the rows of one point apart, and the values to draw.
_COLUMNS = {
    "steady": ([], ["R"]),
    "transient": (["t"], ["rho"]),
    "sync_time": ([], ["tau_half", "tau_nu"]),
    "quality": ([], ["Q", "Q_tail"]),
    "frequency": (["oscillator"], ["frequency"]),
    "trajectory": (["realization", "replica", "t", "oscillator"], ["phase"]),
}
_LIMITS = {"kuramoto": "m", "meanfield": "N"}
_EFFORT = ("T", "burn_in", "replicas", "precision", "max_T", "max_replicas", "dt", "realizations")
_USUAL = {
    "scheme": "independent",
    "network": "all-to-all",
    "coupling": "sakaguchi",
    "phi0": 0,
    "waiting_shape": 1,
    "delay": 0,
    "network_normalize": "row",
    "network_transpose": False,
    "omega_sampling": "random",
    "omega_loc": 0,
}


@dataclass(frozen=True)
class Study:
    title: str
    rows: pd.DataFrame
    axes: list[str]  # without `engine`
    index: list[str]
    values: list[str]
    notes: list[str]

    def levels(self, name: str) -> int:
        column = self.rows[name]
        return column[column != np.inf].nunique()

    def is_numeric(self, name: str) -> bool:
        return self.rows[name].dtype.kind in "if"

    def is_unique(self, axes: list[str]) -> bool:
        return not self.rows.duplicated(["engine", *axes, *self.index]).any()

    def with_limits(self) -> "Study":
        """Kuramoto rows once, at m = ∞, and mean-field rows at N = ∞, unless their values do vary with it."""
        study = self
        for engine, name in _LIMITS.items():
            rows, own = study.rows, study.rows["engine"] == engine
            if name in study.axes and own.any():
                others = [axis for axis in study.axes if axis != name]
                once = rows[own].drop_duplicates([*others, *self.index, *self.values]).assign(**{name: np.inf})
                if replace(study, rows=once).is_unique(others):
                    study = replace(study, rows=pd.concat([rows[~own], once]).sort_index())
                    if study.rows[name][study.rows[name] != np.inf].nunique(dropna=False) < 2:
                        study = replace(study, axes=others)
        return study


def read_study(points: pd.DataFrame, measure: str, axes: list[str], title: str) -> Study:
    index, values = _COLUMNS[measure]
    names = list(points.columns)
    settings = [name for name in names[: names.index([*index, *values][0])] if name not in ("case", "engine")]
    physical = [name for name in settings if name not in _EFFORT]
    study = Study(title, points, [name for name in axes if name != "engine"], index, values, [])
    fixed = [name for name in physical if points[name].nunique() == 1 and name not in axes]
    if (points["engine"] == "kuramoto").all():
        fixed = [name for name in fixed if name != "m"]
    fixed.sort(key=lambda name: _family_place(name, settings))
    first = {name: points[name].dropna().iloc[0] for name in fixed}
    study.notes.extend(style.setting(name, value) for name, value in first.items() if value != _USUAL.get(name))
    followers = [name for name in physical if name not in axes and points[name].nunique() > 1]
    if "case" in study.axes:
        study, followers = _name_cases(study, followers)
    study.notes.extend(f"{style.label(name)} varies too" for name in followers)
    study = _fold_variants(study)
    gaps = [name for name in study.axes if not study.is_numeric(name) and study.rows[name].isna().any()]
    return replace(study, rows=study.rows.astype(dict.fromkeys(gaps, object)).fillna(dict.fromkeys(gaps, "unset")))


def _family_place(name: str, names: list[str]) -> int:
    """Where a setting stands, with `network_k` at `network`."""
    family = name.partition("_")[0]
    return names.index(family if family in names else name)


def _name_cases(study: Study, followers: list[str]) -> tuple[Study, list[str]]:
    """Drop `case` where the other axes say it all, and name unlabelled cases by their settings."""
    others = [name for name in study.axes if name != "case"]
    if not followers and study.is_unique(others):
        return replace(study, axes=others), []
    cases = study.rows.groupby("case", sort=False)
    own = [name for name in followers if cases[name].nunique().max() == 1]
    names = {}
    for number, (label, row) in enumerate(study.rows.drop_duplicates("case").set_index("case").iterrows(), 1):
        words = ", ".join(style.plain_setting(name, row[name]) for name in own if pd.notna(row[name]))
        names[label] = label if label != str(number) else words or f"case {number}"
    named = replace(study, rows=study.rows.assign(case=study.rows["case"].map(names)))
    return named if named.is_unique(study.axes) else study, [name for name in followers if name not in own]


def _fold_variants(study: Study) -> Study:
    """Write a short axis that only some variants have, such as one network's p, into those variants' names."""
    for name in list(study.axes):
        family, _, key = name.partition("_")
        column = study.rows[name]
        if family in study.axes and key and column.isna().any() and column.nunique() < 4:
            endings = column.map({value: f", {style.plain_setting(key, value)}" for value in column.dropna().unique()})
            rows = study.rows.assign(**{family: study.rows[family] + endings.fillna("")})
            study = replace(study, rows=rows, axes=[axis for axis in study.axes if axis != name])
    return study
