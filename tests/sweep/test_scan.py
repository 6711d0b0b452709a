"""`scan` against the pipeline's own files, and as it is used from a notebook."""

import json
import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.linalg  # noqa: F401  (so that its BLAS is among those that a test sets)
from threadpoolctl import threadpool_info, threadpool_limits

import phasehop as ph
from phasehop.sweep import in_process

PAIR = {"measure": "steady", "engine": "exact", "omega": {"values": [0.75, 1.25]}, "kappa": 1, "m": 10}
SAMPLED = PAIR | {"engine": "ssa", "T": 50}
NORMAL = {"distribution": "normal", "loc": 1, "scale": 0.2}
EDGES = "source,target,weight\nA,B,2\nB,C,1\nC,A,0.5\n"
STUDIES = {
    "engines": SAMPLED | {"engine": ["ssa", "exact", "kuramoto", "lna"], "m": [4, 9], "realizations": 2},
    "disorder": SAMPLED | {"measure": "order", "omega": NORMAL, "N": 4, "kappa": [0.5, 2], "realizations": 3},
    "cases": SAMPLED | {"cases": [{"label": "pair", "m": [4, 5]}, {"omega": 1, "N": 3, "realizations": 2}]},
    "loop": SAMPLED | {"follow": "kappa", "kappa": [0.5, 1, 2], "omega": NORMAL, "N": 3, "realizations": 2},
    "precision": SAMPLED | {"precision": [0.002, "1%"], "estimator": "plain", "replicas": 8},
    "files": SAMPLED | {"measure": "frequency", "omega": NORMAL, "network": {"file": "net.csv", "directed": True}},
    "paths": PAIR | {"measure": "trajectory", "engine": "ssa", "t": [0, 1], "replicas": 2, "realizations": 2},
    "own": PAIR | {"measure": "average", "omega": 1, "N": 3, "m": [3, 5], "observable": "winding"},
}


def assert_same(scanned, expected):
    pd.testing.assert_frame_equal(scanned, expected, check_exact=True)


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(in_process, "_KEPT_RUNS", {})
    monkeypatch.setattr(in_process, "_KEPT_STATES", {})


def test_it_gives_the_pipelines_tables_bit_for_bit_and_writes_nothing(project):
    project.write(EDGES, "net.csv").write(json.dumps({"seed": 7, "shard_seconds": 0.02, "studies": STUDIES})).run()
    own = {}
    exec(Path("observables.py").read_text(), own)
    files = sorted(Path().rglob("*"))
    for name, study in STUDIES.items():
        stored = ph.load(f"results/{name}")
        study = study | ({"observable": own["winding"]} if name == "own" else {})
        for threads in (1, 3):
            scanned = ph.scan(study, seed=7, threads=threads)
            assert_same(scanned, stored)
        for key in ("measure", "seed", "axes", "parameters", "fingerprints"):
            assert scanned.attrs["provenance"][key] == stored.attrs["provenance"][key]
    assert ph.load("results/precision").T_used.max() > SAMPLED["T"]
    assert sorted(Path().rglob("*")) == files


def test_linear_algebra_has_one_thread_as_in_a_job():
    seen = set()

    def spy(theta):
        seen.add(max(pool["num_threads"] for pool in threadpool_info()))
        return np.cos(theta[..., 0])

    with threadpool_limits(2):
        ph.scan(PAIR | {"measure": "average", "m": 3, "observable": spy})
        assert (seen, {pool["num_threads"] for pool in threadpool_info()}) == ({1, 2}, {2})  # 2 while it plans


def test_seeds():
    fresh = ph.scan(SAMPLED, seed=None)
    assert_same(ph.scan(SAMPLED, seed=fresh.attrs["seed"]), fresh)
    assert_same(ph.scan(SAMPLED), ph.scan(SAMPLED, seed=0))
    assert fresh.R[0] != ph.scan(SAMPLED).R[0]


def test_arrays_ranges_and_paths_are_as_the_configs_lists(project):
    project.write(EDGES, "net.csv")
    plain = {
        "kappa": {"from": 0.1, "to": 0.3, "num": 3},
        "m": [4, 6],
        "omega": {"values": [1, 2, 3]},
        "phi0": [0, 0.5],
        "network": {"file": "net.csv", "directed": True},
        "cases": [{"T": 20}],
    }
    python = {
        "kappa": 0.1 * np.arange(1, 4),
        "m": range(4, 8, 2),
        "omega": {"values": np.array([1, 2, 3])},
        "phi0": pd.Series([0, 0.5]),
        "network": {"file": Path("net.csv"), "directed": np.True_},
        "cases": ({"T": np.int64(20)},),
    }
    assert_same(ph.scan(SAMPLED | python), ph.scan(SAMPLED | plain))


def test_graphs_series_and_functions_mean_what_they_do_in_a_model():
    graph = nx.DiGraph([("A", "B"), ("B", "C"), ("C", "A"), ("A", "C")])
    omega = pd.Series({"C": 0.5, "A": 1.0, "B": 2.0})
    couplings = [lambda theta: np.sin(2 * theta), lambda theta: np.sin(theta) / 2]
    points = ph.scan(PAIR | {"m": 5, "omega": omega, "network": [graph, graph.reverse()], "coupling": couplings})
    models = [
        ph.Model(m=5, kappa=1, omega=omega, network=network, coupling=coupling)
        for network in (graph, graph.reverse())
        for coupling in couplings
    ]
    assert sorted(points.R) == pytest.approx(sorted(ph.measure(model, "steady", "exact").R[0] for model in models))
    assert (points.network.nunique(), set(points.coupling)) == (2, {"<lambda>", "<lambda> 2"})
    matrix = [[0, 2], [0.5, 0]]
    expected = ph.measure(ph.Model(m=10, kappa=1, omega=[0.75, 1.25], network=matrix), "steady", "exact").R[0]
    for network in (matrix, np.array(matrix)):
        assert ph.scan(PAIR | {"network": network}).R.tolist() == pytest.approx([expected])


