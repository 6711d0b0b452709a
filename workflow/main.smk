# The phasehop workflow: config → shards → tables → figures → paper.

import re
import sys
from pathlib import Path

from snakemake.utils import min_version

from phasehop.sweep.workflow import Sweep

min_version("9.27")

sweep = Sweep(workflow, config)
OUT = sweep.outdir
PAPER_EXTRAS = []  # files that further rules make for the manuscript


report: "report/workflow.rst"


wildcard_constraints:
    study="|".join(map(re.escape, sweep.study_names)),
    shard=sweep.shard_pattern,


rule build_results:
    input:
        sweep.targets(),
    localrule: True


include: "rules/shards.smk"
include: "rules/tables.smk"
include: "rules/figures.smk"
include: "rules/paper.smk"
