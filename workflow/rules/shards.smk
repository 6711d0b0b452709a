# A shard's name says all that is in it. With no input and no params, nothing makes Snakemake redo a finished one.
rule compute_shard:
    output:
        OUT + "/shards/{shard}.parquet",
    log:
        OUT + "/logs/shards/{shard}.log",
    threads: sweep.threads
    resources:
        mem_mb=sweep.mem_mb,
        runtime=sweep.runtime,
    shell:
        "{JOB:q} shard {OUT:q} {log:q} {wildcards.shard} {threads}"
