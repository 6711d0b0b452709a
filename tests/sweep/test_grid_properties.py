"""Properties of expanding a study into its points."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasehop.config.grid import expand_study
from phasehop.config.points import Grid
from phasehop.store.inputs import Inputs

BASE = {"measure": "steady", "omega": 1, "N": 3, "m": 4, "kappa": 1}
HUNDREDTHS = st.integers(0, 400).map(lambda n: n / 100)
AXES = st.fixed_dictionaries(
    {
        "phi0": st.lists(HUNDREDTHS, min_size=1, max_size=3),
        "kappa": st.lists(HUNDREDTHS, min_size=1, max_size=4),
        "m": st.lists(st.integers(2, 9), min_size=1, max_size=4),
    }
)


def points(**settings):
    _, cases = expand_study(BASE | settings, Inputs(Path))
    return [point for case in cases for point in Grid(case, "steady", seed=0)]


def keys(found):
    return [point.tasks([0])[0].key for point in found]


@given(AXES)
def test_axes_are_crossed_in_order_and_each_point_is_one_task(axes):
    axes = {name: axes[name] for name in ("phi0", "kappa", "m")}  # the table's order
    found = points(**axes)
    expected = list(itertools.product(*(dict.fromkeys(values) for values in axes.values())))
    assert [tuple(point.columns[name] for name in axes) for point in found] == expected
    assert len(set(keys(found))) == len(expected)


@given(AXES)
def test_a_task_ignores_spelling_order_and_the_rest_of_the_grid(axes):
    respelt = {name: [f"{value:e}" for value in reversed(values)] for name, values in reversed(axes.items())}
    one_by_one = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    assert set(keys(points(**axes))) == set(keys(points(**respelt))) == set(keys(points(cases=one_by_one)))


@given(start=st.integers(0, 300), step=st.integers(1, 70), steps=st.integers(1, 12))
def test_a_range_is_the_list_that_one_would_type(start, step, steps):
    typed = [(start + step * k) / 100 for k in range(steps + 1)]
    ends = {"from": typed[0], "to": typed[-1]}
    for span in (ends | {"step": step / 100}, ends | {"num": steps + 1}):
        assert [point.columns["kappa"] for point in points(kappa=span)] == typed


@given(low=st.integers(2, 20), factor=st.integers(2, 500), num=st.integers(2, 20))
def test_a_logarithmic_range_of_whole_numbers_keeps_its_ends_and_repeats_none(low, factor, num):
    found = [point.columns["m"] for point in points(m={"from": low, "to": low * factor, "num": num, "log": True})]
    assert (found[0], found[-1]) == (low, low * factor)
    assert found == sorted(set(found))
    assert found == pytest.approx(np.unique(np.rint(np.geomspace(low, low * factor, num))))


def test_phases_are_one_value_and_leave_kuramoto_without_need_of_m():
    first, second = points(engine="kuramoto", m=None, initial=[{"phases": [0, "pi/2", 1]}, "aligned"])
    assert (first.columns["initial"], second.columns["initial"]) == ("phases (0, 1.5707963267949, 1)", "aligned")
    assert first.record["initial"] == {"phases": [0, np.pi / 2, 1]}
