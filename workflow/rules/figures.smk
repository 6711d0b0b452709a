rule plot_study:
    input:
        points=OUT + "/{study}/points.parquet",
    output:
        pdf=OUT + "/{study}/figure.pdf",
        png=report(
            OUT + "/{study}/figure.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"study": "{study}"},
        ),
    log:
        OUT + "/logs/{study}/plot.log",
    localrule: True
    resources:
        mem_mb=sweep.table_mem_mb,
        runtime=30,
    params:
        caption=sweep.caption,
        plot_code=sweep.plot_code,
        command=sweep.command("plot"),
    shell:
        "{params.command:q} {log:q} {wildcards.study:q}"
