"""Text formats that a library reads: graph6 and sparse6 through networkx, and Harwell–Boeing through scipy."""

import io
import re
import warnings

from phasehop.errors import InputError
from phasehop.readers.arrays import array_links
from phasehop.readers.files import damaged_if
from phasehop.readers.graphs import ONE_GRAPH, ListedEdge, ListedGraph, ListedNode
from phasehop.readers.links import Links, check_size
from phasehop.readers.settings import NetworkSettings

GRAPH6_BANNER = r">>(?:graph|sparse)6<<"
# The third line gives the matrix's type and sizes, and the fourth the Fortran formats of its numbers.
HARWELL_BOEING_OPENING = r"(?:.*\n){1,2}(?P<type>[rcpi][suhzr][ae]) +(?P<sizes>(?:\d{1,14} +){2}\d{1,14})\b.*\n *\("


def parse_graph6(text: str) -> ListedGraph:
    import networkx

    code = re.sub(GRAPH6_BANNER, "", text).strip()
    if "\n" in code:
        raise InputError(f"line 2: {ONE_GRAPH}")
    if not re.fullmatch(r":?[?-~]+", code):
        raise InputError("the graph6 code is damaged: it may hold only the characters from ? to ~.")
    if code.startswith(":~~"):  # A few bytes can declare 7e10 nodes, and networkx would make them all.
        raise InputError("a sparse6 graph of more than 258,047 nodes is not read. Save it as an edge list.")
    decode = networkx.from_sparse6_bytes if code.startswith(":") else networkx.from_graph6_bytes
    with damaged_if((networkx.NetworkXError, IndexError), "graph6 code"):
        graph = decode(code.encode())
    return ListedGraph(
        kind="graph6",
        directed=False,
        nodes=[ListedNode(place="line 1", id=str(node), attributes={}) for node in graph],
        edges=[ListedEdge(place="line 1", source=str(u), target=str(v), attributes={}) for u, v in graph.edges()],
    )


def read_harwell_boeing(text: str, settings: NetworkSettings) -> Links:
    from scipy.io import hb_read

    opening = re.match(HARWELL_BOEING_OPENING, text.lstrip(), re.IGNORECASE)
    if not opening or opening["type"].upper() not in ("RUA", "IUA"):
        raise InputError("of Harwell–Boeing files, only types RUA and IUA are read. Use the MatrixMarket version.")
    rows, columns, entries = map(int, opening["sizes"].split())
    check_size((rows, columns), entries)
    with warnings.catch_warnings(), damaged_if((ValueError, SyntaxError, OverflowError), "Harwell–Boeing file"):
        warnings.simplefilter("ignore")  # About text where a number should be, which then ends in an error.
        matrix = hb_read(io.StringIO(text), spmatrix=False)
    return array_links(matrix, settings, kind="Harwell–Boeing", notes=[])
