#!/bin/sh
# Print running, success or failed for the PBS or SGE job $1. Without this, Snakemake waits for ever on a killed job.
#
# "failed" makes Snakemake delete the job's output, so it needs the scheduler's word. A job that the scheduler has
# forgotten is a "success", and its output then decides. While the scheduler doesn't answer, a job is "running".

job=$1
export LC_ALL=C

is_forgotten() {
  echo "$1" | grep -qiE 'unknown job|job has finished|job history|jobs? do(es)? not exist'
}

sge_status() {  # SGE lists a job in qstat until it ends, and in qacct some time after
  if answer=$(qstat -j "$job" 2>&1); then
    if qstat 2> /dev/null | awk -v job="$job" '$1 == job && $5 ~ /E/ { stuck = 1 } END { exit !stuck }'; then
      qdel "$job" > /dev/null 2>&1  # in the state Eqw it would never start, or start beside its retry
      echo failed
    else
      echo running
    fi
  elif ! is_forgotten "$answer"; then
    echo running
  else  # job numbers wrap around, so the last account counts
    qacct -j "$job" 2> /dev/null | awk '
      $1 == "failed" { killed = $2 }
      $1 == "exit_status" { code = $2 }
      END { print (killed != 0 || code != 0 ? "failed" : "success") }'
  fi
}

pbs_status() {  # PBS Pro needs -x for a finished job; Torque takes -x to mean XML
  if answer=$(qstat -f "$job" 2>&1) || answer=$(qstat -x -f "$job" 2>&1); then
    echo "$answer" | awk '
      tolower($1) == "exit_status" { ended = 1; code = $3 }
      $1 == "job_state" { state = $3 }
      END {
        if (state !~ /[CF]/) print "running"
        else print (ended && code == 0 ? "success" : "failed")
      }'
  elif is_forgotten "$answer"; then
    echo success
  else
    echo running
  fi
}

if command -v qacct > /dev/null; then sge_status; else pbs_status; fi
