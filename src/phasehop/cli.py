"""The `phasehop` command. Snakemake runs the sweeps; this starts, checks and audits them."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import phasehop
from phasehop.errors import InputError, explain
from phasehop.store.locations import Results

app = typer.Typer(
    help="Kuramoto oscillators with discrete phases. Run sweeps with `snakemake --cores all`.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
Outdir = Annotated[Path, Argument(help="The config's outdir.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(phasehop.__version__)
        raise typer.Exit


@app.callback()
def _options(version: Annotated[bool, Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR")] = Path(),
    paper: Annotated[bool, Option("--paper", help="Add a Typst manuscript, also to an existing project.")] = False,
) -> None:
    """Start a project: a config, a Snakefile and cluster profiles."""
    from phasehop.sweep.scaffold import create_project

    for path in create_project(folder, paper):
        print(f"wrote {path}")
    print("Next, in that folder: snakemake --cores all")


@app.command()
def check(config: Annotated[Path, Argument()] = Path("config.yaml")) -> None:
    """Validate a config, say how its files were read, and estimate the work that is left. Nothing is written."""
    from rich.console import Console
    from rich.table import Table

    from phasehop.config.source import read_config
    from phasehop.sweep.plan import make_plan
    from phasehop.sweep.summary import file_notes, study_rows

    plan = make_plan(read_config(config))
    for line in (*file_notes(plan), *plan.faults.values()):
        print(line)
    heads, *rows = study_rows(plan)
    table = Table(box=None, pad_edge=False)
    for k, head in enumerate(heads):
        table.add_column(head, justify="left" if k < 2 else "right")
    for row in rows:
        table.add_row(*row)
    Console(width=160).print(table)
    print(f"{config} is valid.")
    if {"\0", "\ufffd"} & set(config.read_bytes().decode(errors="replace")):
        print(f"Snakemake's --configfile reads only UTF-8. Run this one with: --config configfile={config}")


@app.command()
def provenance(
    file: Annotated[Path, Argument(help="A figure, table, shard or PDF that the workflow wrote.")],
    every: Annotated[bool, Option("--all", help="Show every run of each shard, not just the first three.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print JSON instead of YAML.")] = False,
) -> None:
    """Print where a file came from, down to its shards."""
    import yaml

    from phasehop.sweep.summary import lineage

    record = lineage(file / "points.parquet" if file.is_dir() else file, None if every else 3)
    if as_json:
        print(json.dumps(record, indent=1))
    else:
        print(yaml.safe_dump(record, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120), end="")


@app.command()
def verify(
    outdir: Outdir = Path("results"),
    sample: Annotated[int, Option(min=0, help="Runs of each study to recompute.")] = 3,
    seconds: Annotated[float, Option(min=0, help="Estimated time to spend on each study, at most.")] = 60,
) -> None:
    """Check checksums and completeness, and recompute a sample of runs. Exits with 1 on any difference."""
    from phasehop.sweep import audit

    different = False
    for fault in audit.verify(Results(outdir), sample, seconds, print):
        print(f"DIFFERENT: {fault}")
        different = True
    if different:
        raise InputError(f"{outdir} is not as recorded. Delete the file at the start of each line, and run snakemake.")
    print(f"{outdir} is as recorded.")


@app.command()
def prune(
    outdir: Outdir = Path("results"),
    delete: Annotated[bool, Option("--delete", help="Delete the files, instead of listing them.")] = False,
) -> None:
    """List, or delete, the shards that no study folder uses any more."""
    from phasehop.sweep.prune import unused_files

    files = unused_files(Results(outdir))
    size = sum(path.stat().st_size for path in files) / 2**20
    for path in files:
        print(path)
        if delete:
            path.unlink()
    print(f"{len(files)} files, {size:.1f} MB: " + ("deleted." if delete else "add --delete to delete them."))


@app.command("export-sbml")
def export_sbml(
    config: Annotated[Path, Argument()] = Path("config.yaml"),
    study: Annotated[str | None, Option(help="The study to take the model from, if there are several.")] = None,
    where: Annotated[list[str] | None, Option(help="Pick a point of its grid, as in --where m=20.")] = None,
    output: Annotated[Path, Option("--output", "-o")] = Path("model.xml"),
) -> None:
    """Write one of a study's models as SBML Level 3. It needs the extra 'sbml'."""
    from phasehop.sweep.pick import export_point

    export_point(config, study, where or [], output)
    print(f"wrote {output}")


@app.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    from phasehop.config.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def main() -> None:
    try:
        app()
    except (InputError, OSError) as error:
        sys.exit(f"phasehop: {explain(error)}")
