"""Graph files list nodes and edges with attributes. This picks the names and the weights among those."""

from dataclasses import dataclass, field

import numpy as np

from phasehop.arrays import Floats
from phasehop.errors import InputError, suggest
from phasehop.readers.cells import check_names, is_number, listing, node_name, word
from phasehop.readers.decimals import parse_numbers
from phasehop.readers.edges import ALSO_WEIGHTS, NOT_WEIGHTS, WEIGHTS
from phasehop.readers.links import Links, check_size
from phasehop.readers.settings import NetworkSettings, OptionalColumn

ONE_GRAPH = "the file must hold one graph, without nested graphs or hyperedges."


@dataclass(kw_only=True, slots=True)
class ListedNode:
    place: str  # such as "line 7"
    id: str
    attributes: dict[str, str]


@dataclass(kw_only=True, slots=True)
class ListedEdge:
    place: str
    source: str  # a node's id
    target: str
    attributes: dict[str, str]


@dataclass(kw_only=True)
class ListedGraph:
    """A graph as its file lists it, with every value still text."""

    kind: str
    directed: bool | None = None
    nodes: list[ListedNode] = field(default_factory=list)
    edges: list[ListedEdge] = field(default_factory=list)
    name_attributes: tuple[str, ...] = ()  # The first that tells all nodes apart names them; else their ids do.


def graph_links(graph: ListedGraph, settings: NetworkSettings) -> Links:
    n = len(graph.nodes)
    check_size((n, n), len(graph.edges))
    node_of_id: dict[str, int] = {}
    for i, node in enumerate(graph.nodes):
        if not node.id or node.id in node_of_id:
            raise InputError(f"{node.place}: the node's id is missing or was used before.")
        node_of_id[node.id] = i
    labels, notes = _labels(graph)
    check_names(labels, lambda i: graph.nodes[i].place)
    for edge in graph.edges:
        for role, end in (("source", edge.source), ("target", edge.target)):
            if end not in node_of_id:
                raise InputError(f"{edge.place}: the edge's {role} {end!r} is not a node.")

    def place(k: int) -> str:
        return graph.edges[k].place

    attribute = _weight_attribute(graph.edges, settings.weight)
    if attribute is None:
        weights: Floats = np.ones(len(graph.edges))
        notes.append("weights: all 1")
    else:
        cells = [edge.attributes.get(attribute, "1") for edge in graph.edges]
        weights, number_notes = parse_numbers(cells, place, decimal=settings.decimal)
        notes += [f"weights: attribute {attribute!r}", *number_notes]
        if unweighted := sum(attribute not in edge.attributes for edge in graph.edges):
            notes.append(f"edges without a weight, read as 1: {unweighted:,}")
    return Links(
        size=n,
        sources=np.array([node_of_id[edge.source] for edge in graph.edges], np.int64),
        targets=np.array([node_of_id[edge.target] for edge in graph.edges], np.int64),
        weights=weights,
        place=place,
        kind=graph.kind,
        labels=labels,
        directed=graph.directed,
        notes=notes,
    )


def _labels(graph: ListedGraph) -> tuple[list[str], list[str]]:
    """The nodes' names, and notes."""
    for attribute in graph.name_attributes:
        names = [node_name(node.attributes.get(attribute, "")) for node in graph.nodes]
        if all(names) and len(set(names)) == len(names):
            return names, [f"names: attribute {attribute!r}"]
    ids = [node.id for node in graph.nodes]
    names = list(map(node_name, ids))
    return names if len(set(names)) == len(names) else ids, []


def _weight_attribute(edges: list[ListedEdge], weight: OptionalColumn) -> str | None:
    """The attribute that the setting `weight` names, or else the one with a usual name."""
    if weight is False:
        return None
    examples = {name: value for edge in edges for name, value in edge.attributes.items()}
    if isinstance(weight, str) and weight in examples:
        return weight
    for words in (WEIGHTS, ALSO_WEIGHTS) if weight is None else ({word(str(weight))},):
        found = [name for name in examples if word(name) in words]
        if len(found) > 1:
            raise InputError(f"the attributes {listing(found)} could each be the weight. Set weight to one.")
        if found:
            return found[0]
    if weight is not None:
        hint = suggest(weight, examples) if examples else "The edges have none."
        raise InputError(f"weight: there is no edge attribute {weight!r}. {hint}")
    if numeric := [name for name, value in examples.items() if is_number(value) and word(name) not in NOT_WEIGHTS]:
        raise InputError(
            f"the edge attribute {listing(numeric)} may or may not be a weight. Set weight to its name, or to false."
        )
    return None
