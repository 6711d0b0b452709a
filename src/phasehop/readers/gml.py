"""GML: keys, each followed by a value or by a block in brackets.

networkx's reader is not used: it names no line for a bad weight, and reads 1e-3 as 1.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from phasehop.errors import InputError
from phasehop.readers.graphs import ONE_GRAPH, ListedEdge, ListedGraph, ListedNode

# A quoted text, a comment, a bracket, a line break, a stray quote, or a word.
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]\n"]|[^\s\[\]"]+')
_KEYWORDS = {"id", "source", "target"}  # These may come in any letter case, as may all keys of the graph itself.
_DIRECTED = {"0": False, "false": False, "1": True, "true": True}


@dataclass(kw_only=True)
class _Block:
    key: str
    place: str
    depth: int  # 0 for the graph, 1 for its nodes and edges
    values: dict[str, str] = field(default_factory=dict)


def parse_gml(text: str) -> ListedGraph:
    graph = ListedGraph(kind="GML", directed=False, name_attributes=("label", "name"))
    for block in _closed_blocks(text):
        values = block.values
        if block.key == "graph" and block.depth == 0:
            flag = values.get("directed", "0").lower()
            if flag not in _DIRECTED:
                raise InputError(f"{block.place}: the graph's 'directed' is {flag!r}, not 0 or 1.")
            graph.directed = _DIRECTED[flag]
        elif block.key == "node" and block.depth == 1:
            graph.nodes.append(ListedNode(place=block.place, id=values.pop("id", ""), attributes=values))
        elif block.key == "edge" and block.depth == 1:
            source, target = values.pop("source", ""), values.pop("target", "")
            values.pop("id", None)
            graph.edges.append(ListedEdge(place=block.place, source=source, target=target, attributes=values))
    return graph


def _closed_blocks(text: str) -> Iterator[_Block]:
    """Each block as it closes, with the plain values in it."""
    open_blocks: list[_Block] = []
    key = None  # the one that waits for its value
    has_graph = False
    for line, token in _tokens(text):
        if key is None and token == "]" and open_blocks:
            yield open_blocks.pop()
        elif key is None and token[0].isalpha():
            key = token
        elif key is None or token in ("]", '"'):
            raise InputError(f"line {line}: the GML is broken at {token[:40]!r}.")
        elif token == "[":
            if key.lower() == "graph":
                if has_graph:
                    raise InputError(f"line {line}: {ONE_GRAPH}")
                has_graph = True
            open_blocks.append(_Block(key=key.lower(), place=f"line {line}", depth=len(open_blocks)))
            key = None
        else:
            if open_blocks:
                block = open_blocks[-1]
                if block.key == "graph" or key.lower() in _KEYWORDS:
                    key = key.lower()
                block.values[key] = html.unescape(token.strip('"')).strip()
            key = None
    if open_blocks or key:
        last_line = text.count("\n") + 1
        raise InputError(f"line {last_line}: the file ends in the middle of the graph.")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    """Each token but comments and line breaks, with its line."""
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
