"""A Model can be compared, changed into a copy, shown and sent to another process."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import phasehop as ph
from phasehop.model.parameters import PARAMETERS, Term

PLAIN = {"m": 6, "omega": [1, 2, 3], "kappa": 1.0}
CHANGES = [
    {"m": 7},
    {"kappa": 2.0},
    {"omega": [1, 2, 4]},
    {"omega": {"distribution": "normal"}, "N": 3},
    {"phi0": 0.3},
    {"scheme": "rectified"},
    {"network": {"kind": "erdos-renyi", "p": 0.9}},
    {"coupling": {"sin": [0.5, 0.5]}},
    {"seed": 1},
    {"realization": 1},
    *({name: term.example} for name, term in PARAMETERS.items() if isinstance(term, Term)),
]
OBJECTS = [{"network": np.eye(3, k=1)}, {"network": nx.path_graph("abc")}, {"coupling": lambda x: np.sin(x) ** 3}]


@pytest.mark.parametrize("change", CHANGES + OBJECTS, ids=lambda change: " ".join(change))
def test_replace_equality_and_pickling(change):
    plain, changed = ph.Model(**PLAIN), ph.Model(**PLAIN | change)
    assert changed != plain == ph.Model(**PLAIN)
    for same in (
        plain.replace(**change),
        changed.replace(),
        pickle.loads(pickle.dumps(changed)),
        copy.deepcopy(changed),
    ):
        assert (same, hash(same)) == (changed, hash(changed))
        assert same.replace(omega=0.5, N=3) == changed.replace(omega=0.5, N=3)
    assert all(f"{name}=" in repr(changed) for name in change)


@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_the_repr_gives_the_model_back_and_leaves_defaults_out(change):
    model = ph.Model(**PLAIN | change)
    assert eval(repr(model), {"Model": ph.Model}) == model
    assert repr(model).count("=") == len(PLAIN | change)


def test_the_repr_of_a_large_model_is_short():
    assert len(repr(ph.Model(m=4, omega=np.arange(1000.0), network=np.eye(1000)))) < 150


def test_replace_draws_anew_what_depends_on_the_change():
    given = {"m": 6, "omega": {"distribution": "cauchy"}, "N": 10, "network": "ring"}
    assert ph.Model(**given).replace(N=20, realization=3) == ph.Model(**given | {"N": 20, "realization": 3})
    assert ph.Model(**PLAIN, phi0=1).replace(phi0=0, coupling=np.sin).coupling is np.sin


def test_a_model_never_changes():
    omega, spec = [1, 2, 3], {"sin": [0.5]}
    model = ph.Model(m=6, omega=omega, coupling=spec)
    omega[0], spec["sin"][0] = 9, 1
    assert model.replace(N=3, phi0=0) == ph.Model(m=6, omega=[1, 2, 3], coupling={"sin": [0.5]})
    with pytest.raises(AttributeError, match=r"model\.replace\(kappa=…\)"):
        model.kappa = 2
    with pytest.raises(TypeError, match="Did you mean 'kappa'"):
        model.replace(kapa=2)
    with pytest.raises(ph.InputError, match="kappa must be"):
        model.replace(kappa=np.nan)


@pytest.mark.parametrize(
    ("given", "gamma"),
    [
        ({}, np.sin),
        ({"phi0": 0.3}, lambda x: np.sin(x - 0.3)),
        ({"coupling": {"cos": [0, 1]}}, lambda x: np.cos(2 * x)),
    ],
)
def test_coupling_is_a_function_that_another_model_takes(given, gamma):
    model, theta = ph.Model(**PLAIN, **given), np.linspace(-7, 7, 9)
    assert model.coupling(theta) == pytest.approx(gamma(theta))
    assert model.coupling(0.5) == pytest.approx(gamma(0.5))
    assert ph.Model(**PLAIN, coupling=model.coupling, phi0=model.phi0) == model


def test_a_model_works_in_a_process_pool_without_its_files(tmp_path):
    (tmp_path / "omega.csv").write_text("1\n2\n3\n")
    model = ph.Model(m=6, omega={"file": tmp_path / "omega.csv"}, network="ring", coupling=lambda x: np.sin(2 * x))
    (tmp_path / "omega.csv").unlink()
    models, steady = [model.replace(kappa=kappa) for kappa in (1, 2)], partial(ph.measure, measure="steady", seed=1)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        pooled = list(pool.map(steady, models))
    pd.testing.assert_frame_equal(pd.concat(pooled), pd.concat(map(steady, models)), check_exact=True)
