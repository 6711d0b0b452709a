"""Files that are easy to misread. Each is read right, refused by name, or read with a warning that a setting ends."""

import numpy as np
import pandas as pd
import pytest
from files.writers import INPUTS, both_ways, edges, file_of, written
from scipy import sparse

from phasehop.errors import InputError, InputWarning
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network

TYPED = "source,target,weight,Type\na,b,1,chemical\na,b,2,electrical\nb,c,4,chemical\nc,d,8,other\n"
CYCLE = np.roll(np.eye(6), 1, 0)


def test_one_triangle():
    path = INPUTS / "upper-triangle.csv"
    with pytest.warns(InputWarning, match="one triangle.*0 listens to 1.*Set directed to false"):
        triangle = read_network(path).matrix.toarray()
    assert triangle.tolist() == np.loadtxt(path, delimiter=",").tolist()
    assert (read_network(path, directed=True).matrix.toarray() == triangle).all()
    assert (read_network(path, directed=False).matrix.toarray() == triangle + triangle.T).all()


@pytest.mark.parametrize("name", ["savetxt.txt", "matrix.xlsx", "save.npy", "csr.npz", "sparse.mtx", "dense.mat"])
def test_an_unsymmetric_matrix_does_not_say_who_listens(save, name):
    path = save(file_of(CYCLE, name), name)
    with pytest.warns(InputWarning, match="0 listens to 5.*Set directed.*set transpose"):
        assert (read_network(path).matrix.toarray() == CYCLE).all()
    assert "for example: 0 listens to 1 with weight 1, and back with 0" in read_network(path, transpose=True).notes


@pytest.mark.parametrize("name", ["networkx.graphml", "networkx.net", "networkx.gexf", "node_link.json"])
def test_a_graph_file_does(save, name):
    assert (read_network(save(file_of(CYCLE, name), name)).matrix.toarray() == CYCLE).all()


@pytest.mark.parametrize("header", [True, None])
def test_a_matrix_under_column_numbers(header):
    network = read_network(INPUTS / "numeric-header-matrix.csv", header=header)
    assert network.matrix.toarray().tolist() == [[0, 1, 0, 2], [1, 0, 3, 0], [0, 3, 0, 1], [2, 0, 1, 0]]


@pytest.mark.parametrize(
    ("content", "settings", "expected"),
    [
        ("0,1\n0,0.5\n0.5,0\n", {}, both_ways({("0", "1"): 0.5})),
        ("0,1,2\n0,2,0\n2,0,0\n0,0,0\n", {"format": "matrix"}, both_ways({("0", "1"): 2})),
        ("1 2 3 4\n0 7 0 0\n7 0 0 0\n0 0 0 0\n0 0 0 0\n", {}, both_ways({("1", "2"): 7})),
        ("0,1,2\na,b,0.5\nb,c,2\n", {}, {("a", "b"): 0.5, ("b", "c"): 2}),
        ("0,1\na,b\nb,c\nc,d\n", {}, {("a", "b"): 1, ("b", "c"): 1, ("c", "d"): 1}),
        (",0,1,2\n0,5,6,0.5\n1,6,7,2\n", {"format": "edges"}, {("5", "6"): 0.5, ("6", "7"): 2}),
    ],
)
def test_column_numbers_that_cannot_be_data(save, content, settings, expected):
    assert edges(read_network(save(content), directed=True, **settings)) == expected


