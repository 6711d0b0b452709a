"""Both cluster profiles against a real Slurm, which `with-slurm` starts on loopback."""

import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import phasehop

WITH_SLURM = Path(__file__).with_name("with-slurm")
PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"
TABLE = "results/s/points.parquet"

# Cancel the first job once it runs, and list every job at the end.
WATCHED = """
(until [ "$(squeue --noheader --jobs 1 --format %T 2> /dev/null)" = RUNNING ]; do sleep 0.1; done; scancel 1) &
"$@" && squeue --noheader --states all --sort i --format '%T %l %m' > submitted.txt
"""

# Just enough of PBS, on top of Slurm, to run the generic profile as it is shipped.
PBS = {
    "qsub": r"""
for script; do :; done
wanted() { echo "$request" | sed "s/.*$1=\([0-9:]*[0-9]\).*/\1/"; }
request=$*
exec sbatch --parsable -o .snakemake/log/%j -c "$(wanted ncpus)" --mem "$(wanted mem)" -t "$(wanted walltime)" "$script"
""",
    "qstat": r"""
case $(squeue --noheader --states all --jobs "$2" --format %T) in
  COMPLETED) printf 'job_state = F\nExit_status = 0\n' ;;
  CANCELLED | FAILED) printf 'job_state = F\nExit_status = 271\n' ;;
  *) echo 'job_state = R' ;;
esac
""",
    "qdel": 'exec scancel "$@"',
}


def install(folder, scripts):
    folder.mkdir()
    for name, text in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return f"{folder}:{PATH}"


@pytest.fixture
def slurm(tmp_path):
    tools = ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare")
    if missing := [tool for tool in tools if not shutil.which(tool, path=PATH)]:
        reason = f"{', '.join(missing)} not installed"
    elif os.geteuid():
        reason = "a private Slurm needs root"
    elif subprocess.run(["unshare", "--net", "--uts", "--mount", "--pid", "--mount-proc", "--fork", "true"]).returncode:
        reason = "namespaces are not available"
    else:
        return ["sh", WITH_SLURM, tmp_path / "slurm", "sh", "-c", WATCHED, "watched"]
    return (pytest.fail if os.environ.get("PHASEHOP_REQUIRE_SLURM") == "1" else pytest.skip)(reason)


@pytest.mark.parametrize(
    "options",
    [
        "profiles/slurm --slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1",
        "profiles/generic --seconds-between-status-checks 1",
    ],
    ids=["slurm", "generic"],
)
def test_cluster_run_survives_a_cancelled_job_and_gives_the_local_values(project, slurm, tmp_path, options):
    settings = {"engine": ["ssa", "exact"], "m": [4, 9], "T": 50}
    local = project.configure({"outdir": "local"}, **settings).run()
    project.configure({"shard_seconds": 0.003}, **settings)
    planned = project.sweep(cluster=True)
    shards = [SimpleNamespace(shard=name) for name in planned.studies["s"].jobs]
    assert len(shards) == 2
    assert {(planned.runtime(shard, 1), planned.mem_mb(shard, 1)) for shard in shards} == {(6, 801)}

    defaults = ["--default-resources", "runtime=1", "mem_mb=50"]
    path = install(tmp_path / "pbs", PBS)
    project.snakemake(TABLE, "--profile", *options.split(), *defaults, before=slurm, env={"PATH": path})

    pd.testing.assert_frame_equal(phasehop.load(TABLE), local, check_exact=True)
    submitted = Path("submitted.txt").read_text().splitlines()  # merging is not among them
    assert submitted == ["CANCELLED 6:00 801M", "COMPLETED 6:00 801M", "COMPLETED 12:00 1602M"]


def test_shards_are_larger_on_a_cluster_and_resources_follow_the_estimate(project):
    project.configure(engine="ssa", omega=1, N=200_000, T=2000, kappa={"from": 1, "to": 2, "num": 200})
    planned = project.sweep(cluster=True)
    local, remote = (
        project.snakemake("--dry-run", *flags).count("rule compute_shard:")
        for flags in (["--cores", "2", "--jobs", "2"], ["--profile", "profiles/generic"])
    )
    assert local > 5 * remote
    assert remote == len(planned.studies["s"].jobs)
    for name, tasks in planned.studies["s"].jobs.items():
        shard, minutes = SimpleNamespace(shard=name), sum(task.cost.seconds for task in tasks) / 60
        assert 2 * minutes < planned.runtime(shard, 1) < 4 * minutes + 6
        assert planned.mem_mb(shard, 1) > 800 + tasks[0].cost.memory / 2**20
        assert planned.runtime(shard, 3) == 4 * planned.runtime(shard, 1)


@pytest.mark.parametrize(
    ("scripts", "status"),
    [
        ({"qstat": "echo '    job_state = Q'"}, "running"),
        ({"qstat": "printf 'job_state = Q\\nExit_status = -3\\n'"}, "running"),  # requeued
        ({"qstat": "[ $1 = -x ] && printf 'job_state = F\\nExit_status = 0\\n'"}, "success"),
        ({"qstat": "[ $1 = -x ] && echo 'job_state = F'"}, "failed"),  # deleted while it waited
        ({"qstat": "printf 'job_state = C\\nexit_status = -11\\n'"}, "failed"),
        ({"qstat": "false"}, "failed"),
        ({"qstat": "echo 'job_number: 7'", "qacct": "false"}, "running"),
        ({"qstat": "false", "qacct": "printf 'failed 0\\nexit_status 0\\n'"}, "success"),
        ({"qstat": "false", "qacct": "printf 'failed 100 : after job\\nexit_status 137 (Killed)\\n'"}, "failed"),
    ],
)
def test_status_script_reads_pbs_torque_and_sge(project, tmp_path, scripts, status):
    path = install(tmp_path / "bin", scripts | {"sleep": "true"})
    assert subprocess.check_output(["profiles/generic/status.sh", "7"], env={"PATH": path}, text=True) == f"{status}\n"
