"""The figures and the PDF build from any tables, and Snakemake runs them only for the paper's config."""

import json
import re
import subprocess
import sys

import make
import numpy as np
import pytest
import yaml
from matplotlib.collections import QuadMesh
from matplotlib.lines import Line2D
from matplotlib.text import Text
from pypdf import PdfReader
from replication.figures import FIGURES
from replication.studies import STUDIES, Tables

from phasehop.errors import InputError
from phasehop.publish.artifacts import build_manuscript
from phasehop.publish.exports import export_numbers
from phasehop.store.lineage import read_provenance


def planned_jobs(project, *arguments):
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--cores", "1", *arguments]
    done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def printed(project):
    results = project.source.results
    make.STAGES["claims"](results, print)
    export_numbers(results, print)
    build_manuscript(results, project.folder / "workflow/paper/paper.typ", [])
    return "".join("".join(page.extract_text() for page in PdfReader(results.paper / "paper.pdf").pages).split())


def test_a_changed_parameter_reaches_the_pdf(project):
    results = project.source.results
    assert "rule compute_shard" not in planned_jobs(project, "--forcerun", "draw_paper_figures", "build_manuscript")
    make.STAGES["figures"](results, print)
    before = printed(project)
    for name in FIGURES:
        assert all(read_provenance(results.paper / f"{name}.{suffix}")["parents"] for suffix in ("png", "pdf"))
    assert read_provenance(results.paper / "claims.csv")["parents"]

    config = yaml.safe_load(project.config.read_text())
    (case,) = (case for case in config["studies"]["pair_steady"]["cases"] if case["label"] == "drifting")
    case["kappa"] = 0.1375
    project.config.write_text(yaml.safe_dump(config, sort_keys=False))
    project.compute()
    after = printed(project)
    peak = json.loads((results.paper / "numbers.json").read_bytes())["numbers"]["peakR"]["text"]
    for text in ("0.1375", peak):
        assert text in after
        assert text not in before


def drawn_values(figure, values):
    """Those of the `values` that are the height of a point on a line, or the shade of a cell in a map."""
    drawn = [np.ravel(line.get_ydata()) for line in figure.findobj(Line2D)]
    drawn += [np.ravel(mesh.get_array()) for mesh in figure.findobj(QuadMesh)]
    return values.intersection(np.concatenate(drawn).tolist())


def named_m(figure):
    """The values of m in its legends and titles."""
    return {int(m) for text in figure.findobj(Text) for m in re.findall(r"\$m\$ = (\d+)", text.get_text())}


@pytest.mark.parametrize("name", FIGURES)
def test_figures_follow_other_values(tables, name):
    """No figure looks for a particular m or κ, or needs more than one of them."""
    draw = FIGURES[name]
    columns = ("R", "rho", "Q", "tau_nu")
    values = {value for rows in tables.frames.values() for y in columns if y in rows for value in rows[y].dropna()}
    values -= {0, 1}  # ticks stand there too
    others = {study: rows.assign(m=rows["m"] + 1, kappa=1.1 * rows["kappa"]) for study, rows in tables.frames.items()}
    usual, moved = draw(tables), draw(Tables(others))
    assert drawn_values(moved, values) == drawn_values(usual, values)
    assert drawn_values(usual, values) or name == "fig11"  # which shows only differences between engines
    assert named_m(moved) == {m + 1 for m in named_m(usual)}

    largest = {study: rows[rows["m"] == rows["m"].max()] for study, rows in others.items()}
    sparse = draw(Tables(largest))
    sparse.draw_without_rendering()
    assert named_m(sparse) <= {m for rows in largest.values() for m in rows["m"]}


def test_another_config_runs_only_its_own_studies(project):
    assert "draw_paper_figures" in planned_jobs(project)
    jobs = planned_jobs(project, "--configfile", "workflow/examples/quick.yaml")
    assert "rule compute_shard" in jobs
    assert not any(rule in jobs for rule in ("draw_paper_figures", "check_claims", "build_manuscript"))


def test_a_missing_study_is_named(project):
    results = project.source.results
    assert set(STUDIES) == set(project.source.config.studies)
    results.points("onset").unlink()
    with pytest.raises(InputError, match="needs the study 'onset'"):
        Tables.load(results)