# Each has the warning, the number of edges as read, and the settings that end the warning, with their numbers.
DOUBTFUL = {
    "pandas' header": (
        (INPUTS / "numeric-header-edges.csv").read_text(),
        "header that pandas.*Set header",
        [({"header": False}, 5), ({"header": True}, 4)],
    ),
    "pandas' header with weights": (
        "0,1,2\n0,2,0.5\n1,2,0.5\n2,3,1\n3,0,1\n",
        "header that pandas",
        [({"header": False}, 5), ({"header": True}, 4)],
    ),
    "pandas' header with spaces": ("0 1\n5 6\n6 7\n7 5\n", "header that pandas", [({"header": False}, 4)]),
    "a line of sizes": ("4 3\n1 2\n2 3\n3 4\n", "numbers of nodes and edges", [({"header": False}, 4)]),
    "Unix times": ((INPUTS / "timestamps.txt").read_text(), "look like times.*Set weight", [({"weight": False}, 4)]),
    "years": ("a b 1999\nb c 1987\nc a 2020\nc d 2020\n", "look like times", [({"weight": 3}, 4)]),
    "seconds": ("".join(f"{i + 1} {i + 2} {20 * i + 20}\n" for i in range(12)), "times", [({"weight": 3}, 12)]),
    "time first": (
        "20 7 8\n40 8 9\n40 9 7\n60 7 9\n",
        "columns 2 and 3 could be. Set source",
        [({"source": 1, "target": 2}, 4), ({"source": 2, "target": 3, "weight": False}, 4)],
    ),
    "type between": ("a pp b\na pp c\nd pp e\n", "columns 1 and 3", [({"source": 1, "target": 2, "header": False}, 2)]),
    "types": (TYPED, "column 'Type'.*Set where to 'Type=chemical'", [({"where": False}, 3)]),
    "numbered layers": ("from,to,w,layer\na,b,1,1\na,b,1,2\n", "column 'layer'", [({"where": False}, 1)]),
    "unnamed types": ("a,b,1,up\nb,c,1,down\nc,a,1,up\nc,d,1,up\n", "'4=down'", [({"where": False}, 4)]),
    "letter case": ("from,to\nAVA,b\nb,ava\n", "'AVA' and 'ava'.*exact_names", [({"exact_names": True}, 2)]),
    "a full stop": ("from,to\nAVA,b\nb,AVA.\n", "may be one", [({"exact_names": True}, 2)]),
    "wide letters": ("from,to\nAVA,b\nb,ＡＶＡ\n", "may be one", [({"exact_names": True}, 2)]),
    "R's NA": ("from,to\na,NA\nb,NA\n", "missing value", [({"exact_names": True}, 2)]),
    "a title": ("NODES 3\n1,2\n2,3\n3,1\n", "'NODES 3'.*skipped as a title", [({"header": False}, 3)]),
    "nodes above the header": ("a\nb\nz\nfrom,to,w\na,b,1\nb,c,1\nb,d,1\nb,e,1\n", "title", [({"header": True}, 4)]),
    "bipartite": ("# A bipartite network\n1 1\n1 2\n2 2\n", "bipartite", [({"format": "edges"}, 3)]),
    "adjacency": (
        "# adjacency list\n1 2 3\n2 3 4\n3 4 1\n4 1 2\n",
        "adjacency list. Set format",
        [({"format": "edges"}, 4), ({"format": "adjlist"}, 8)],
    ),
}


@pytest.mark.parametrize(("content", "warning", "remedies"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubtful_reading_is_kept_with_a_warning(save, content, warning, remedies):
    path = save(content)
    _, edges_as_read = remedies[0]
    with pytest.warns(InputWarning, match=warning) as caught:
        assert read_network(path, directed=True).matrix.nnz == edges_as_read
    assert [(str(path) in str(one.message), one.filename) for one in caught] == [(True, __file__)]
    for settings, count in remedies:
        assert read_network(path, directed=True, **settings).matrix.nnz == count


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n0 2\n1 2\n",
        pytest.param("# licence\n" * 500 + "1 2\n2 3\n3 4\n", id="long comments"),
        "1,2\n2,3\n3,4\n",
        "1 2 3\n2 3 1\n3 1 2\n1 4 1\n",
        "1 2 5000\n2 3 120\n3 4 98000\n4 1 7\n",
        "Table S1\nfrom,to,weight,year\na,b,1,1999\nb,c,1,2001\nc,d,2,1999\n",
        "from,to,type\na,b,chemical\nb,c,chemical\n",
    ],
)
def test_an_ordinary_edge_list_has_no_doubts(save, content):
    assert read_network(save(content), directed=True).doubts == {}


def test_a_first_row_of_other_files_may_be_a_header_too(save):
    assert "header that pandas" in "".join(read_frequencies(INPUTS / "numeric-header-omega.csv").doubts.values())
    assert "number of values" in "".join(read_frequencies(save("2\n0.5\n0.7\n")).doubts.values())
    assert read_frequencies(save("0,1\na,0.5\nb,0.7\n")).labels == ["a", "b"]
    with pytest.warns(InputWarning, match="Set header"):
        read_curve(save("0,1\n0.5,0.1\n1.5,0.2\n"))


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("Type=chemical", {("a", "b"): 1, ("b", "c"): 4}),
        ("type = Electrical", {("a", "b"): 2}),
        ("4=chemical|electrical", {("a", "b"): 3, ("b", "c"): 4}),
    ],
)
def test_where_keeps_rows(save, where, expected):
    assert edges(read_network(save(TYPED), directed=True, where=where)) == expected


