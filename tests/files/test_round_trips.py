"""What other programs write is read back as it was."""

import csv
import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files.writers import QUICK, WRITERS, edges, file_of, random_matrix, storable
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from phasehop.errors import InputError
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network

WEIGHTS = st.floats(1e-30, 1e30) | st.integers(1, 9).map(float)
# Any text between a letter and a digit, so that no name is a number, a comment or a usual column name.
NAMES = st.text("abXY éßλ脳-_.,;|'\"/()1", max_size=6).map("n{}7".format)
DELIMITERS = st.sampled_from(",;\t|")
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])


@st.composite
def matrices(draw):
    n = draw(st.integers(6, 9))  # A smaller square of whole numbers could be an edge list.
    matrix = draw(arrays(float, (n, n), elements=WEIGHTS, fill=st.just(0.0))) + np.roll(np.eye(n), 1, 0)
    return matrix + matrix.T if draw(st.booleans()) else matrix


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


def check_round_trip(matrix, path):
    path.write_bytes(file_of(matrix, path.name))
    matrix = storable(matrix, path.name)
    network = read_network(path, directed=bool((matrix != matrix.T).any()))
    assert isinstance(network.matrix, sparse.csr_array)
    assert network.labels == list(map(str, range(len(matrix))))
    np.testing.assert_allclose(network.matrix.toarray(), matrix, rtol=1e-14)


def saved_by_csv(path, rows, delimiter, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


@pytest.mark.parametrize("name", WRITERS)
def test_every_writer(folder, name):
    check_round_trip(random_matrix(seed=0), folder / name)


@pytest.mark.parametrize("name", QUICK)
@settings(max_examples=6)
@given(matrix=matrices())
def test_any_matrix(folder, name, matrix):
    check_round_trip(matrix, folder / name)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (pd.DataFrame.to_feather, "Feather"),
        (pd.DataFrame.to_orc, "ORC"),
        (pd.DataFrame.to_stata, "Stata"),
        (pd.DataFrame.to_pickle, "pickle"),
        (pd.DataFrame.to_html, "web page"),
        (pd.DataFrame.to_latex, "LaTeX"),
        (lambda frame, path: frame.to_xml(path, parser="etree"), "XML"),
        (lambda frame, path: nx.write_latex(nx.path_graph(3), str(path)), "LaTeX"),
    ],
)
def test_what_else_they_write_is_refused_by_name(tmp_path, write, name):
    write(pd.DataFrame({"source": [1, 2], "target": [2, 3]}), tmp_path / "edges")
    with pytest.raises(InputError, match=f"{name}.*is not read"):
        read_network(tmp_path / "edges", directed=True)


@given(st.dictionaries(st.tuples(NAMES, NAMES), WEIGHTS, min_size=1, max_size=8), DELIMITERS, ENCODINGS)
def test_any_names_in_an_edge_list(folder, weights, delimiter, encoding):
    rows = [("source", "target", "weight"), *((*pair, weight) for pair, weight in weights.items())]
    path = saved_by_csv(folder / "edges.csv", rows, delimiter, encoding)
    assert edges(read_network(path, directed=True, exact_names=True, delimiter=delimiter, decimal=".")) == weights


@given(st.dictionaries(NAMES, st.floats(-1e30, 1e30), min_size=1, max_size=8), DELIMITERS, ENCODINGS)
def test_any_frequencies(folder, omega, delimiter, encoding):
    path = saved_by_csv(folder / "omega.csv", [("node", "omega"), *omega.items()], delimiter, encoding)
    found = read_frequencies(path, delimiter=delimiter, decimal=".")
    assert list(zip(found.labels, found.values, strict=True)) == list(omega.items())


@given(st.dictionaries(st.floats(-3, 3), st.floats(-1, 1), min_size=2, max_size=8), DELIMITERS, ENCODINGS)
def test_any_curve(folder, curve, delimiter, encoding):
    path = saved_by_csv(folder / "curve.csv", [("theta", "gamma"), *curve.items()], delimiter, encoding)
    theta, gamma, _ = read_curve(path, decimal=".")
    assert list(zip(theta, gamma, strict=True)) == sorted(curve.items())


@pytest.mark.filterwarnings("ignore:.*skipped as a title")
@pytest.mark.parametrize("seed", range(150))
def test_messy_edge_lists(save, seed):
    rng, matrix = random.Random(seed), random_matrix(seed, symmetric=seed % 2)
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
