# `snakemake --cores all` rebuilds the paper from config.yaml.
# With `--configfile mine.yaml`, it runs only the studies in that file.


include: "workflow/main.smk"


PAPER = Path(workflow.basedir, "workflow/paper")

if sweep.manuscript and sweep.manuscript.resolve() == (PAPER / "paper.typ").resolve():

    include: "workflow/paper/rules.smk"


rule all:
    input:
        rules.build_results.input,
        PAPER_EXTRAS,
