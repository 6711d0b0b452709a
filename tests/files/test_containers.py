"""Files that hold several things, or hold them packed: archives, workbooks and MATLAB's workspaces."""

import bz2
import gzip
import lzma
import struct
import tracemalloc
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from files.writers import INPUTS, both_ways, edges, tarred, version_7_3, written, zipped
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network

CHAIN = np.array([[0, 0, 0], [0.5, 0, 0], [0, 2, 0]])
NAMED_CHAIN = {("a", "b"): 0.5, ("b", "c"): 2}
CSV = "from,to,weight\na,b,0.5\nb,c,2\n"
BRAIN = {
    "brain/weights.txt.bz2": bz2.compress(b"0 0 0\n0.5 0 0\n0 2 0\n"),
    "brain/tract_lengths.txt": "0 0 0\n30 0 0\n0 40 0\n",
    "brain/centres.txt": "a 1 2 3\n b 4 5 6\n c 7 8 9\n",
}


def workspace(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_any_input_may_be_compressed(save, suffix, module):
    ring = save(module.compress((INPUTS / "ring.adjlist").read_bytes()), ".ADJLIST" + suffix)
    assert read_network(ring, directed=True).matrix.nnz == 10
    two_streams = module.compress(b"omega\n1\n") + module.compress(b"2\n")
    assert read_frequencies(save(two_streams, suffix)).values.tolist() == [1, 2]
    assert read_curve(save(module.compress(b"0,0\n1,0.5\n"), suffix))[1].tolist() == [0, 0.5]
    with pytest.raises(InputError, match="cut short"):
        read_network(save(module.compress(CSV.encode())[:-6], suffix), directed=True)


def test_the_member_of_an_archive(save):
    clutter = {"README.txt": "x", "data/readme.html": "x", "__MACOSX/._edges.csv": "x"}
    assert edges(read_network(save(zipped({"data/edges.csv": CSV, **clutter})), True)) == NAMED_CHAIN
    both = save(zipped({"data/edges.csv": CSV, "data/omega.csv": "1\n2\n3\n"}))
    with pytest.raises(InputError, match=r"edges\.csv.*omega\.csv.*Set variable"):
        read_network(both, True)
    for name in ("data/edges.csv", "edges.csv", "edges"):
        assert edges(read_network(both, True, variable=name)) == NAMED_CHAIN
    assert read_frequencies(both, variable="omega").values.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"no member 'data/edge\.csv'. Did you mean"):
        read_network(both, True, variable="data/edge.csv")


def test_a_download_from_konect(save):
    members = {"x/out.x": "% sym unweighted\n1 2\n", "x/meta.x": "name: x", "x/ent.x.name": "a\nb\n", "x/README.x": ""}
    assert edges(read_network(save(bz2.compress(tarred(members)), ".tar.bz2"))) == both_ways({("1", "2"): 1})


def test_the_virtual_brain(save):
    path = save(zipped(BRAIN), ".zip")
    assert edges(read_network(path)) == NAMED_CHAIN
    assert edges(read_network(path, variable="tract_lengths")) == {("a", "b"): 30, ("b", "c"): 40}
    with pytest.raises(InputError, match=r"centres\.txt: it names 1 regions, but the matrix has 3"):
        read_network(save(zipped(BRAIN | {"brain/centres.txt": "a 1 2 3\n"})))


@pytest.mark.parametrize("name", ["book.ods", "book.xls"])
def test_workbooks_from_libreoffice(name):
    """The sheets are a read-me, a matrix with a formula, and three hidden ones."""
    path = INPUTS / name
    assert edges(read_network(path, directed=True)) == NAMED_CHAIN
    found = edges(read_network(path, directed=True, sheet="gaps"))
    assert found == {("a  b", "c"): 2 * 0.123456789, ("c", "d"): 0.5}
    with pytest.raises(InputError, match=r"row 2.*#DIV/0!"):
        read_network(path, directed=True, sheet="error")
    with pytest.raises(InputError, match=r"row 2.*#DATE!"):
        read_network(path, directed=True, sheet="date")


def test_an_xls_file_whose_sectors_run_in_a_circle(save):
    data = bytearray((INPUTS / "small.xls").read_bytes())
    assert edges(read_network(save(bytes(data)), directed=True)) == NAMED_CHAIN
    (table_sector,) = struct.unpack_from("<i", data, 60)  # where the table of short sectors is
    struct.pack_into("<i", data, 512 * (table_sector + 1) + 4, 0)  # The second now leads back to the first.
    with pytest.raises(InputError, match="run in a circle"):
        read_network(save(bytes(data)))


def test_ods_from_pandas():
    assert edges(read_network(INPUTS / "pandas.ods", directed=True)) == NAMED_CHAIN


def test_a_workspace_with_an_object():
    network = read_network(INPUTS / "matrix-and-object.mat")
    assert network.matrix.toarray().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_structs_and_frequencies_in_a_workspace(save):
    problem = {"A": sparse.csc_array(CHAIN), "name": "chain", "aux": {"omega": [0.1, 0.2, 0.3]}}
    cells = np.array(["a", 1], dtype=object)
    for path in (save(workspace(Problem=problem, cells=cells), ".mat"), INPUTS / "struct-v7.3.mat"):
        assert (read_network(path, directed=True).matrix.toarray() == CHAIN).all()
        assert read_frequencies(path).values.tolist() == [0.1, 0.2, 0.3]


