"""Formats that give a line to a node and its neighbours: networkx's adjacency lists, and Cytoscape's SIF."""

import re
from collections.abc import Iterator

from phasehop.errors import InputError
from phasehop.readers.cells import are_integers, is_count, is_number, node_name, refuse_stray_names
from phasehop.readers.delimited import networkx_weight
from phasehop.readers.graphs import ListedEdge, ListedGraph, ListedNode

NETWORKX_BANNER = r"#.*\n# GMT \w{3} \w{3} .*\n# ?.*\n"  # the command, the time and the graph's name
_NAME = re.compile(r'\([^()]*\)|"[^"]*"|[^\s,;]+')  # A grid's nodes are tuples.


def parse_adjacency_list(text: str) -> ListedGraph:
    """On each line a source and its targets. In the multiline form, a source and their number, then a line each."""
    lines = list(_lines(re.sub(r"(?m)(?:^|\s)#.*", lambda found: "\n" * found[0].count("\n"), text)))
    graph = ListedGraph(kind="adjacency list")
    if any(line.endswith("}") for _, line in lines):
        sources = _read_multiline(lines, graph)
    else:
        sources = _read_one_line_each(lines, graph)
    _list_nodes(graph, sources)
    if re.match(NETWORKX_BANNER, text) and len(sources) < len(graph.nodes):
        stray = next(node for node in graph.nodes if node.id not in sources)
        raise InputError(
            f"{stray.place}: networkx gives each node a line, but {stray.id!r} has none. "
            "Either the file is cut short, or names hold spaces: save such a graph as GraphML."
        )
    return graph


def _read_one_line_each(lines: list[tuple[int, str]], graph: ListedGraph) -> dict[str, str]:
    """Add the edges to the graph, and return the place of each source."""
    sources: dict[str, str] = {}
    for number, line in lines:
        place = f"line {number}"
        source, *targets = [node_name(name.strip('"')) for name in _NAME.findall(re.sub(r":(\s|$)", " ", line))] or [""]
        if fraction := next((name for name in targets if is_number(name) and not are_integers([name])), None):
            raise InputError(f"{place}: {fraction} is no node, and an adjacency list has no weights. Set format.")
        sources.setdefault(source, place)
        graph.edges += [ListedEdge(place=place, source=source, target=target, attributes={}) for target in targets]
    first, *others = list(sources) or [""]
    if others and are_integers(others) and not are_integers([first]):
        raise InputError(f"{sources[first]} looks like a title, not a node and its neighbours. Start it with '# '.")
    return sources


def _read_multiline(lines: list[tuple[int, str]], graph: ListedGraph) -> dict[str, str]:
    """As `_read_one_line_each`."""
    sources: dict[str, str] = {}
    start = 0
    while start < len(lines):
        number, line = lines[start]
        source, _, degree = line.replace("\t", " ").rpartition(" ")
        if not is_count(degree) or start + int(degree) >= len(lines):
            raise InputError(f"line {number} must give a node, and the number of lines with its neighbours.")
        source = node_name(source.strip())
        sources.setdefault(source, f"line {number}")
        for number, line in lines[start + 1 : start + 1 + int(degree)]:
            target, weight = networkx_weight(line, number)
            if weight is None:
                raise InputError(f"line {number} must give a neighbour of {source!r}, and its attributes in braces.")
            target = node_name(target.strip())
            edge = ListedEdge(place=f"line {number}", source=source, target=target, attributes={"weight": weight})
            graph.edges.append(edge)
        start += 1 + int(degree)
    return sources


def parse_sif(text: str) -> ListedGraph:
    """On each line a source, a type of interaction and targets; or a node alone. Repeats count once."""
    graph = ListedGraph(kind="SIF")
    separator = "\t" if "\t" in text else None  # With tabs, names may hold spaces.
    sources: dict[str, str] = {}
    seen = set()
    for number, line in _lines(text):
        if line.startswith("#"):
            continue
        place = f"line {number}"
        source, *rest = (node_name(cell.strip()) for cell in line.split(separator))
        sources.setdefault(source, place)
        if len(rest) == 1:
            raise InputError(f"{place} must give a source, a type and a target. For a plain edge list, set format.")
        for target in rest[1:]:
            if (source, rest[0], target) not in seen:
                seen.add((source, rest[0], target))
                attributes = {"interaction": rest[0]}
                graph.edges.append(ListedEdge(place=place, source=source, target=target, attributes=attributes))
    _list_nodes(graph, sources)
    return graph


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            yield number, line.strip()


def _list_nodes(graph: ListedGraph, sources: dict[str, str]) -> None:
    """Every name is a node. They are sorted, as in an edge list."""
    graph.nodes_are_declared = False
    places = {edge.target: edge.place for edge in reversed(graph.edges)} | sources
    graph.nodes = [ListedNode(place=places[name], id=name, attributes={}) for name in sorted(places)]
    refuse_stray_names(sorted(places), lambda i: graph.nodes[i].place)
