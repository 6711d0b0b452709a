# PBS or SGE: install phasehop with its extra 'cluster', then `snakemake --profile` with this folder.
# The rules set each job's time (in minutes), memory and cores. Add your queue or account to the qsub line.
executor: cluster-generic

# PBS Pro and OpenPBS. For Torque or SGE, put that line in its place.
cluster-generic-submit-cmd: qsub -V -j oe -o .snakemake/log -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
# Torque: qsub -V -j oe -o .snakemake/log -l nodes=1:ppn={threads},mem={resources.mem_mb}mb,walltime={resources.runtime}:00
# SGE:    qsub -terse -V -cwd -S /bin/sh -j y -o .snakemake/log -pe smp {threads} -l mem_free=$(({resources.mem_mb} / {threads} + 1))M,h_rt=0:{resources.runtime}:0
# (SGE counts memory for each slot.)

cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: qdel

# For a Slurm partition with PreemptMode=CANCEL, put these three lines in place of those above.
# cluster-generic-submit-cmd: sbatch --parsable -o .snakemake/log/%j.log -c {threads} --mem {resources.mem_mb} -t {resources.runtime}
# cluster-generic-status-cmd: slurm-status.sh
# cluster-generic-cancel-cmd: scancel

max-status-checks-per-second: 2
jobs: 100              # in the queue at once
local-cores: 2         # for tables and figures, which are made where you start Snakemake
retries: 2             # each goes on from the saved progress; the first two double the time and memory
latency-wait: 60       # seconds for a finished file to appear on a shared disk
keep-going: true
rerun-incomplete: true
default-resources:
  runtime: 60          # for rules of your own that set none