@pytest.mark.parametrize(
    ("where", "message"),
    [("Type=gap", "no edge has Type=gap.*'chemical'"), ("Tpye=gap", "Did you mean 'Type'"), ("gap", "column=value")],
)
def test_a_bad_where(save, where, message):
    with pytest.raises(InputError, match=message):
        read_network(save(TYPED), directed=True, where=where)


def test_one_id_in_two_spellings(save):
    assert read_network(INPUTS / "exponent-ids.csv", directed=True).labels == ["99999", "100000", "100001"]
    assert read_frequencies(save("node,omega\n1e+05,1\n1.2E+05,2\n")).labels == ["100000", "120000"]
    gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1.0 target 2 ] ]"
    assert edges(read_network(save(gml))) == both_ways({("1", "2"): 1})
    assert read_network(save("from,to\n1E5,2E5\n"), directed=True).labels == ["1E5", "2E5"]  # wells of a plate


@pytest.mark.parametrize("spelling", ["1e3", "+1000", "01000", "1000.", "'1000", "1 000", "1,000", "1E3"])
def test_spellings_that_may_be_one_id_are_refused(save, spelling):
    with pytest.raises(InputError, match=r"line \d.*(one node or two|may group thousands)"):
        read_network(save(f"from;to\n5;1000\n{spelling};6\n"), directed=True)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("# Undirected graph: com-amazon.txt\n# FromNodeId\tToNodeId\n1\t2\n", both_ways({("1", "2"): 1})),
        ("# Undirected graph\n1 2\n2 1\n2 3\n", both_ways({("1", "2"): 1, ("2", "3"): 1})),
        ("# Directed graph (each unordered pair of nodes is saved once): a.txt\n1 2\n", {("1", "2"): 1}),
        ("Source,Target,Type,Id,Weight\na,b,Undirected,0,2\n", both_ways({("a", "b"): 2})),
        ("Source,Target,Type,Id,Weight\na,b,Directed,0,2\n", {("a", "b"): 2}),
    ],
)
@pytest.mark.parametrize("directed", [None, True])
def test_a_declared_direction_is_honoured(save, content, expected, directed):
    assert edges(read_network(save(content), directed)) == expected


def test_a_list_of_events():
    path = INPUTS / "contacts.csv"
    with pytest.raises(InputError, match=r"rows for .* number .*Set sum_directions to true") as caught:
        read_network(path, directed=False)
    assert "weight" not in str(caught.value)
    assert edges(read_network(path, directed=False, sum_directions=True)) == both_ways({("a", "b"): 3, ("b", "c"): 1})
    with pytest.raises(InputError, match="directed is true"):
        read_network(path, directed=True, sum_directions=True)


def test_events_that_happen_to_balance(save):
    path = save("from,to\na,b\nb,a\nb,c\nb,c\n")
    with pytest.warns(InputWarning, match="Set sum_directions"):
        assert edges(read_network(path, directed=False))["a", "b"] == 1
    assert edges(read_network(path, directed=False, sum_directions=False))["a", "b"] == 1
    assert edges(read_network(path, sum_directions=True))["a", "b"] == 2


def test_comments_that_head_parts_of_a_list_declare_nothing(save):
    assert read_network(save("# undirected\n1 2\n2 1\n# directed\n2 3\n"), directed=True).matrix.nnz == 3


def test_summing_directions_does_not_double_a_self_loop(save):
    path = save(written(lambda file: sparse.save_npz(file, sparse.csr_array([[5, 1], [2, 0]]))))
    assert read_network(path, sum_directions=True).matrix.toarray().tolist() == [[5, 3], [3, 0]]


