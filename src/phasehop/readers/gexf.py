"""GEXF, Gephi's format. networkx's reader is not used: it invents a node for an edge's unknown end."""

from phasehop.errors import InputError
from phasehop.readers.graphs import ONE_GRAPH, ListedEdge, ListedGraph, ListedNode
from phasehop.readers.markup import closed_elements


def parse_gexf(text: str) -> ListedGraph:
    graph = ListedGraph(kind="GEXF", name_attributes=("label",))
    # By "node" or "edge": the attributes' titles by their ids, and their defaults by their titles.
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    edge_types: list[str] = []
    default_type = None
    for element, parent in closed_elements(text):
        if element.tag == "default":
            parent.values["default"] = element.text
        elif element.tag == "attribute" and parent.get("class") in titles:
            title = titles[parent.get("class")][element.get("id")] = element.get("title", element.get("id"))
            if "default" in element.values:
                defaults[parent.get("class")][title] = element.values["default"]
        elif element.tag == "attvalue":
            key, value = element.get("for", element.get("id")), element.get("value")
            if parent.values.setdefault(key, value) != value:
                parent.values[key] = "several values in time"  # which is refused if it is to be a weight
        elif element.tag == "attvalues":
            parent.values |= {titles.get(parent.tag, {}).get(key, key): value for key, value in element.values.items()}
        elif element.tag in ("node", "edge"):
            own = {name: element.get(name) for name in ("label", "weight", "kind") if name in element.attributes}
            attributes = defaults[element.tag] | own | element.values
            if element.tag == "node":
                graph.nodes.append(ListedNode(place=element.place, id=element.get("id"), attributes=attributes))
            else:
                source, target = element.get("source"), element.get("target")
                graph.edges.append(ListedEdge(place=element.place, source=source, target=target, attributes=attributes))
                edge_types.append(element.get("type"))
        elif element.tag == "graph" and default_type is None:
            default_type = element.get("defaultedgetype", "undirected")
        elif element.tag == "graph" or (element.tag == "nodes" and parent.tag == "node"):
            raise InputError(f"{element.place}: {ONE_GRAPH}")

    for edge, own_type in zip(graph.edges, edge_types, strict=True):
        edge_type = (own_type or default_type or "").lower()
        if edge_type not in ("directed", "undirected", "mutual"):
            raise InputError(f"{edge.place}: the edge's type is {edge_type!r}, not directed, undirected or mutual.")
        edge.both_ways = edge_type != "directed"
    graph.directed = not all(edge.both_ways for edge in graph.edges)
    return graph
