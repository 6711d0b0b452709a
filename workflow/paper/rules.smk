# The replication's figures and claims. They read the studies' tables, so editing them simulates nothing.

FIGURES = [f"fig{number}" for number in range(1, 12)]
MAKE = [sys.executable, str(PAPER / "make.py")]
SHARED_CODE = [PAPER / "make.py", *sorted(PAPER.glob("replication/*.py"))]


rule draw_paper_figures:
    input:
        tables=sweep.study_files("points.parquet"),
        code=[*SHARED_CODE, *sorted(PAPER.glob("replication/figures/*.py"))],
    output:
        pdf=sweep.paper_files(*(f"{name}.pdf" for name in FIGURES)),
        png=[
            report(
                f"{OUT}/paper/{name}.png",
                caption=f"captions/{name}.rst",
                category="Paper figures",
                labels={"figure": f"{number:02}"},
            )
            for number, name in enumerate(FIGURES, 1)
        ],
    log:
        f"{OUT}/logs/paper/figures.log",
    priority: 1
    localrule: True
    conda:
        sweep.environment
    params:
        plot_code=sweep.plot_code,
    shell:
        "{MAKE:q} figures {OUT:q} {log:q} {input.code:q}"


rule check_claims:
    input:
        tables=sweep.study_files("points.parquet"),
        code=[*SHARED_CODE, *sorted(PAPER.glob("replication/claims/*.py"))],
    output:
        parquet=sweep.paper_files("claims.parquet", "checks.parquet", "facts.parquet"),
        csv=[
            report(
                f"{OUT}/paper/{name}.csv",
                caption=f"captions/{name}.rst",
                category="Paper",
                labels={"file": f"{name}.csv"},
            )
            for name in ("claims", "checks", "facts")
        ],
    log:
        f"{OUT}/logs/paper/claims.log",
    localrule: True
    conda:
        sweep.environment
    shell:
        "{MAKE:q} claims {OUT:q} {log:q} {input.code:q}"


PAPER_EXTRAS += [*rules.draw_paper_figures.output, *rules.check_claims.output]
