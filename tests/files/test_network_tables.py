import datetime

import pytest
from files.writers import edges

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.network import read_network

CHAIN = {("a", "b"): 0.5, ("b", "c"): 2}
NUMBERED = {("1", "2"): 0.5, ("2", "10"): 2}
HEAD = "source,target,weight\n"


@pytest.mark.filterwarnings("ignore:.*skipped as a title")
@pytest.mark.parametrize(
    "content",
    [
        HEAD + "a,b,0.5\nb,c,2\n",
        "a,b,0.5\nb,c,2",
        "a, b, 0.5\nb, c, 2",
        "a b 0.5 # first\nb   c\t2\n",
        "a b 0,5\nb c 2,0\n",
        "a;b;0,5\nb;c;2\n",
        "a,\tb,\t0.5\nb,\tc,\t2\n",
        "a b {'weight': 0.5, 'kind': 'x'}\nb c {'weight': np.float64(2.0)}\n",
        "My wiring\na,b,0.5\nb,c,2",
        "Wiring, from source to target\n\n;;\nWEIGHT;Target;Source\n0,5;b;a\n\n2;c;b\n",
        "Wiring of 3 cells\ntarget source weight (nS)\nb a 0.5\nc b 2\n",
        "# target source weight\nb a 0.5\n% remark\nc b 2\n",
        "# ToNodeId\tFromNodeId\tWeight\nb\ta\t0.5\nc\tb\t2\n",
        "sep=|\npre|post|synapses\na|b|.5\nb|c|2\n",
        HEAD + '"a" , "b" ,"0,5"\nb,c,2\n',
        HEAD + "a,b,0.5\n" + HEAD + "b,c,2\n",
        ",source,target,weight,year\n0,a,b,0.5,1986\n1,b,c,2,2019\n",
        '"from" "to" "weight"\n"1" "a" "b" 0.5\n"2" "b" "c" 2\n',
        'source,target,weight,note\na,b,0.5,"two\nlines"\nb,c,2\n',
        ",a,b,c\na,0,0,0\nb,0.5,0,0\nc,0,2,0\n",
        "Title\nnode;c;a;b\na;;;\nb;;0,5;\nc;;;2\n",
        "a b c\na 0 0 0\nb 0.5 0 0\nc 0 2 0\n",
        "a,b,c\n0,0,0\n0.5,0,0\n0,2,0\n",
        "c,b,a,,Remarks\n0,0,0,a,ok\n0,0,0.5,b,\n0,2,0,c,ok\n",
        ",0,1,2\na,0,0,0\nb,0.5,0,0\nc,0,2,0\n",
        {"read me": [["Hello"]], "s": [["Title"], [], [None, "To", "From", "Weight"], [None, "b", "a", 0.5],
                                       [None, "c", "b", "2"]]},
        {"s": [[None, None, "a", "b", "c"], [None, "a"], [None, "b", 0.5], [None, "c", None, 2]]},
    ],
)  # fmt: skip
def test_one_chain_saved_in_many_ways(save, content):
    network = read_network(save(content), directed=True)
    assert edges(network) == CHAIN
    assert network.labels == ["a", "b", "c"]
    assert network.labelled


@pytest.mark.filterwarnings("ignore:.*skipped as a title")
@pytest.mark.parametrize(
    "content",
    [
        "1, 2, 0.5\n2, 10, 2\n",
        "1.000e+00 2.000e+00 5.000e-01\n2.000e+00 1.000e+01 2.000e+00\n",
        "Figure 2\n1,2.0,0.5\n2,10,2\n",
        "Three word title\nleft right weight\n1 2 0.5\n2 10 2\n2 1 0\n10 1 0\n",
        "id,10,2,1\n10,0,2,0\n2,0,0,0.5\n1,0,0,0\n",
    ],
)
def test_ids_are_labels_in_numeric_order(save, content):
    network = read_network(save(content), directed=True)
    assert network.labels == ["1", "2", "10"]
    assert edges(network) == NUMBERED


def test_padding_repeats_loops_and_extra_columns(save):
    path = save("Source,Target,Weight,Type\nA , B  ,1,x\nA,B,2,y\nB,B,4,x\n")
    network = read_network(path, directed=True, where=False)
    assert network.matrix.toarray().tolist() == [[0, 0], [3, 4]]
    assert set(network.notes) >= {
        *("nodes: 2", "rows: 3", "distinct edges: 2", "total weight: 7", "self-loops: 1"),
        *("merged repeats: 1", "ignored columns: 'Type'", "direction: directed"),
    }


def test_a_row_lists_the_inputs_unless_transposed(save):
    path = save("0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n")
    network = read_network(path, directed=True)
    assert not network.labelled
    assert set(edges(network)) == {("0", "1"), ("1", "2"), ("2", "3")}
    assert set(edges(read_network(path, directed=True, transpose=True))) == {("1", "0"), ("2", "1"), ("3", "2")}


@pytest.mark.parametrize("rows", ["a,b,2\nb,b,1", "b,a,2\nb,b,1", "a,b,2\nb,a,2\nb,b,1"])
def test_undirected_edges_and_loops_are_never_doubled(save, rows):
    assert read_network(save(HEAD + rows), directed=False).matrix.toarray().tolist() == [[0, 2], [2, 1]]


