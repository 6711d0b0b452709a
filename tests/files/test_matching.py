"""Frequencies reach the nodes that they name, from files, pandas and dicts alike."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files.writers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

import phasehop as ph

NAMES = ["a", "b", "c", "d"]
MATRIX = np.arange(16.0).reshape(4, 4)
FRAME = pd.DataFrame(MATRIX, index=NAMES, columns=NAMES)
OMEGA = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}


def model(omega=1, network=None, **settings):
    return ph.Model(m=10, kappa=1, omega=omega, network=network, **settings)


def file(name, **settings):
    return {"file": INPUTS / name, **settings}


@given(st.permutations(NAMES), st.permutations(NAMES), st.sampled_from([dict, pd.Series]))
def test_no_order_of_columns_or_frequencies_matters(columns, keys, container):
    built = model(container({key: OMEGA[key] for key in keys}), FRAME[columns])
    assert (built.network.toarray() == MATRIX).all()
    assert built.omega.tolist() == [0.1, 0.2, 0.3, 0.4]
    assert built.replace(seed=1).omega.tolist() == [0.1, 0.2, 0.3, 0.4]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX)[[2, 0, 3, 1]],
        pd.DataFrame(MATRIX, index=NAMES),
        pd.DataFrame(MATRIX, columns=NAMES),
        pd.DataFrame(MATRIX, index=[1, 2, 3, 4]),
        pd.DataFrame(MATRIX, index=[5, 6, 7, 8], columns=list("5678"))[list("8765")],
        pd.DataFrame(MATRIX, index=list("aabb"), columns=list("aabb")),
    ],
)
def test_frames_with_numbered_or_repeated_names(frame):
    assert (model(network=frame).network.toarray() == MATRIX).all()


@pytest.mark.parametrize(
    ("omega", "network", "message"),
    [
        (1, FRAME.rename(columns={"d": "e"}), "only the rows have 'd' and only the columns have 'e'"),
        (1, pd.DataFrame(MATRIX, index=list("aabb"), columns=list("abab")), "repeats a name"),
        (1, pd.DataFrame({"source": [0, 1], "target": [1, 2]}), "edge list"),
        ({"a": 1, "b": 1, "c": 1, "e": 1}, FRAME, "nodes 'd'; the network has no nodes named 'e'"),
        (pd.Series(1, index=list("abce")), FRAME, "nodes 'd'.*to_numpy"),
        (pd.Series(1, index=list("abcc")), FRAME, "more than one frequency is given for 'c'"),
        (OMEGA, MATRIX, "no frequency is given for the nodes '0'"),
        (OMEGA | {"a": np.nan}, FRAME, "frequency of 'a' must be a finite number"),
        ({"mean": 0, "std": 1}, None, "not a distribution's keys"),
        ({"loc": 0, "scale": 1}, FRAME, "give one of the keys"),
    ],
)
def test_names_that_do_not_fit_are_refused(omega, network, message):
    with pytest.raises(ph.InputError, match=message):
        model(omega, network)


def test_letter_case_counts_only_where_it_tells_nodes_apart():
    assert model({"B": 2, "a": 1}, nx.path_graph("ab")).omega.tolist() == [1, 2]
    assert model({"A": 2, "a": 1}, nx.path_graph("aA")).omega.tolist() == [1, 2]


def test_a_series_keeps_its_order_where_there_is_nothing_to_match():
    values = [0.4, 0.3, 0.2, 0.1]
    assert model(pd.Series(values), FRAME).omega.tolist() == values
    assert model(pd.Series(values, index=list("dcba")), MATRIX).omega.tolist() == values
    assert model(pd.Series(values, index=list("dcba"))).omega.tolist() == values


def test_numbers_as_names():
    assert model({2: 0.3, 0: 0.1, 1: 0.2}, "ring").omega.tolist() == [0.1, 0.2, 0.3]
    assert model(pd.Series({2: 0.3, 0: 0.1, 1: 0.2}), np.eye(3)).omega.tolist() == [0.1, 0.2, 0.3]
    with pytest.warns(ph.InputWarning, match="to_dict.*to_numpy"):
        assert model(pd.Series([0.1, 0.2, 0.3]), nx.path_graph([2, 0, 1])).omega.tolist() == [0.3, 0.1, 0.2]
    with pytest.warns(ph.InputWarning, match="set label to false"):
        assert model(file("omega-from-1.csv"), "ring").omega.tolist() == [0.3, 0.1, 0.2]
    assert model(file("omega-from-1.csv", label=False), "ring").omega.tolist() == [0.3, 0.1, 0.2]


@pytest.mark.parametrize("network", [file("path.mtx"), np.eye(3), file("path.net")])
def test_nodes_counted_from_one(network):
    assert model(file("omega-from-1.csv"), network).omega.tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("rows", ["B,2\nA,1\n", "71,2\n70,1\n"])
def test_a_graph_files_nodes_answer_to_ids_and_names(save, rows):
    omega = {"file": save("node,omega\n" + rows)}
    for network in (file("named-nodes.graphml"), ph.read_network(INPUTS / "named-nodes.graphml")):
        assert model(omega, network).omega.tolist() == [1, 2]


def test_names_follow_ids_into_numeric_order(save):
    graph = {"directed": False, "nodes": [{"id": 9, "name": "B"}, {"id": 3, "name": "A"}], "edges": []}
    assert model({"A": 1, "B": 2}, {"file": save(json.dumps(graph))}).omega.tolist() == [1, 2]


def test_a_node_that_only_the_frequencies_list(save):
    omega = {"file": save("node,omega\nalone,4\nc,3\nb,2\na,1\n")}
    network = file("path.net", normalize="mean")
    with pytest.raises(ph.InputError, match=r"no nodes named 'alone'\. Set add_nodes to true"):
        model(omega, network)
    built = model(omega | {"add_nodes": True}, network, N=4)
    assert built.omega.tolist() == [1, 2, 3, 4]
    # Four links on four nodes have a mean strength of 1 already.
    assert built.network.toarray().tolist() == [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    with pytest.raises(ph.InputError, match="add_nodes needs"):
        model(omega | {"add_nodes": True}, "ring")


def test_the_number_of_oscillators_settles_a_first_row():
    omega, network = file("numeric-header-omega.csv"), file("numeric-header-edges.csv", directed=True)
    assert model(omega, N=3).omega.tolist() == [0.5, 0.7, 0.9]
    assert model(omega, file("path.mtx")).omega.tolist() == [0.5, 0.7, 0.9]
    assert model(omega, N=4).omega.tolist() == [0, 0.5, 0.7, 0.9]
    assert model(network=network, N=4).network.nnz == 4
    assert model([1] * 6, network).network.nnz == 5
    both = model(omega, network)
    assert (both.omega.tolist(), both.network.nnz) == ([0, 0.5, 0.7, 0.9], 4)


def test_without_that_number_there_is_a_warning(save):
    with pytest.warns(ph.InputWarning, match="numeric-header-omega.csv: line 1.*Set header") as caught:
        assert model(file("numeric-header-omega.csv")).N == 4
    assert caught[0].filename == __file__
    with pytest.warns(ph.InputWarning, match="Set header"):  # Both readings have three nodes.
        model(network={"file": save("0,1\n0,2\n1,2\n"), "directed": False}, N=3)
    assert model(file("numeric-header-omega.csv", header=True)).N == 3
