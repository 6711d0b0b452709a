"""The parts of each graph format that real files use and networkx doesn't write."""

import json

import pytest
from files.writers import INPUTS, both_ways, edges

from phasehop.errors import InputError, InputWarning
from phasehop.readers.network import read_network

PATH = both_ways({("a", "b"): 1, ("b", "c"): 1})
VERTICES = '*Vertices 3\n1 "a" 0.1 0.2 ic Red\n2 b\n3 "c"\n'
GEXF = """<gexf xmlns="http://gexf.net/1.3"><graph{}>
<attributes class="edge"><attribute id="0" title="Strength"><default>3</default></attribute></attributes>
<nodes><node id="7" label="a"/><node id="8" label="b"/><node id="9" label="c"/></nodes>
<edges><edge source="7" target="8"/>
<edge source="8" target="9"{}><attvalues><attvalue for="0" value="0.5"/></attvalues></edge></edges></graph></gexf>"""
NAMED = [{"name": "a"}, {"name": "b"}, {"name": "c"}]
BY_POSITION = [{"source": 0, "target": 1, "value": 2}, {"source": 1, "target": 2, "value": 3}]
CHAIN = {("a", "b"): 2, ("b", "c"): 3}

READ = {
    "Pajek": ((INPUTS / "path.net").read_text(), PATH),
    "Pajek, empty arcs": ("% by hand\n*Network x\n" + VERTICES + "*Arcs\n*Edges\n1 2\n2 3 1 c Blue\n", PATH),
    "Pajek, mixed": (VERTICES + "*Arcs\n1 2 2\n*Edges\n2 3 3\n3 3 5\n", CHAIN | {("c", "b"): 3, ("c", "c"): 5}),
    "Pajek, long comments": ("% by hand\n" * 500 + VERTICES + "*Edges\n1 2\n2 3\n", PATH),
    "Pajek, lists": (VERTICES + "*Edgeslist\n2 1 3\n", PATH),
    "Pajek, matrix": (VERTICES + "*Matrix\n0 2 0\n0 0 3\n0 0 0\n", CHAIN),
    "Pajek, two modes": ("*Vertices 3 1\n1 b\n2 a\n3 c\n*Matrix\n1 1\n", PATH),
    "Pajek, no names": ("*vertices 3\n*arcs\n1 3 [1-5]\n", {("1", "3"): 1}),
    "Pajek, project": (VERTICES + "*Edges\n1 2\n2 3\n*Partition kinds\n*Vertices 3\n1\n1\n2\n", PATH),
    "GEXF": (GEXF.format("", ""), both_ways({("a", "b"): 3, ("b", "c"): 0.5})),
    "GEXF, mixed": (
        GEXF.format(' defaultedgetype="directed"', ' type="mutual"'),
        {("a", "b"): 3, ("b", "c"): 0.5, ("c", "b"): 0.5},
    ),
    "D3, by position": (json.dumps({"directed": True, "nodes": NAMED, "links": BY_POSITION}), CHAIN),
    "D3, ids but by position": (
        json.dumps({"directed": True, "nodes": [{"id": name} for name in "abc"], "links": BY_POSITION}),
        CHAIN,
    ),
    "D3, by name": (
        json.dumps({"directed": False, "nodes": NAMED, "links": [{"source": "b", "target": end} for end in "ac"]}),
        PATH,
    ),
    "KONECT, sym": ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", both_ways({("1", "2"): 1, ("2", "3"): 1})),
    "KONECT, times": ("% asym posweighted\n1 2 0.5 1100000000\n2 3 2 1100000060\n", {("1", "2"): 0.5, ("2", "3"): 2}),
    "KONECT, parallel": ("% sym positive\n1 2\n2 1\n1 2\n", both_ways({("1", "2"): 3})),
    "KONECT, repeated": ("% sym unweighted\n1 2\n2 1\n", both_ways({("1", "2"): 1})),
    "KONECT, sides apart": ("% bip unweighted\n1 3\n2 3\n", both_ways({("1", "3"): 1, ("2", "3"): 1})),
}