def test_groups_above_and_beside_a_matrix(tmp_path, save):
    expected = {("b", "a"): 2, ("a", "b"): 1, ("c", "b"): 3, ("b", "c"): 4}
    assert edges(read_network(INPUTS / "group-labels.xlsx", directed=True)) == expected
    nodes = pd.MultiIndex.from_tuples([("left", "a"), ("left", "b"), ("right", "c")])
    frame = pd.DataFrame([[0, 2, 0], [1, 0, 3], [0, 4, 0]], index=nodes, columns=nodes)
    frame.to_csv(tmp_path / "groups.csv")
    frame.to_excel(tmp_path / "groups.xlsx")
    for name in ("groups.csv", "groups.xlsx"):
        assert edges(read_network(tmp_path / name, directed=True)) == expected
    with pytest.raises(InputError, match="only the columns have 'd'"):
        read_network(save(",,neurons,,,muscles\n,,a,b,c,d\nneurons,a,,1,,\n,b,1,,,2\n,c,,1,,\n"), directed=True)


def test_matrix_market_without_its_banner():
    path = INPUTS / "no-banner.mtx"
    with pytest.raises(InputError, match=r"MatrixMarket.*banner is missing.*set format to edges"):
        read_network(path, directed=True)
    assert edges(read_network(path, directed=True, format="edges")) == {("1", "2"): 1, ("2", "3"): 1, ("3", "4"): 1}


FOREIGN = [
    ("function mpc = case9\nmpc.version = '2';\nmpc.branch = [\n1 4 0;\n];\n", ".m", "MATPOWER.*writematrix"),
    ("// by hand\ndigraph G {\n1 -> 2\n2 -> 3\n}\n", ".txt", "DOT"),
    ("DL n=4\nformat = edgelist1\ndata:\n1 2\n2 3\n3 4\n", ".dat", "UCINET"),
    ("dl\nN=3\ndata:\n0 1 0\n1 0 1\n0 1 0\n", ".dat", "UCINET"),
    ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", ".col", "DIMACS"),
    ("LEDA.GRAPH\nstring\nint\n-1\n", ".gw", "LEDA"),
    ("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", ".gdf", "GDF"),
    ("*Tie data\nfrom to\na b\n", ".vna", "VNA"),
    ("1 first\n2 second\n#\n1 2\n", ".txt", "Trivial Graph Format"),
    ("3 3\n2 3\n1 3\n1 2\n", ".graph", "METIS"),
    ("# a\nb 1\nc 2\n", ".lgl", "LGL"),
    ("# Created by Octave 8\n# name: A\n0 1\n1 0\n", ".mat", "Octave.*-v7"),
    ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", ".csv", "Git LFS"),
    ("<!DOCTYPE html><html>karate.graphml</html>", ".graphml", "web page"),
    ('<graph xmlns="XGMML"></graph>', ".xgmml", "XML file other than"),
    (b"7z\xbc\xaf\x27\x1c\0", ".7z", "7-Zip"),
    (b"X\n\0\0\0\3", ".rds", "R data"),
    (b"\x89HDF\r\n\x1a\n\0", ".h5", "HDF5"),
    ("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "", "KONECT.*added and removed"),
]


@pytest.mark.parametrize(("content", "suffix", "name"), FOREIGN, ids=[case[2] for case in FOREIGN])
def test_other_formats_are_refused_by_name(save, content, suffix, name):
    with pytest.raises(InputError, match=name):
        read_network(save(content, suffix), directed=True)


@pytest.mark.parametrize("suffix", [".net", ".graph", ".edges", ".mat"])
def test_a_plain_edge_list_under_another_suffix(save, suffix):
    assert edges(read_network(save("1 2\n2 3\n3 4\n", suffix), True)) == {("1", "2"): 1, ("2", "3"): 1, ("3", "4"): 1}


def test_one_matrix_in_octaves_text(save):
    text = "# Created by Octave 8\n# name: w\n# type: matrix\n# rows: 2\n# columns: 1\n 0.5\n 2\n"
    assert read_frequencies(save(text)).values.tolist() == [0.5, 2]
    with pytest.raises(InputError, match="Octave"):
        read_frequencies(save(text + text))


def test_a_network_is_no_table_of_frequencies():
    with pytest.raises(InputError, match="KONECT file, not a table of frequencies"):
        read_frequencies(INPUTS / "out.bipartite")
    with pytest.raises(InputError, match="Pajek file, not a table of phases"):
        read_curve(INPUTS / "path.net")
