# A shard's name says all that is in it. With no input, nothing makes Snakemake redo a finished one.
rule compute_shard:
    output:
        OUT + "/shards/{shard}.parquet",
    log:
        OUT + "/logs/shards/{shard}.log",
    priority: 2  # the long jobs go first, and plots fill the gaps at the end
    threads: sweep.threads
    resources:
        mem_mb=sweep.mem_mb,
        runtime=sweep.runtime,
    params:
        command=sweep.command("shard"),
    shell:
        "{params.command:q} {log:q} {wildcards.shard} {threads}"
