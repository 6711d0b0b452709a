if sweep.has_paper:

    rule export_numbers:
        input:
            plan=sweep.paper_files(".plan.json"),
            tables=sweep.quoted_tables(),
        output:
            json=OUT + "/paper/numbers.json",
            latex=[
                report(path, caption="../report/latex.rst", category="Paper", labels={"file": Path(path).name})
                for path in [OUT + "/paper/numbers.tex", *sweep.exported_tables()]
            ],
        log:
            OUT + "/logs/paper/numbers.log",
        localrule: True
        params:
            command=sweep.command("numbers"),
        shell:
            "{params.command:q} {log:q}"


if sweep.manuscript:

    rule build_manuscript:
        input:
            manuscript=sweep.manuscript,
            sources=sweep.manuscript_sources(),
            numbers=OUT + "/paper/numbers.json",
            studies=sweep.study_files("points.parquet", "figure.pdf"),
            extras=lambda wildcards: PAPER_EXTRAS,
        output:
            report(
                OUT + "/paper/paper.pdf",
                caption="../report/manuscript.rst",
                category="Paper",
                labels={"file": "paper.pdf"},
            ),
        log:
            OUT + "/logs/paper/manuscript.log",
        localrule: True
        params:
            command=sweep.command("manuscript"),
        shell:
            "{params.command:q} {log:q} {input:q}"
