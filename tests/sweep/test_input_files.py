"""Input files on their way through `check` and a sweep, which reads copies under other names."""

import bz2
import gzip
import json
import os
import subprocess
import sys

import pytest
from files.writers import INPUTS, tarred, zipped

import phasehop as ph

TYPED = "source,target,weight,Type\na,b,1,chemical\na,b,2,electrical\nb,c,4,chemical\n"


def test_copies_are_read_as_the_files_are(project):
    """Each case is the path of three nodes, in a file whose name or packing matters."""
    path = {"nodes": [{"id": name} for name in "éóú"], "links": [{"source": "ó", "target": end} for end in "éú"]}
    files = {
        "path.ADJLIST.gz": gzip.compress(b"1 0 2\n"),
        "out.path": b"% bip unweighted\n1 1\n2 1\n",
        "path.tar.bz2": bz2.compress(tarred({"path/out.path": "% sym unweighted\n1 2\n2 3\n", "path/ent.x": "a"})),
        "path.sif": b"b pp a c\n",
        "path.zip": zipped({"weights.txt": "0 1 0\n1 0 1\n0 1 0\n", "centres.txt": "a 0\nb 0\nc 0\n"}),
        "path.json": json.dumps(path, ensure_ascii=False).encode("cp1252"),
        "titled.csv": b"A path\n5,6,1\n6,7,1\n",
    }
    for name, content in files.items():
        project.write(content, name)
    project.configure(omega=1, m=4, network=[{"file": name, "directed": False} for name in files])
    output = project.snakemake("results/s/points.parquet")
    expected = ph.measure(
        ph.Model(m=4, omega=1, kappa=1, network=[[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]]), "steady", "exact"
    )
    points = ph.load("results/s")
    assert points.N.tolist() == [3] * len(files)
    assert points.R.tolist() == pytest.approx([expected.R[0]] * len(files), rel=1e-9)
    assert output.count("skipped as a title") == 1
    assert output.index("phasehop: warning: titled.csv: line 1") < output.index("runs are done")


def test_check_warns_once_and_shows_an_edge(project, command):
    project.write(TYPED, "net.csv")
    project.configure(omega=1, m=[3, 4], realizations=2, network={"file": "net.csv", "directed": True})
    output = command("check")
    assert output.count("warning: net.csv: column 'Type'") == output.count("warning") == 1
    assert "b listens to a with weight 3" in output


def test_check_shows_any_name_on_any_terminal(project):
    project.write("from,to\nZoë,b\n", "net.csv")
    project.configure(omega=1, m=4, network={"file": "net.csv", "directed": True})
    check = [sys.executable, "-c", "from phasehop.cli import main; main()", "check"]
    output = subprocess.check_output(check, env=os.environ | {"PYTHONIOENCODING": "ascii"}, text=True)
    assert r"b listens to Zo\xeb" in output


def test_where_is_an_axis(project, command):
    project.write(TYPED, "net.csv")
    where = ["Type=chemical", "Type=electrical", False]
    project.configure(omega=1, m=4, network={"file": "net.csv", "directed": True, "where": where})
    assert "warning" not in command("check")
    assert project.run().N.tolist() == [3, 2, 3]


def test_check_says_how_a_first_row_was_settled(project, command):
    project.write((INPUTS / "numeric-header-omega.csv").read_text(), "omega.csv")
    project.configure(omega={"file": "omega.csv"}, N=3, m=4)
    output = command("check")
    assert "frequencies: 3, from 0.5" in output
    assert "the first row is a header, since there are 3 oscillators" in output
    assert "warning" not in output
    assert project.run().N.tolist() == [3]