@pytest.mark.parametrize(
    ("study", "arguments", "words"),
    [
        ("config.yaml", {}, "must be a dict"),
        ({"studies": {"s": PAIR}}, {}, "whole config"),
        (PAIR | {"seed": 1}, {}, r"scan\(study, seed=…\)"),
        (PAIR | {"kapa": 1}, {}, "^unknown key 'kapa'. Did you mean 'kappa'"),
        (PAIR | {"m": {4, 5}}, {}, "^m: a set has no order"),
        (PAIR | {"m": np.array([])}, {}, "^m: the list is empty"),
        (PAIR | {"m": range(10**12)}, {}, "^m: the number of values"),
        (PAIR | {"kappa": np.array([1, np.nan])}, {}, "kappa must be a finite number"),
        (PAIR | {"kappa": pd.DataFrame({"a": [1]})}, {}, "^kappa: it can't be a DataFrame"),
        (PAIR | {"network": np.ones((2, 3))}, {}, "square matrix"),
        (PAIR | {"network": {"file": "absent.csv"}}, {}, "^network: there is no file absent.csv"),
        (PAIR | {"measure": "average", "observable": "winding"}, {}, "^observable: it must be a function"),
        (PAIR, {"threads": 0}, "threads must be at least 1"),
        (PAIR, {"seed": -1}, "seed must be at least 0"),
        (SAMPLED | {"T": 1e12}, {"max_core_hours": 1}, r"or raise max_core_hours\.$"),
    ],
)
def test_bad_input(study, arguments, words):
    with pytest.raises(ph.InputError, match=words):
        ph.scan(study, **arguments)


def test_doubts_are_raised_once_at_the_callers_line():
    with pytest.warns(ph.InputWarning) as caught:
        ph.scan(PAIR | {"omega": [0.75, 1.25]})
    assert [str(warning.message)[:19] for warning in caught] == ["omega is taken as a", "kappa has no effect"]
    assert {warning.filename for warning in caught} == {__file__}


@pytest.fixture
def runs(monkeypatch):
    """Counts the steps of the runs by m. `interrupt_at` = (m, step) sends Ctrl-C there."""

    class Runs(dict):
        interrupt_at = None

    steps, execute = Runs(), in_process.execute

    def counted(request):
        report, m = request.on_progress, request.system.m
        steps[m] = 0

        def on_progress(share):
            steps[m] += 1
            if steps.interrupt_at == (m, steps[m]):
                steps.interrupt_at = None
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.05)  # for the main thread to hear of it
            report(share)

        return execute(replace(request, on_progress=on_progress))

    monkeypatch.setattr(in_process, "execute", counted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield steps
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("threads", [1, 2])
def test_after_ctrl_c_a_scan_goes_on_where_it_was(runs, threads):
    study = SAMPLED | {"m": [4, 5, 6], "omega": 1, "N": 200, "replicas": 20, "T": 1000, "burn_in": 0}
    unbroken, all_steps = ph.scan(study), runs[6]
    runs.interrupt_at = 6, all_steps // 2
    with pytest.raises(KeyboardInterrupt) as caught:
        ph.scan(study, threads=threads)
    done = int(caught.value.__notes__[0].partition(" of 3 runs are done")[0])
    assert done == 2 or (threads, done) == (2, 1)
    runs.clear()
    assert_same(ph.scan(study), unbroken)
    assert len(runs) == 3 - done
    assert runs[6] < all_steps


def test_a_failed_run_is_named_and_the_runs_before_it_are_kept(runs, monkeypatch):
    def fails_at_six(request, execute=in_process.execute):
        return 1 / 0 if request.system.m == 6 else execute(request)

    monkeypatch.setattr(in_process, "execute", fails_at_six)
    with pytest.raises(ZeroDivisionError) as caught:
        ph.scan(PAIR | {"m": [4, 5, 6]})
    assert "m = 6" in caught.value.__notes__[0]
    runs.clear()
    ph.scan(PAIR | {"m": [4, 5, 7]})
    assert list(runs) == [7]


@pytest.mark.parametrize("edited", ["nothing", "a variable", "a module"])
def test_kept_runs_are_not_used_once_their_observable_has_changed(runs, monkeypatch, edited):
    rare = {"below": 1e-9}  # which the states at a phase of 0 show, and random ones don't

    def observable(theta):
        return np.cos(theta[..., 0] - theta[..., 1]) + (theta[..., 0] < rare["below"])

    study = SAMPLED | {"measure": "average", "m": [4, 5], "observable": observable}
    runs.interrupt_at = 5, 1
    with pytest.raises(KeyboardInterrupt):
        ph.scan(study)
    if edited == "a variable":
        rare["below"] = -1
    if edited == "a module":
        monkeypatch.setattr(np, "cos", np.sin)
    runs.clear()
    ph.scan(study)
    assert list(runs) == ([5] if edited == "nothing" else [4, 5])


def test_a_file_that_changes_during_the_scan_is_noticed(project, monkeypatch):
    project.write("1\n2\n", "a.csv").write("1\n3\n", "b.csv")

    def edits(request, execute=in_process.execute):
        project.write("1\n4\n", "b.csv")
        return execute(request)

    monkeypatch.setattr(in_process, "execute", edits)
    with pytest.raises(ph.InputError, match="has changed since the scan began"):
        ph.scan(PAIR | {"omega": {"file": ["a.csv", "b.csv"]}})
