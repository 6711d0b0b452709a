# A shard's name says all that is in it. With no input whose date counts, nothing makes Snakemake redo a finished one.
rule compute_shard:
    input:
        ancient(sweep.parts),  # none, unless other jobs of this rule first share out a heavy run's replicas
    output:
        f"{OUT}/shards/{{shard}}.parquet",
    log:
        f"{OUT}/logs/shards/{{shard}}.log",
    priority: 2  # the long jobs go first, and plots fill the gaps at the end
    conda:
        sweep.environment
    threads: sweep.threads
    resources:
        mem_mb=sweep.mem_mb,
        runtime=sweep.runtime,
    params:
        command=sweep.command("shard"),
    shell:
        "{params.command:q} {log:q} {wildcards.shard} {threads}"
