"""Graphs in JSON: node-link (networkx, D3), networkx's adjacency form, and Cytoscape's elements.

networkx's reader is not used: it invents nodes where links give positions, as D3's do.
"""

import json
from typing import Any

from phasehop.errors import InputError
from phasehop.readers.cells import StoredNumber
from phasehop.readers.frames import parse_json
from phasehop.readers.graphs import ListedEdge, ListedGraph, ListedNode

Record = dict[str, str]


def parse_node_link(text: str) -> ListedGraph:
    document = parse_json(text)
    if not isinstance(document, dict):
        raise InputError("the JSON must hold one graph, not a list.")
    if "nodes" not in document and isinstance(document.get("graph"), dict):  # JSON Graph Format
        document = document["graph"]
    directed = document.get("directed")
    if directed not in (None, True, False):
        raise InputError(f"the graph's 'directed' is {str(directed)[:40]!r}, not true or false.")
    lists = document["elements"] if isinstance(document.get("elements"), dict) else document
    nodes = _records(lists.get("nodes"), "nodes")
    if "adjacency" in lists:
        links = _adjacency_links(lists["adjacency"], nodes)
    elif "links" in lists and "edges" in lists:
        raise InputError("the graph has both 'links' and 'edges'. Keep one.")
    else:
        links = _records(lists.get("links", lists.get("edges")), "links or edges")

    graph = ListedGraph(kind="node-link JSON", directed=directed, reverse_is_repeat="adjacency" in lists)
    ids = _ids(nodes, links)
    if not all("id" in node for node in nodes):
        graph.name_attributes = ("name", "label")
    elif ids != [node["id"] for node in nodes]:
        graph.name_attributes = ("id",)
    graph.nodes = [ListedNode(place=f"node {i + 1}", id=ids[i], attributes=node) for i, node in enumerate(nodes)]
    for number, link in enumerate(links, 1):
        source, target = link.pop("source", ""), link.pop("target", "")
        graph.edges.append(ListedEdge(place=f"link {number}", source=source, target=target, attributes=link))
    return graph


def _records(items: Any, name: str) -> list[Record]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"the graph's {name} must be a list of objects, as networkx.node_link_data writes.")
    # Cytoscape wraps each record in "data", and other programs so wrap the attributes.
    unwrapped = (item | item["data"] if isinstance(item.get("data"), dict) else item for item in items)
    return [{key: _as_text(value) for key, value in item.items() if not isinstance(value, dict)} for item in unwrapped]


def _as_text(value: Any) -> str:
    if isinstance(value, StoredNumber):
        return value
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list) and all(isinstance(item, str) for item in value):  # A tuple, such as a grid's node.
        return f"({', '.join(value)})"
    return json.dumps(value) if value is None or isinstance(value, bool) else "[…]"


def _adjacency_links(adjacency: Any, nodes: list[Record]) -> list[Record]:
    if not isinstance(adjacency, list) or len(adjacency) != len(nodes):
        raise InputError("the graph's 'adjacency' must hold a list for each node.")
    return [
        link | {"source": node.get("id", ""), "target": link.get("id", ""), "id": ""}
        for node, neighbours in zip(nodes, adjacency, strict=True)
        for link in _records(neighbours, "neighbours")
    ]


def _ids(nodes: list[Record], links: list[Record]) -> list[str]:
    """What the links call the nodes: by id, by name, or by position from 0."""
    ends = [link.get(end, "") for link in links for end in ("source", "target")]
    ends_are_numbers = all(isinstance(end, StoredNumber) for end in ends)
    if all("id" in node for node in nodes):
        ids = [node["id"] for node in nodes]
        # Numbers can be positions only if they are no node's id, and no id is a number.
        ids_are_text = not any(isinstance(id, StoredNumber) for id in ids)
        if not (ends and ends_are_numbers and ids_are_text and set(ids).isdisjoint(ends)):
            return ids
    if ends_are_numbers:
        return [str(i) for i in range(len(nodes))]
    return [node.get("name", "") for node in nodes]
