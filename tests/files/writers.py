"""Networks as other programs write them."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import warnings
import zipfile
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse

INPUTS = Path(__file__).parents[1] / "data" / "inputs"


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def graph(matrix):
    """networkx puts an edge's source in the row, and phasehop in the column."""
    symmetric = (matrix == matrix.T).all()
    return nx.from_numpy_array(matrix.T, create_using=nx.Graph if symmetric else nx.DiGraph)


def as_json(document, file):
    file.write(json.dumps(document).encode())


def as_harwell_boeing(matrix, file):
    text = io.StringIO()
    scipy.io.hb_write(text, sparse.csc_array(matrix))
    file.write(text.getvalue().encode())


def edge_frame(matrix):
    return nx.to_pandas_edgelist(graph(matrix))


def packed_by(module):
    return lambda matrix, file: file.write(module.compress(edge_frame(matrix).to_csv().encode()))


def save_sparse_as(kind):
    def write(matrix, file):
        with warnings.catch_warnings(action="ignore", category=sparse.SparseEfficiencyWarning):
            sparse.save_npz(file, sparse.coo_array(matrix).asformat(kind))

    return write


# By file name: how to write a matrix to a binary stream.
WRITERS = {
    "savetxt.txt": lambda matrix, file: np.savetxt(file, matrix),
    "save.npy": lambda matrix, file: np.save(file, matrix),
    "savez.npz": lambda matrix, file: np.savez_compressed(file, A=matrix, t=np.arange(3)),
    **{f"{kind}.npz": save_sparse_as(kind) for kind in ("csr", "csc", "coo", "bsr", "dia")},
    "sparse.mtx": lambda matrix, file: scipy.io.mmwrite(file, sparse.csr_array(matrix)),
    "dense.mtx": lambda matrix, file: scipy.io.mmwrite(file, matrix),
    "sparse.hb": as_harwell_boeing,
    "dense.mat": lambda matrix, file: scipy.io.savemat(file, {"A": matrix, "n": 3, "note": "x"}),
    "sparse.mat": lambda matrix, file: scipy.io.savemat(file, {"A": sparse.csc_array(matrix)}, do_compression=True),
    "version4.mat": lambda matrix, file: scipy.io.savemat(file, {"A": matrix}, format="4"),
    "edgelist.txt": lambda matrix, file: nx.write_edgelist(graph(matrix), file),
    "weighted_edgelist.txt": lambda matrix, file: nx.write_weighted_edgelist(graph(matrix), file),
    "adjlist.txt": lambda matrix, file: nx.write_adjlist(graph(matrix), file),
    "multiline_adjlist.txt": lambda matrix, file: nx.write_multiline_adjlist(graph(matrix), file),
    "networkx.graphml": lambda matrix, file: nx.write_graphml(graph(matrix), file),
    "networkx.gml": lambda matrix, file: nx.write_gml(graph(matrix), file),
    "networkx.gexf": lambda matrix, file: nx.write_gexf(graph(matrix), file),
    "networkx.net": lambda matrix, file: nx.write_pajek(graph(matrix), file),
    "networkx.g6": lambda matrix, file: nx.write_graph6(graph(matrix), file),
    "networkx.s6": lambda matrix, file: nx.write_sparse6(graph(matrix), file),
    "node_link.json": lambda matrix, file: as_json(nx.node_link_data(graph(matrix)), file),
    "adjacency.json": lambda matrix, file: as_json(nx.adjacency_data(graph(matrix)), file),
    "cytoscape.json": lambda matrix, file: as_json(nx.cytoscape_data(graph(matrix)), file),
    "matrix.csv": lambda matrix, file: pd.DataFrame(matrix).to_csv(file),
    "no_index.csv": lambda matrix, file: pd.DataFrame(matrix).to_csv(file, index=False),
    "matrix.xlsx": lambda matrix, file: pd.DataFrame(matrix).to_excel(file),
    "matrix.json": lambda matrix, file: pd.DataFrame(matrix).to_json(file),
    "values.json": lambda matrix, file: as_json(matrix.tolist(), file),
    "matrix.parquet": lambda matrix, file: pd.DataFrame(matrix).to_parquet(file),
    "edges.csv": lambda matrix, file: edge_frame(matrix).to_csv(file),
    "edges.xlsx": lambda matrix, file: edge_frame(matrix).to_excel(file),
    "edges.json": lambda matrix, file: edge_frame(matrix).to_json(file),
    "records.json": lambda matrix, file: edge_frame(matrix).to_json(file, orient="records"),
    "edges.parquet": lambda matrix, file: edge_frame(matrix).to_parquet(file),
    "edges.csv.gz": packed_by(gzip),
    "edges.csv.bz2": packed_by(bz2),
    "edges.csv.xz": packed_by(lzma),
    "edges.zip": lambda matrix, file: file.write(zipped({"edges.csv": edge_frame(matrix).to_csv()})),
    "edges.tar": lambda matrix, file: file.write(tarred({"edges.csv": edge_frame(matrix).to_csv()})),
}
# Each of these is read in a process of its own, which takes a third of a second.
SLOW = [name for name in WRITERS if name.endswith(".mat")]
QUICK = [name for name in WRITERS if name not in SLOW]


def storable(matrix, name):
    """The matrix without what the format can't hold."""
    if name.endswith((".g6", ".s6")):
        return ((matrix + matrix.T > 0) & ~np.eye(len(matrix), dtype=bool)).astype(float)
    if name == "adjlist.txt":
        return (matrix > 0).astype(float)
    if name in ("matrix.json", "edges.json", "records.json"):  # pandas keeps ten decimals.
        return np.ceil(np.minimum(matrix, 1e6) * 8) / 8
    return matrix


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def tarred(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return stream.getvalue()


def version_7_3(fill):
    """A MATLAB 7.3 file: HDF5 behind a banner. `fill` is given the open file."""
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


def edges(network):
    """The weights by source and target."""
    names = network.labels
    return {(names[j], names[i]): weight for (i, j), weight in network.matrix.todok().items()}


def both_ways(weights):
    return weights | {(target, source): weight for (source, target), weight in weights.items()}


def file_of(matrix, name):
    return written(lambda file: WRITERS[name](storable(matrix, name), file))


def random_matrix(seed, symmetric=False):
    """Weights over 16 orders of magnitude, on top of a ring, so that every node has an edge."""
    rng = np.random.default_rng(seed)
    n = rng.integers(6, 14)
    matrix = 10 ** rng.uniform(-8, 8, (n, n)) * (rng.random((n, n)) < 0.3) + np.roll(np.eye(n), 1, 0)
    return matrix + matrix.T if symmetric else matrix
