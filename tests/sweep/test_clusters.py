"""Both cluster profiles against a real Slurm, which `with-slurm` starts on loopback."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import phasehop
from phasehop.sweep.invocation import partitions_that_cancel

WITH_SLURM = Path(__file__).with_name("with-slurm")
PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"
TABLE = "results/s/points.parquet"

# Cancel the first job once it runs, and list every job at the end.
WATCHED = """
(until [ "$(squeue --noheader --jobs 1 --format %T 2> /dev/null)" = RUNNING ]; do sleep 0.1; done; scancel 1) &
"$@" && squeue --noheader --states all --sort i --format '%T %l %m' > submitted.txt
"""

# Jobs save ten times a second, and the first says when it is a third through its run. It then waits to be cancelled.
SAVING_OFTEN = """
import os, sys, time
if "phasehop.jobs" in sys.orig_argv and os.environ.get("SLURM_JOB_ID") == "1":
    from phasehop.store.checkpoints import ResumedRun
    from phasehop.sweep import shards
    shards._SAVE_SECONDS, advance = 0.1, ResumedRun.advance

    def advance_or_wait(run, share):
        if advance(run, share) > 1 / 3:
            open("halfway", "w").close()
            time.sleep(600)
        return share

    ResumedRun.advance = advance_or_wait
"""
CANCELLED_HALFWAY = """
(until [ -e halfway ]; do sleep 0.1; done; scancel 1) &
"$@" && squeue --noheader --states all --sort i --format %T > submitted.txt
"""
SLURM_PROFILE = (
    "profiles/slurm --slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1"
)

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
        return ["sh", WITH_SLURM, tmp_path / "slurm", "sh", "-c"]
    return (pytest.fail if os.environ.get("PHASEHOP_REQUIRE_SLURM") == "1" else pytest.skip)(reason)


@pytest.mark.parametrize(
    "options",
    [
        SLURM_PROFILE,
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
    project.snakemake(
        TABLE, "--profile", *options.split(), *defaults, before=[*slurm, WATCHED, "sh"], env={"PATH": path}
    )

    pd.testing.assert_frame_equal(phasehop.load(TABLE), local, check_exact=True)
    submitted = Path("submitted.txt").read_text().splitlines()  # merging is not among them
    assert submitted == ["CANCELLED 6:00 801M", "COMPLETED 6:00 801M", "COMPLETED 12:00 1602M"]


def test_a_long_run_that_is_cancelled_halfway_goes_on_to_the_same_bits(project, slurm, tmp_path):
    settings = {"engine": "ssa", "omega": 1, "N": 50, "burn_in": 0, "replicas": 1, "T": 1e6}
    unbroken = project.configure({"outdir": "local"}, **settings).run()
    project.configure(**settings).write(SAVING_OFTEN, "sitecustomize.py")
    before, env = [*slurm, CANCELLED_HALFWAY, "sh"], {"PATH": PATH, "PYTHONPATH": str(project.folder)}
    project.snakemake(TABLE, "--profile", *SLURM_PROFILE.split(), before=before, env=env)

    pd.testing.assert_frame_equal(phasehop.load(TABLE), unbroken, check_exact=True)
    assert Path("submitted.txt").read_text().split() == ["CANCELLED", "COMPLETED"]
    (log,) = Path("results/logs/shards").iterdir()
    assert 30 <= int(re.search(r"goes on from its saved state, at about (\d+)%", log.read_text())[1]) < 100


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
        assert planned.runtime(shard, 3) == planned.runtime(shard, 20) == 4 * planned.runtime(shard, 1)


def refusing(message):
    return f"echo '{message}' >&2; exit 1"


GONE = refusing("Following jobs do not exist: 7")


@pytest.mark.parametrize(
    ("scripts", "status"),
    [
        ({"qstat": "echo '    job_state = Q'"}, "running"),
        ({"qstat": "printf 'job_state = Q\\nExit_status = -3\\n'"}, "running"),  # requeued
        ({"qstat": "[ $1 = -x ] && printf 'job_state = F\\nExit_status = 0\\n'"}, "success"),
        ({"qstat": "[ $1 = -x ] && echo 'job_state = F'"}, "failed"),  # deleted while it waited
        ({"qstat": "printf 'job_state = C\\nexit_status = -11\\n'"}, "failed"),
        ({"qstat": refusing("qstat: Unknown Job Id 7.server")}, "success"),  # so its output decides
        ({"qstat": refusing("qstat: PBS is not configured to maintain job history")}, "success"),
        ({"qstat": refusing("qstat: cannot connect to server (errno=111)")}, "running"),
        ({"qstat": "false"}, "running"),
        ({"qstat": "echo '7 0.5 job me r 01/02/2026'; echo '8 0.5 job me Eqw'", "qacct": "false"}, "running"),
        ({"qstat": "echo '7 0.5 job me Eqw 01/02/2026'", "qacct": "false"}, "failed"),
        ({"qstat": refusing("error: unable to contact qmaster"), "qacct": "false"}, "running"),
        ({"qstat": GONE, "qacct": "false"}, "success"),
        ({"qstat": GONE, "qacct": "printf 'failed 0\\nexit_status 0\\n'"}, "success"),
        ({"qstat": GONE, "qacct": "printf 'failed 100 : after job\\nexit_status 137 (Killed)\\n'"}, "failed"),
        ({"squeue": "echo PREEMPTED"}, "failed"),
        ({"squeue": "echo REQUEUED"}, "running"),
        ({"squeue": "echo COMPLETED"}, "success"),
        ({"squeue": refusing("slurm_load_jobs error: Invalid job id specified")}, "success"),
        ({"squeue": refusing("slurm_load_jobs error: Unable to contact slurm controller")}, "running"),
    ],
)
def test_status_scripts_read_pbs_torque_sge_and_slurm(project, tmp_path, scripts, status):
    path = install(tmp_path / "bin", scripts | {"qdel": "touch deleted"})
    script = "profiles/generic/slurm-status.sh" if "squeue" in scripts else "profiles/generic/status.sh"
    assert subprocess.check_output([script, "7"], env={"PATH": path}, text=True) == f"{status}\n"
    assert Path("deleted").exists() == ("'7 0.5 job me Eqw" in scripts.get("qstat", ""))


def test_sge_is_asked_for_the_memory_of_one_slot(project, tmp_path):
    (line,) = re.findall("# SGE: +(.*)", Path("profiles/generic/config.yaml").read_text())
    command = line.format(threads=4, resources=SimpleNamespace(mem_mb=3202, runtime=6))
    path = install(tmp_path / "bin", {"qsub": 'echo "$@"'})
    assert "-pe smp 4 -l mem_free=801M," in subprocess.check_output(command, shell=True, env={"PATH": path}, text=True)


def test_partitions_that_cancel_preempted_jobs_are_found(tmp_path, monkeypatch):
    listed = "PartitionName=safe PreemptMode=REQUEUE State=UP\nPartitionName=spare PreemptMode=GANG,CANCEL State=UP"
    monkeypatch.setenv("PATH", install(tmp_path / "bin", {"scontrol": f"echo '{listed}'"}))
    for executor, found in (("slurm", ["spare"]), ("cluster-generic", [])):
        assert partitions_that_cancel(SimpleNamespace(executor_plugin=SimpleNamespace(name=executor))) == found
