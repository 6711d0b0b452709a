import contextlib
import io
import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def every_format(matrix):
    """The network as other programs write it."""
    graph = nx.from_numpy_array(matrix.T, create_using=nx.DiGraph)
    packed = sparse.csr_array(matrix)
    yield ".csv", written(lambda f: np.savetxt(f, matrix, delimiter=","))
    yield ".txt", written(lambda f: nx.write_edgelist(graph, f))
    yield ".graphml", written(lambda f: nx.write_graphml(graph, f))
    yield ".gml", written(lambda f: nx.write_gml(graph, f))
    yield ".npy", written(lambda f: np.save(f, matrix))
    yield ".npz", written(lambda f: np.savez_compressed(f, A=matrix, t=np.arange(3)))
    yield ".npz", written(lambda f: sparse.save_npz(f, packed))
    yield ".mtx", written(lambda f: scipy.io.mmwrite(f, packed))
    yield ".mtx", written(lambda f: scipy.io.mmwrite(f, matrix))
    yield ".mat", written(lambda f: scipy.io.savemat(f, {"A": matrix, "n": 3, "note": "x"}))
    yield ".mat", written(lambda f: scipy.io.savemat(f, {"A": packed}, do_compression=True))
    yield ".xlsx", {"s": matrix.tolist()}