@pytest.mark.parametrize(("content", "expected"), READ.values(), ids=READ)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_content_shows_the_format(save, content, expected, encoding):
    assert edges(read_network(save(content.replace("\n", "\r\n").encode(encoding), ".txt"))) == expected


def test_the_sides_of_a_bipartite_network_are_counted_apart():
    network = read_network(INPUTS / "out.bipartite")
    assert network.labels == ["left 1", "left 2", "right 1", "right 2", "right 3"]
    pairs = [(1, 1), (1, 2), (2, 2), (2, 3)]
    assert edges(network) == both_ways({(f"left {i}", f"right {j}"): 1 for i, j in pairs})


def test_adjacency_lists(save):
    ring = {(str(i), str((i + step) % 5)): 1 for i in range(5) for step in (1, 2)}
    assert edges(read_network(INPUTS / "ring.adjlist", directed=True)) == ring
    network = read_network(save("b: a, c  # a remark\nalone\n", ".adjlist"), directed=False)
    assert (edges(network), network.labels) == (PATH, ["a", "alone", "b", "c"])


def test_sif(save):
    path = save("gene a\tpp\tb\tc\ngene a\tpp\tb\nb\tpd\tc\nalone\n", ".sif")
    with pytest.warns(InputWarning, match="'interaction=pd'"):
        network = read_network(path, directed=True)
    assert edges(network) == {("gene a", "b"): 1, ("gene a", "c"): 1, ("b", "c"): 1}
    kept = read_network(path, directed=True, where="interaction=pd")
    assert (edges(kept), kept.labels) == ({("b", "c"): 1}, ["alone", "b", "c", "gene a"])
    as_table = read_network(save("a pp b\nb pp c\n", ".sif"), directed=False, source=1, target=3)
    assert edges(as_table) == PATH


def test_relations_in_pajek(save):
    path = save(VERTICES + '*Arcs :1 "likes"\n1 2\n*Arcs :2 "dislikes"\n2 3\n')
    assert edges(read_network(path, where="relation=likes")) == {("a", "b"): 1}


REFUSED = [
    (VERTICES + "*Arcs\n1 4\n", ".net", "line 6: the edge's target '4' is not a node"),
    (VERTICES + "*Arcs\n1 2 NaN\n", ".net", "line 6: 'NaN' is not a finite number"),
    (VERTICES + "*Matrix\n0 1\n1 0\n", ".net", "4 entries, not 3 × 3"),
    (VERTICES + VERTICES, ".paj", "line 5.*one graph"),
    ("*Vertices 99999999999\n", ".net", "above the limit"),
    ("*Edges\n1 2\n", ".net", "no line '.Vertices'"),
    (GEXF.format("", "").replace('target="9"', 'target="1"'), ".gexf", "line 5.*'1' is not a node"),
    (GEXF.format("", "").replace("</attvalues>", '<attvalue for="0" value="2"/></attvalues>'), ".gexf", "in time"),
    (json.dumps({"nodes": NAMED[:2], "links": BY_POSITION}), ".json", "link 2.*'2' is not a node"),
    (json.dumps({"nodes": NAMED, "links": BY_POSITION}), ".json", "Set directed"),
    ('{"nodes": [\n{]}', ".json", "line 2: the JSON is broken"),
    ('{"a": {"a": 0, "b": null}, "b": {"a": 1, "b": 0}}', ".json", "'#N/A' is not a finite number"),
    ("a b 0.5\nb c 2\n", ".adjlist", "line 1.*no weights"),
    ("My ring\n1 2\n2 3\n", ".adjlist", "line 1 looks like a title"),
    ("#\n# GMT Sun Dec 20\n# \nNew York Boston\nBoston\n", ".txt", "'York' has none"),
    ("a b\n", ".sif", "line 1 must give a source, a type and a target"),
    ("% sym signed\n1 2 -1\n", "", "line 2: the weight is -1"),
    (">>sparse6<<:~~~~~~~~\n", ".s6", "more than 258,047 nodes"),
]


@pytest.mark.parametrize(("content", "suffix", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_refusals(save, content, suffix, message):
    with pytest.raises(InputError, match=message):
        read_network(save(content, suffix))
