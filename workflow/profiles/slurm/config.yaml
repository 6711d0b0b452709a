# Slurm: install phasehop with its extra 'slurm', then `snakemake --profile` with this folder.
# The rules set each job's time, memory and cores. Only your site's settings belong here.
# If your partition has PreemptMode=CANCEL, use the generic profile: this executor waits for ever on such a job.
executor: slurm
jobs: 100              # in the queue at once
local-cores: 2         # for tables and figures, which are made where you start Snakemake
retries: 2             # each goes on from the saved progress; the first two double the time and memory
latency-wait: 60       # seconds for a finished file to appear on a shared disk
keep-going: true
rerun-incomplete: true

# default-resources:
#   slurm_account: my-project
#   slurm_partition: compute

# On a cluster without an accounting database:
# slurm-no-account: true
# slurm-status-command: squeue