def test_a_symmetric_list_needs_no_setting(save):
    assert read_network(save("a,b\nb,a\n")).matrix.nnz == 2


def test_assumed_encoding_is_noted(save):
    network = read_network(save((HEAD + "é,b,1").encode("cp1252")), True)
    assert "é" in network.labels
    assert "encoding: assumed cp1252" in network.notes


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("0,1\n1,1\n", "Set format", {"format": "edges", "header": False}, {("0", "1"): 1, ("1", "1"): 1}),
        ("0,0,2\n0,0,0\n0,0,0", "Set format", {"format": "matrix"}, {("2", "0"): 2}),
        ("x,y\na,b\n", "Set header", {"header": True}, {("a", "b"): 1}),
        ("x,y\na,b\n", "Set header", {"header": False}, {("x", "y"): 1, ("a", "b"): 1}),
        ("from,to,size\na,b,3\n", "Set weight", {"weight": "Size"}, {("a", "b"): 3}),
        ("from,to,size\na,b,3\n", "Set weight", {"weight": False}, {("a", "b"): 1}),
        ("0.5,a,b\n2,b,c\n", "Set source", {"source": 2, "target": 3, "weight": 1}, CHAIN),
        ("a;b;1,234\n", "Set decimal", {"decimal": ","}, {("a", "b"): 1.234}),
        ("a;b;1.234\n", "Set decimal", {"decimal": ","}, {("a", "b"): 1234}),
        ("a,x;b,y;1\n", "Set delimiter", {"delimiter": ";"}, {("a,x", "b,y"): 1}),
        ({"p": [["x", "y", 1]], "q": [["a", "b", 1.234]]}, "Set sheet", {"sheet": "Q", "decimal": ","},
         {("a", "b"): 1.234}),
    ],
)  # fmt: skip
def test_ambiguity_names_the_setting_that_settles_it(save, content, message, options, expected):
    path = save(content)
    with pytest.raises(InputError, match=message):
        read_network(path, True)
    assert edges(read_network(path, True, **options)) == expected


@pytest.mark.parametrize(
    ("content", "directed", "message"),
    [
        (HEAD + "a,b,1\n", None, "'a' → 'b' has no equal edge back. Set directed"),
        (HEAD + "a,b,1\nb,a,2\n", False, "directed is false, but"),
        (HEAD + "a,b,1\n", "false", "Set directed to true or false"),
        (HEAD + "a,b,1\n\nb,c,-2\n", True, "line 4: the weight is -2"),
        (HEAD + "a,b,1e999\n", True, "line 2.*not a finite number"),
        (HEAD + "a,b,1_0\n", True, "line 2.*not a finite number"),
        (HEAD + "a,b,0,5\nb,c,2,5\n", True, "line 2 has 4 cells"),
        (HEAD + "a,b,1\nTotal,,1\n", True, "line 3: a node's name is missing"),
        (HEAD + "1,2,1\n2,NA,1\n", True, "line 3: 'NA' is a missing value"),
        (HEAD + "1,2,1\n02,3,1\n", True, "one node or two"),
        (HEAD + "a,b,1\n#tag,a,1\n", True, "line 3 could be a comment"),
        (HEAD + 'a,b,1\n"b,c,1\nc,d,1\n', True, "line 3: a quotation mark"),
        ('from,to,note\na,b,"\nb,c,"\n', True, "line 2: a quotation mark"),
        ("a,b,1\n" + HEAD + "t,u,1\nu,v,1\n", True, "line 1 looks like data"),
        ("x,y,NA\na,b,1\nb,c,1\n", True, "line 1.*'NA'"),
        ("x,y\na,b,1\nb,c,1\nc,d,1\ny,a,1\n", True, "line 1 has 2 cells"),
        ("1 2 3\n2,3,1\n3,4,1\n4,5,1\n5,6,1", True, "line 1 has 1 cells"),
        ("a;b;0,5\nb;c;0.5\n", True, "line 2.*mix points and commas"),
        ("target,weight,type\na,1,x\nb,1,y\n", True, "Set source and target"),
        ("0,1,0,0\n1,0,1,0\n0,1,0,1\n", True, "not a square matrix"),
        (",a,b,c,d\na,0,1,0,1\nb,1,0,0,1\nc,0,1,0,1\n", True, "not a square matrix"),
        (",a,b,c\na,0,1,0\nb,1,0,0\nx,0,1,0\n", True, "only the rows have 'x'"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", True, "line 4: 'Total'"),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", True, "Set header"),
        ("V1,V2\n0,1\n1,0\n", True, "Set format"),
        ({"s": [["from", "to"], ["a", datetime.date(2020, 9, 2)]]}, True, "row 2.*DATE"),
        ({"s": [[None, "a", "b"], ["a", 0, "=1+1"], ["b", 1, 0]]}, True, "row 2.*FORMULA"),
        (HEAD, True, "no data"),
        ("", True, "no data"),
    ],
)
def test_refusals(save, content, directed, message):
    path = save(content)
    with pytest.raises(InputError, match=message) as caught:
        read_network(path, directed)
    assert str(caught.value).startswith(f"{path}: ")


@pytest.mark.parametrize("limit", ["N", "EDGES", "FILE_BYTES"])
def test_limits(save, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="above the limit of 2"):
        read_network(save("a,b\nb,c\nc,a\n"), True)
