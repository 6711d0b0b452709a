# `snakemake --cores all` rebuilds the paper from config.yaml.
# With `--configfile mine.yaml`, it runs only the studies in that file.


include: "workflow/main.smk"


rule all:
    input:
        rules.build_results.input,
