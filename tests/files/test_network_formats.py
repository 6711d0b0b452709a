import numpy as np
import pytest
import scipy.io
from files.writers import written

from phasehop.errors import InputError
from phasehop.readers.network import read_network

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
    (b"MATLAB 7.3 MAT-file", ".mat", "cut short"),
]


@pytest.mark.parametrize(("content", "suffix", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_refusals(save, content, suffix, message):
    with pytest.raises(InputError, match=message):
        read_network(save(content, suffix))


def test_a_setting_that_would_be_ignored_is_refused(save):
    with pytest.raises(InputError, match="sheet does not apply"):
        read_network(save(GML, ".gml"), sheet="a")
