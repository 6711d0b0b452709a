"""Pajek: sections that each start with a line such as *Vertices, *Arcs or *Edges.

networkx's reader is not used: it takes *Edges for arcs if an *Arcs line comes first, and *Arcslist for weights.
"""

import re
from dataclasses import dataclass, field

from phasehop.errors import InputError
from phasehop.readers.cells import is_count, is_missing
from phasehop.readers.graphs import ONE_GRAPH, ListedEdge, ListedGraph, ListedNode
from phasehop.readers.links import check_size

_WORD = re.compile(r'"[^"]*"|\S+')
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# In a project file, each of these is followed by a *Vertices section that holds no nodes but values for them.
_VALUES_OF_NODES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass(kw_only=True)
class _Section:
    keyword: str
    arguments: list[str]
    place: str
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # each line's place and words


def parse_pajek(text: str) -> ListedGraph:
    graph = ListedGraph(kind="Pajek", name_attributes=("label",))
    first_mode = 0  # A two-mode network lists this many nodes of its first kind, and then those of the second.
    previous = ""
    for section in _sections(text):
        if section.keyword == "*vertices" and previous not in _VALUES_OF_NODES:
            if graph.nodes:
                raise InputError(f"{section.place}: {ONE_GRAPH}")
            graph.nodes, first_mode = _nodes(section)
        elif section.keyword == "*matrix":
            graph.edges += _matrix_edges(section, size=len(graph.nodes), first_mode=first_mode)
        elif section.keyword in _LINKS:
            graph.edges += _listed_edges(section)
        elif section.keyword not in ("*network", "*vertices", *_VALUES_OF_NODES):
            raise InputError(f"{section.place}: Pajek's section {section.keyword[:40]} is not read.")
        elif section.keyword == "*network" and section.rows:
            raise InputError(f"{section.rows[0][0]} must be '*Vertices', and their number.")
        previous = section.keyword
    if graph.edges and not graph.nodes:
        raise InputError("this Pajek file has no line '*Vertices', with their number. Add it.")
    graph.directed = not all(edge.both_ways for edge in graph.edges)
    return graph


def _sections(text: str) -> list[_Section]:
    sections = [_Section(keyword="*network", arguments=[], place="line 1")]
    for number, line in enumerate(text.split("\n"), 1):
        words = [word.strip('"') for word in _WORD.findall(line)]
        if line.lstrip().startswith("*"):
            sections.append(_Section(keyword=words[0].lower(), arguments=words[1:], place=f"line {number}"))
        elif words and not line.lstrip().startswith(("%", "#")):
            sections[-1].rows.append((f"line {number}", words))
    return sections


def _nodes(section: _Section) -> tuple[list[ListedNode], int]:
    """The nodes 1 to n, which need no lines of their own; and how many are of the first mode, or else 0."""
    if not 1 <= len(section.arguments) <= 2 or not all(map(is_count, section.arguments)):
        raise InputError(f"{section.place}: *Vertices must be followed by their number.")
    n, *first_mode = map(int, section.arguments)
    check_size((n, n))
    nodes = [ListedNode(place=section.place, id=str(i), attributes={"label": str(i)}) for i in range(1, n + 1)]
    described = set()
    for place, (number, *rest) in section.rows:
        if not is_count(number) or not 1 <= int(number) <= n or int(number) in described:
            raise InputError(f"{place}: a vertex must start with a number from 1 to {n} that no other has.")
        described.add(int(number))
        if rest and rest[0]:
            nodes[int(number) - 1] = ListedNode(place=place, id=str(int(number)), attributes={"label": rest[0]})
    return nodes, first_mode[0] if first_mode else 0


def _relation(section: _Section) -> dict[str, str]:
    """A network with several kinds of link heads each with its number and name: *Arcs :2 "dislikes"."""
    has_relation = section.arguments and section.arguments[0].startswith(":")
    return {"relation": section.arguments[-1].lstrip(":")} if has_relation else {}


def _listed_edges(section: _Section) -> list[ListedEdge]:
    both_ways = section.keyword.startswith("*edges")
    edges = []
    for place, (source, *rest) in section.rows:
        attributes = _relation(section)
        if section.keyword.endswith("list"):
            targets = rest
        elif not rest:
            raise InputError(f"{place}: an edge needs two vertices.")
        else:
            targets = rest[:1]
            # The weight may be left out before drawing options (c Blue) and times ([1-5]).
            if len(rest) > 1 and (is_missing(rest[1]) or not re.fullmatch(r"[A-Za-z]\w*|\[.*", rest[1])):
                attributes["weight"] = rest[1]
        edges += [
            ListedEdge(place=place, source=source, target=target, attributes=attributes, both_ways=both_ways)
            for target in targets
        ]
    return edges


def _matrix_edges(section: _Section, size: int, first_mode: int) -> list[ListedEdge]:
    """A row for each source. In a two-mode network, rows are the first mode and columns the second."""
    height, width = first_mode or size, size - first_mode
    entries = [(place, word) for place, words in section.rows for word in words]
    if len(entries) != height * width:
        raise InputError(f"{section.place}: the matrix has {len(entries):,} entries, not {height:,} × {width:,}.")
    return [
        ListedEdge(
            place=place,
            source=str(k // width + 1),
            target=str(k % width + first_mode + 1),
            attributes=_relation(section) | {"weight": weight},
            both_ways=first_mode > 0,
        )
        for k, (place, weight) in enumerate(entries)
        if weight != "0"
    ]
