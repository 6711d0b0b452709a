"""What is computed again after an edit, and what values may depend on."""

import json
from pathlib import Path

import pandas as pd
import pytest

import phasehop
from phasehop.store.inputs import canonical

NOISY = {"engine": "ssa", "omega": {"distribution": "normal"}, "N": 5, "T": 5, "burn_in": 1, "realizations": 2}


def same(left, right):
    pd.testing.assert_frame_equal(left.reset_index(drop=True), right.reset_index(drop=True), check_exact=True)


def test_tables_follow_the_config_and_only_new_points_are_computed(project):
    first = project.configure(m=[4, 8], kappa=[1, 2]).run()
    before = {path: path.read_bytes() for path in project.shards()}
    assert project.configure(m=[4, 6, 8], kappa=[1, 2]).pending() == 2
    wider = project.run()
    assert wider["m"].tolist() == [4, 6, 8] * 2
    same(wider[wider["m"] != 6], first)
    assert project.configure(m=[8, 6], kappa=2).pending() == 0
    same(project.run(), wider.iloc[[5, 4]])
    assert all(path.read_bytes() == content for path, content in before.items())


def test_more_realizations_keep_the_old_ones(project):
    project.configure(**NOISY).run()
    old = phasehop.load("results/s/runs.parquet")
    assert project.configure(**NOISY | {"realizations": 5}).pending() == 3
    project.run()
    runs = phasehop.load("results/s/runs.parquet")
    same(runs[:2], old)
    assert runs["R"].nunique() == runs["seed"].nunique() == 5


def test_another_spelling_computes_nothing(project):
    project.configure(kappa=[1, 0.3], phi0=0).run()
    project.write(
        "studies:\n  renamed: {M: 1e1, Kappa: [1.0, {from: 0.30, to: 0.3, num: 1}], omega: {values: [.75, 5/4]},\n"
        "    engine: EXACT, network: all-to-all, T: 99, description: Other words., measure: steady}\nseed: 7\n"
    )
    assert project.pending() == 0


def test_planned_records_are_canonical(project):
    project.configure(**NOISY, m=[4, 5], kappa=[0, 1e-7, 1e3], phi0=[0, 1], network=[None, "ring"])
    texts = [task.text for task in project.plan().studies["s"].tasks.values()]
    assert len(texts) == 48
    assert texts == [canonical(json.loads(text)) for text in texts]


def test_close_values_are_separate_points(project):
    assert project.configure(kappa=[0.1231, 0.1232]).run()["R"].nunique() == 2


def test_studies_share_equal_work(project):
    study = json.loads(project.configure(m=[4, 5]).folder.joinpath("config.yaml").read_text())["studies"]["s"]
    assert project.configure({"studies": {"s": study, "other": study | {"m": [5, 6]}}}).pending() == 3
    project.run()
    assert phasehop.load("results/other")["m"].tolist() == [5, 6]


def test_a_changed_input_recomputes_its_points_and_a_renamed_one_none(project):
    project.write("1\n2\n", "a.csv").write("1\n3\n", "b.csv")
    before = project.configure(omega={"file": ["a.csv", "b.csv"]}, m=[4, 5]).run()
    assert project.write("1\n4\n", "b.csv").pending() == 2
    assert (project.run()["R"] == before["R"]).tolist() == [True, True, False, False]
    Path("a.csv").rename("c.csv")
    assert project.configure(omega={"file": "c.csv"}, m=[4, 5]).pending() == 0


@pytest.mark.parametrize(
    ("top", "changes", "threads"),
    [
        ({"shard_seconds": 1e-6}, {}, 1),
        ({"shard_seconds": 1e-6, "threads": 2}, {}, 2),
        ({}, {"m": [9, 3, 6, 4], "kappa": [5, 1], "realizations": 3}, 1),
    ],
    ids=["shard size", "cores", "grid"],
)
def test_values_depend_on_their_point_alone(project, top, changes, threads):
    def runs(outdir, top, changes, threads):
        settings = NOISY | {"m": [4, 6], "replicas": 300} | changes
        project.configure(top | {"outdir": outdir}, **settings).run(threads)
        return phasehop.load(f"{outdir}/s/runs.parquet").query("m in (4, 6) and kappa == 1 and realization < 2")

    same(runs("a", top, changes, threads).sort_values(["m", "realization"]), runs("b", {}, {}, 1))


def test_the_seed_changes_samples(project):
    assert project.configure(**NOISY).run()["R"][0] != project.configure({"seed": 2}, **NOISY).run()["R"][0]


def test_only_a_heavy_point_with_replicas_takes_several_cores(project):
    project.configure({"threads": 4, "shard_seconds": 1e-6}, engine="ssa", T=5, replicas=[1, 3, 9]).run()
    assert sorted(json.loads(path.read_text())["threads"] for path in Path("results/.jobs").iterdir()) == [1, 3, 4]