def test_a_matrix_outside_a_struct_comes_first(save):
    path = save(workspace(A=np.eye(2), old={"A": np.eye(3)}), ".mat")
    assert read_network(path).matrix.shape == (2, 2)
    assert read_network(path, variable="old.A").matrix.shape == (3, 3)


def test_sparse_and_compressed_arrays_in_version_7_3(save):
    def fill(file):
        group = file.create_group("A")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(3))
        group.update(data=[0.5, 2], ir=np.uint64([1, 2]), jc=np.uint64([0, 1, 2, 2]))
        dense = file.create_dataset("B/dense", data=CHAIN.T, chunks=(2, 2), compression="gzip", fletcher32=True)
        dense.attrs["MATLAB_class"] = np.bytes_("double")
        file["elsewhere"] = h5py.ExternalLink("other.mat", "/B")

    for variable in ("A", "B.dense"):
        network = read_network(save(version_7_3(fill), ".mat"), directed=True, variable=variable)
        assert (network.matrix.toarray() == CHAIN).all()


def test_a_matpower_case_in_a_workspace(save):
    case = {"baseMVA": 100, "bus": np.ones((13, 13)), "branch": np.ones((20, 13))}
    with pytest.raises(InputError, match=r"MATPOWER.*writematrix"):
        read_network(save(workspace(mpc=case), ".mat"))


def test_objects_beside_arrays_in_an_npz_file(save):
    names = np.array(["a", "b", "c"])
    path = save(written(lambda file: np.savez(file, A=CHAIN, omega=[1, 2, 3], names=names, info={"by": "me"})))
    assert (read_network(path, directed=True).matrix.toarray() == CHAIN).all()
    assert read_frequencies(path).values.tolist() == [1, 2, 3]


LIMIT = 2**20
TOO_MUCH = 16 * LIMIT


def understated(archive):
    """A zip archive whose only member claims to be 100 bytes long."""
    return archive.replace(struct.pack("<I", TOO_MUCH), struct.pack("<I", 100))


def ods_with(row):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("table", "office"))
    return zipped({"mimetype": "", "content.xml": f"<table:table {spaces}>{row}</table:table>"})


BOMBS = {
    "gzip": lambda: gzip.compress(bytes(TOO_MUCH)),
    "bzip2": lambda: bz2.compress(bytes(TOO_MUCH)),
    "xz": lambda: lzma.compress(bytes(TOO_MUCH), preset=0),
    "zip": lambda: zipped({"a.csv": bytes(TOO_MUCH)}),
    "zip that understates": lambda: understated(zipped({"a.csv": bytes(TOO_MUCH)})),
    "gzip in zip": lambda: zipped({"a.csv.gz": gzip.compress(bytes(TOO_MUCH))}),
    "npz": lambda: written(lambda file: np.savez_compressed(file, np.zeros(TOO_MUCH // 8))),
    "xlsx": lambda: zipped({"[Content_Types].xml": "", "xl/workbook.xml": bytes(TOO_MUCH)}),
    "ods text": lambda: ods_with(
        f'<table:table-row table:number-rows-repeated="{TOO_MUCH // 1000}">'
        f'<table:table-cell office:string-value="{"x" * 1000}"/><table:table-cell office:string-value="y"/>'
        "</table:table-row>"
    ),
    "ods cells": lambda: ods_with(
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1000" office:string-value="x"/></table:table-row>'
    ),
    "parquet": lambda: written(pd.DataFrame({"from": ["x" * 1000] * (TOO_MUCH // 1000), "to": "y"}).to_parquet),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_what_unpacks_past_the_limit_is_refused_unkept(save, monkeypatch, kind):
    path = save(BOMBS[kind]())
    monkeypatch.setattr(limits, "FILE_BYTES", LIMIT)
    assert path.stat().st_size < LIMIT
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"unpacked size|number of cells"):
            read_network(path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < TOO_MUCH / 2


def test_workspaces_are_limited_too(save, monkeypatch):
    def fill(file):
        array = file.create_dataset("A", shape=(10_000, 10_000), dtype=float, compression="gzip")
        array.attrs["MATLAB_class"] = np.bytes_("double")

    with pytest.raises(InputError, match="unpacked size in bytes is 800,000,000"):
        read_network(save(version_7_3(fill), ".mat"))
    monkeypatch.setattr(limits, "FILE_BYTES", LIMIT)
    with pytest.raises(InputError, match="unpacked size"):
        read_network(save(workspace(A=np.zeros((500, 500))), ".mat"))


def test_archives_that_are_not_unpacked(save):
    with pytest.raises(InputError, match="another method than deflate"):
        read_network(save(zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2)))
    nested = CSV.encode()
    for _ in range(5):
        nested = gzip.compress(nested)
    with pytest.raises(InputError, match="nested too deeply"):
        read_network(save(nested))
