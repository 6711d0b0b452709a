"""GraphML and GML.

networkx is not used: it names no line for a bad weight, leaves out GraphML's default weights,
and reads GML's 1e-3 as 1.
"""

import html
import re
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from phasehop.errors import InputError, suggest
from phasehop.readers.cells import check_names, is_number, listing, node_name, numbers, word
from phasehop.readers.edges import ALSO_WEIGHTS, NOT_WEIGHTS, WEIGHTS, Weight
from phasehop.readers.links import Links, check_size

Item = tuple[int, dict[str, str]]  # A node's or an edge's line, and its attributes.
# Structure is kept apart from attributes, which may have the same names.
_ID, _SOURCE, _TARGET = "<id>", "<source>", "<target>"
_ONE_GRAPH = "the file must hold one graph, without nested graphs or hyperedges."


@dataclass
class _Graph:
    directed: bool | None = None
    nodes: list[Item] = field(default_factory=list)
    edges: list[Item] = field(default_factory=list)


def read_graphml(text: str, weight: Weight, decimal: str | None) -> Links:
    graph = _Graph()
    parser = expat.ParserCreate("utf-8", " ")
    keys: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    stack: list[tuple[str, dict[str, str]]] = [("", {})]
    content: list[str] = []
    directions: set[bool] = set()
    graphs: list[int] = []

    def start(name: str, given: dict[str, str]) -> None:
        tag, line = name.rpartition(" ")[2], parser.CurrentLineNumber
        content.clear()
        if tag == "key":
            keys[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag in ("graph", "hyperedge"):
            graphs.append(line)
            if len(graphs) > 1:
                raise InputError(f"line {line}: {_ONE_GRAPH}")
            graph.directed = {"directed": True, "undirected": False}.get(given.get("edgedefault", "").lower())
        elif tag in defaults and stack[-1][0] == "graph":
            if tag == "edge":
                directions.add(given["directed"] in ("true", "1") if "directed" in given else bool(graph.directed))
                if len(directions) > 1:
                    raise InputError(f"line {line}: directed and undirected edges are mixed. Use one kind.")
            given = {**defaults[tag], **{f"<{key}>": value.strip() for key, value in given.items()}}
            if "<weight>" in given:  # Not in the standard, but some programs write it.
                given["weight"] = given["<weight>"]
            (graph.nodes if tag == "node" else graph.edges).append((line, given))
        stack.append((tag, given))

    def end(_: str) -> None:
        (tag, given), (parent, owner) = stack.pop(), stack[-1]
        if tag == "data" and parent in defaults:
            key = given.get("key", "")
            owner[keys.get(key, key)] = "".join(content).strip()
        elif tag == "default" and parent == "key":
            for kind, values in defaults.items():
                if owner.get("for", "all") in (kind, "all"):
                    values[keys[owner.get("id", "")]] = "".join(content).strip()

    def refuse_entity(*_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: XML entities are not read. Write their text out.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = content.append, refuse_entity
    try:
        # Without its declaration, since the text is decoded already and blank lines may come first.
        parser.Parse(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text).encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: the XML is broken: {expat.ErrorString(error.code)}.") from None
    if directions and (graph.directed is not None or True in directions):
        graph.directed = directions.pop()
    return _links(graph, "GraphML", ("name",), weight, decimal)


def read_gml(text: str, weight: Weight, decimal: str | None) -> Links:
    graph = _Graph(directed=False)
    stack: list[tuple[str, Item]] = []
    key, line, graphs = None, 1, 0
    for found in re.finditer(r'"[^"]*"|#.*|[\[\]\n"]|[^\s\[\]"]+', text):
        token = found[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and stack:
            tag, (start, given) = stack.pop()
            if tag == "graph" and not stack:
                if (flag := given.get("directed", "0").lower()) not in ("0", "1", "false", "true"):
                    raise InputError(f"line {start}: the graph's 'directed' is {flag!r}, not 0 or 1.")
                graph.directed = flag in ("1", "true")
            elif tag in ("node", "edge") and len(stack) == 1:
                (graph.nodes if tag == "node" else graph.edges).append((start, given))
        elif key is None and token[0].isalpha():
            key = token
        elif key is None or token in ("]", '"'):
            raise InputError(f"line {line}: the GML is broken at {token[:40]!r}.")
        elif token == "[":
            graphs += key.lower() == "graph"
            if graphs > 1:
                raise InputError(f"line {line}: {_ONE_GRAPH}")
            stack.append((key.lower(), (line, {})))
            key = None
        else:
            if stack:
                name = f"<{key.lower()}>" if key.lower() in ("id", "source", "target") else key
                name = name.lower() if stack[-1][0] == "graph" else name
                stack[-1][1][1][name] = html.unescape(token.strip('"')).strip()
            key = None
        line += token.count("\n")
    if stack or key:
        raise InputError(f"line {line}: the file ends in the middle of the graph.")
    return _links(graph, "GML", ("label", "name"), weight, decimal)


def _links(graph: _Graph, kind: str, naming: tuple[str, ...], weight: Weight, decimal: str | None) -> Links:
    n = len(graph.nodes)
    check_size((n, n), len(graph.edges))
    index: dict[str, int] = {}
    for i, (line, node) in enumerate(graph.nodes):
        if not node.get(_ID) or index.setdefault(node[_ID], i) != i:
            raise InputError(f"line {line}: the node's id is missing or was used before.")
    notes, labels = [], list(map(node_name, index))
    # In GraphML an id is the name, unless it only counts the nodes, as igraph's n0, n1, … do.
    if kind == "GML" or labels == [f"n{i}" for i in range(n)]:
        for key in naming:
            names = [node_name(node.get(key, "")) for _, node in graph.nodes]
            if all(names) and len(set(names)) == n:
                labels = names
                notes.append(f"names: attribute {key!r}")
                break
    if len(set(labels)) < n:
        labels = list(index)
    check_names(labels, lambda i: f"line {graph.nodes[i][0]}")

    def place(k: int) -> str:
        return f"line {graph.edges[k][0]}"

    ends = np.empty((2, len(graph.edges)), np.int64)
    for k, (_, edge) in enumerate(graph.edges):
        for side, key in enumerate((_SOURCE, _TARGET)):
            if edge.get(key) not in index:
                raise InputError(f"{place(k)}: the edge's {key[1:-1]} {edge.get(key, '')!r} is not a node.")
            ends[side, k] = index[edge[key]]
    chosen = _weight_key(graph.edges, weight)
    values = [edge.get(chosen, "1") if chosen else "1" for _, edge in graph.edges]
    weights, marks = numbers(values, place, decimal)
    notes += [f"weights: attribute {chosen!r}" if chosen else "weights: all 1", *marks]
    if chosen and (bare := sum(chosen not in edge for _, edge in graph.edges)):
        notes.append(f"edges without a weight, read as 1: {bare:,}")
    return Links(n, ends[0], ends[1], weights, place, kind, labels, graph.directed, notes)


def _weight_key(edges: list[Item], weight: Weight) -> str | None:
    if weight is False:
        return None
    sample = {key: value for _, edge in edges for key, value in edge.items() if not key.startswith("<")}
    if weight in sample:
        return str(weight)
    for tier in (WEIGHTS, ALSO_WEIGHTS) if weight is None else ({word(str(weight))},):
        if found := [key for key in sample if word(key) in tier]:
            if len(found) == 1:
                return found[0]
            raise InputError(f"the attributes {listing(found)} could each be the weight. Set weight to one.")
    if weight is not None:
        hint = suggest(weight, sample) if sample else "The edges have none."
        raise InputError(f"weight: there is no edge attribute {weight!r}. {hint}")
    if numeric := [key for key, value in sample.items() if is_number(value) and word(key) not in NOT_WEIGHTS]:
        raise InputError(
            f"the edge attribute {listing(numeric)} may or may not be a weight. Set weight to its name, or to false."
        )
    return None
