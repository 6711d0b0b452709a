"""Networks as other programs write them."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def graph(matrix):
    """networkx puts an edge's source in the row, and phasehop in the column."""
    symmetric = (matrix == matrix.T).all()
    return nx.from_numpy_array(matrix.T, create_using=nx.Graph if symmetric else nx.DiGraph)


# By file name: how to write a matrix to a binary stream.
WRITERS = {
    "savetxt.txt": lambda matrix, file: np.savetxt(file, matrix),
    "save.npy": lambda matrix, file: np.save(file, matrix),
    "savez.npz": lambda matrix, file: np.savez_compressed(file, A=matrix, t=np.arange(3)),
    "save_npz.npz": lambda matrix, file: sparse.save_npz(file, sparse.csr_array(matrix)),
    "sparse.mtx": lambda matrix, file: scipy.io.mmwrite(file, sparse.csr_array(matrix)),
    "dense.mtx": lambda matrix, file: scipy.io.mmwrite(file, matrix),
    "dense.mat": lambda matrix, file: scipy.io.savemat(file, {"A": matrix, "n": 3, "note": "x"}),
    "sparse.mat": lambda matrix, file: scipy.io.savemat(file, {"A": sparse.csc_array(matrix)}, do_compression=True),
    "edgelist.txt": lambda matrix, file: nx.write_edgelist(graph(matrix), file),
    "weighted_edgelist.txt": lambda matrix, file: nx.write_weighted_edgelist(graph(matrix), file),
    "networkx.graphml": lambda matrix, file: nx.write_graphml(graph(matrix), file),
    "networkx.gml": lambda matrix, file: nx.write_gml(graph(matrix), file),
    "matrix.csv": lambda matrix, file: pd.DataFrame(matrix).to_csv(file),
    "edges.csv": lambda matrix, file: nx.to_pandas_edgelist(graph(matrix)).to_csv(file),
    "matrix.xlsx": lambda matrix, file: pd.DataFrame(matrix).to_excel(file),
}
# Each of these is read in a process of its own, which takes a third of a second.
SLOW = [name for name in WRITERS if name.endswith(".mat")]
QUICK = [name for name in WRITERS if name not in SLOW]


def file_of(matrix, name):
    return written(lambda file: WRITERS[name](matrix, file))


def random_matrix(seed, symmetric=False):
    """Weights over 16 orders of magnitude, on top of a ring, so that every node has an edge."""
    rng = np.random.default_rng(seed)
    n = rng.integers(6, 14)
    matrix = 10 ** rng.uniform(-8, 8, (n, n)) * (rng.random((n, n)) < 0.3) + np.roll(np.eye(n), 1, 0)
    return matrix + matrix.T if symmetric else matrix
