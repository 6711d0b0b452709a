rule merge_study:
    input:
        plan=OUT + "/{study}/.plan.json",
        shards=sweep.shards,
    output:
        points=OUT + "/{study}/points.parquet",
        runs=OUT + "/{study}/runs.parquet",
        csv=report(
            OUT + "/{study}/points.csv",
            caption="../report/table.rst",
            category="Tables",
            labels={"study": "{study}"},
        ),
    log:
        OUT + "/logs/{study}/merge.log",
    localrule: True
    resources:
        mem_mb=sweep.table_mem_mb,
        runtime=30,
    params:
        caption=sweep.caption,
        command=sweep.command("merge"),
    shell:
        "{params.command:q} {log:q} {wildcards.study:q}"
