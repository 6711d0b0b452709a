#!/bin/sh
# As status.sh, for the Slurm job $1. Unlike Snakemake's Slurm executor, it counts a job that stays PREEMPTED as failed.

export LC_ALL=C
if ! answer=$(squeue --noheader --states all --jobs "${1%%;*}" --format %T 2>&1); then
  case $answer in
    *"Invalid job id"*) answer= ;;
    *) answer=UNREACHABLE ;;
  esac
fi
case $answer in
  "" | COMPLETED) echo success ;;
  BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
  *) echo running ;;
esac
