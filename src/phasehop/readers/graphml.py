"""GraphML. networkx's reader is not used: it names no line for a bad weight, and leaves out default weights."""

from phasehop.errors import InputError
from phasehop.readers.graphs import ONE_GRAPH, ListedEdge, ListedGraph, ListedNode
from phasehop.readers.markup import Element, closed_elements

_DIRECTED = {"directed": True, "undirected": False}


def parse_graphml(text: str) -> ListedGraph:
    graph = ListedGraph(kind="GraphML")
    attribute_of_key: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    edge_directions: set[bool] = set()
    has_graph = False
    for element, parent in closed_elements(text):
        if element.tag == "default" and parent.tag == "key":
            parent.values["default"] = element.text
        elif element.tag == "key":
            attribute = element.get("attr.name", element.get("id"))
            attribute_of_key[element.get("id")] = attribute
            for owner in defaults:
                if "default" in element.values and element.get("for", "all") in (owner, "all"):
                    defaults[owner][attribute] = element.values["default"]
        elif element.tag == "data":
            key = element.get("key")
            parent.values[attribute_of_key.get(key, key)] = element.text
        elif element.tag == "node" and parent.tag == "graph":
            attributes = defaults["node"] | element.values
            graph.nodes.append(ListedNode(place=element.place, id=element.get("id"), attributes=attributes))
        elif element.tag == "edge" and parent.tag == "graph":
            graph.edges.append(_edge(element, defaults["edge"]))
            edge_directions.add(_is_directed(element, parent))
            if len(edge_directions) > 1:
                raise InputError(f"{element.place}: directed and undirected edges are mixed. Use one kind.")
        elif element.tag in ("graph", "hyperedge"):
            if has_graph or element.tag == "hyperedge" or parent.tag in ("node", "edge"):
                raise InputError(f"{element.place}: {ONE_GRAPH}")
            has_graph = True
            graph.directed = _DIRECTED.get(element.get("edgedefault").lower())

    # What the edges say beats the graph's default. If neither says anything, the direction stays open.
    if True in edge_directions or (edge_directions and graph.directed is not None):
        graph.directed = edge_directions.pop()
    # An id is the node's name, unless it only counts the nodes, as igraph's n0, n1, … do.
    if all(node.id == f"n{i}" for i, node in enumerate(graph.nodes)):
        graph.name_attributes = ("name",)
    return graph


def _edge(element: Element, defaults: dict[str, str]) -> ListedEdge:
    attributes = dict(defaults)
    if "weight" in element.attributes:  # Not in the standard, but some programs write it.
        attributes["weight"] = element.get("weight")
    attributes |= element.values
    return ListedEdge(
        place=element.place, source=element.get("source"), target=element.get("target"), attributes=attributes
    )


def _is_directed(edge: Element, graph: Element) -> bool:
    if "directed" in edge.attributes:
        return edge.get("directed") in ("true", "1")
    return graph.get("edgedefault").lower() == "directed"
