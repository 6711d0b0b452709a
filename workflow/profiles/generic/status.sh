#!/bin/sh
# Print running, success or failed for the PBS or SGE job $1. Without this, Snakemake waits for ever on a killed job.

record() {
  if command -v qacct; then  # SGE lists a job in qstat until it ends, and in qacct soon after
    qstat -j "$1" || qacct -j "$1"
  else  # PBS Pro needs -x for a finished job; Torque takes -x to mean XML
    qstat -f "$1" || qstat -x -f "$1"
  fi 2> /dev/null
}

for pause in 5 25 0; do  # the server may be busy, or its accounts late
  if found=$(record "$1"); then
    echo "$found" | awk '
      tolower($1) == "exit_status" { ended = 1; code = ($2 == "=" ? $3 : $2) }
      $1 == "job_state" { state = $3 }
      $1 == "failed" && $2 != 0 { killed = 1 }
      END {
        if (state ? state !~ /[CF]/ : !ended) print "running"
        else print (ended && code == 0 && !killed ? "success" : "failed")
      }'
    exit
  fi
  sleep "$pause"
done
echo failed