def random_matrix(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(6, 14)
    matrix = 10 ** rng.uniform(-8, 8, (n, n)) * (rng.random((n, n)) < 0.3) + np.roll(np.eye(n), 1, 0)
    return matrix + matrix.T if seed % 2 else matrix


@pytest.mark.parametrize("seed", range(2))
def test_round_trip(save, seed):
    matrix = random_matrix(seed)
    for suffix, content in every_format(matrix):
        if seed and suffix == ".mat":
            continue
        network = read_network(save(content, suffix), directed=True)
        assert isinstance(network.matrix, sparse.csr_array)
        assert network.labels == list(map(str, range(len(matrix))))
        np.testing.assert_allclose(network.matrix.toarray(), matrix, rtol=1e-14, err_msg=suffix)


@pytest.mark.parametrize("seed", range(150))
def test_round_trip_of_messy_edge_lists(save, seed):
    rng, matrix = random.Random(seed), random_matrix(seed)
    mark, pad = rng.choice(",;\t| "), rng.choice(["", " "])
    names = [rng.choice(["n", "Zoë", "AVA"]) + str(i) if seed % 3 else str(i + 1) for i in range(len(matrix))]
    point = "." if mark == "," else rng.choice(".,")
    rows = [(names[j], names[i], str(w).replace(".", point)) for (i, j), w in np.ndenumerate(matrix) if w]
    order = [0, 1, 2]
    if rng.random() < 0.7:
        rng.shuffle(order)
        rows.insert(0, rng.choice([("Source", "Target", "Weight"), ("FROM", "TO", "w")]))
    lines = [mark.join(pad + row[k] + pad for k in order) for row in rows]
    for extra in ("", "# checked, twice"):
        lines.insert(rng.randrange(len(lines)), extra)
    lines.insert(0, rng.choice(["", "Wiring", "Table S1: the wiring, as measured"]))
    text = rng.choice(["\n", "\r\n"]).join(lines)
    network = read_network(save(text.encode(rng.choice(["utf-8-sig", "utf-16", "cp1252"]))), True)
    where = [network.labels.index(name) for name in names]
    assert (network.matrix.toarray()[np.ix_(where, where)] == matrix).all()


def test_damaged_files_raise_only_input_errors(save):
    rng = random.Random(1)
    for suffix, content in every_format(random_matrix(0)):
        whole = save(content, suffix).read_bytes()
        for _ in range(0 if suffix == ".mat" else 10):  # A .mat costs a process, and has its own test.
            data = bytearray(whole[: rng.choice([None, rng.randrange(1, len(whole))])])
            data[rng.randrange(len(data))] = rng.randrange(256)
            for read in (read_network, read_frequencies, read_curve):
                with contextlib.suppress(InputError):
                    read(save(bytes(data), suffix))


GRAPHML = """<graphml><key id="d" for="edge" attr.name="Weight"><default>3</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="alone"/>
<edge source="a" target="b"/>
<edge source="b" target="a"><data key="d">0.5</data></edge></graph></graphml>"""
GML = 'graph [ directed 1 node [ id 1 label "a" ] node [ id 2 label "b" ]\nedge [ source 1 target 2 value 1e-3 ] ]'
MARKET = "%%MatrixMarket matrix coordinate real general\n"


def test_graphml_defaults_parallel_edges_and_lone_nodes(save):
    network = read_network(save(GRAPHML.encode("utf-16"), ".xml"))
    assert network.labels == ["a", "b", "alone"]
    assert network.matrix.toarray().tolist() == [[0, 3.5, 0], [3.5, 0, 0], [0, 0, 0]]


def test_gml_labels_and_exponents(save):
    network = read_network(save(GML, ".gml"))
    assert network.labels == ["a", "b"]
    assert network.matrix.toarray().tolist() == [[0, 0], [1e-3, 0]]


def test_an_array_of_edges(save):
    path = save(written(lambda f: np.save(f, [[1, 2, 0.5], [2, 3, 2]])), ".npy")
    with pytest.raises(InputError, match="set format to edges"):
        read_network(path, True)
    assert read_network(path, True, format="edges").matrix[2, 1] == 2


def test_several_arrays(save):
    path = save(written(lambda f: scipy.io.savemat(f, {"A": np.eye(2), "B": np.eye(3)})), ".mat")
    with pytest.raises(InputError, match="Set variable"):
        read_network(path)
    assert read_network(path, variable="B").matrix.shape == (3, 3)


def test_a_mat_file_that_crashes_scipy(save):
    data = bytearray(written(lambda f: scipy.io.savemat(f, {"A": np.eye(3)})))
    data[176] = 0  # The type of the values.
    with pytest.raises(InputError, match="damaged"):
        read_network(save(bytes(data), ".mat"))


def sparse_parts(**parts):
    parts = {"format": "csr", "shape": [2, 2], "data": [1.0], "indices": [0], "indptr": [0, 1, 1]} | parts
    return written(lambda f: np.savez(f, **parts))


REFUSED = [
    (GRAPHML.replace("0.5", "-1"), ".graphml", "line 4: the weight is -1"),
    (GRAPHML.replace('target="a"', 'target="z"'), ".graphml", "line 4.*'z' is not a node"),
    (GRAPHML.replace("Weight", "length"), ".graphml", "Set weight"),
    ('<!DOCTYPE g [<!ENTITY a "aaaa">]>' + GRAPHML, ".graphml", "entities"),
    (GML[:-2], ".gml", "ends in the middle"),
    (MARKET + "99999999999 99999999999 1\n1 1 1\n", ".mtx", "above the limit"),
    (MARKET + "2 2 2\n1 1 1\n", ".mtx", "declares 2 entries"),
    (MARKET + "2 2 1\n0 1 1\n", ".mtx", "line 3.*from 1 to 2"),
    (written(lambda f: np.save(f, np.array([[{}]]))), ".npy", "pickled"),
    (written(lambda f: np.save(f, np.eye(2) * 1j)), ".npy", "not real"),
    (written(lambda f: np.save(f, [[0, np.nan], [0, 0]])), ".npy", "row 1, column 2.*nan"),
    (written(lambda f: np.save(f, np.eye(99)))[:200], ".npy", "cut short"),
    (sparse_parts(shape=[10**11, 10**11]), ".npz", "above the limit"),
    (sparse_parts(indptr=[0, 10**6, 0]), ".npz", "damaged"),
    (b"MATLAB 7.3 MAT-file", ".mat", "-v7"),
]


@pytest.mark.parametrize(("content", "suffix", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_refusals(save, content, suffix, message):
    with pytest.raises(InputError, match=message):
        read_network(save(content, suffix))


def test_unpacked_size_is_limited(save, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    zeros = np.zeros((100, 100))
    for content in (
        written(lambda f: np.savez_compressed(f, zeros)),
        written(lambda f: scipy.io.savemat(f, {"A": zeros}, do_compression=True)),
        {"s": [["x" * 30_000]]},
    ):
        with pytest.raises(InputError, match="unpacked size"):
            read_network(save(content))


def test_a_setting_that_would_be_ignored_is_refused(save):
    with pytest.raises(InputError, match="sheet does not apply"):
        read_network(save(GML, ".gml"), sheet="a")
