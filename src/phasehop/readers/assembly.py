"""From a file's links to a matrix: the order of the nodes, repeated edges, and the rules of direction."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from phasehop import limits
from phasehop.arrays import Sparse
from phasehop.errors import InputError
from phasehop.readers.cells import are_integers, listing
from phasehop.readers.links import EDGE_LIST, Links, check_size

_ROUNDING = 1e-9  # Weights this close, relatively, are equal: sums of repeats differ in their last digits.


def assemble(links: Links, directed: bool | None, transpose: bool) -> tuple[Sparse, list[str], list[str]]:
    """The matrix [target, source], its labels, and notes."""
    n = links.size
    check_size((n, n), len(links.weights))
    _check_weights(links)
    if links.labels and are_integers(links.labels):
        links = _in_numeric_order(links, links.labels)
    labels = links.labels or list(map(str, range(n)))

    rows, columns = (links.sources, links.targets) if transpose else (links.targets, links.sources)
    if links.directed is False:  # a–b and b–a are parallel edges, so they meet in the lower triangle.
        rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
    is_edge = links.weights > 0
    listed = sparse.coo_array((links.weights[is_edge], (rows[is_edge], columns[is_edge])), shape=(n, n)).tocsr()
    matrix, direction = _oriented(listed, labels, directed=directed, declared=links.directed)
    limits.require("the number of edges", matrix.nnz, limits.EDGES)
    if transpose:
        direction += ", transposed"
    notes = [f"format: {links.kind}", *links.notes, *_notes_on_names(links), *_counts(links, listed, direction)]
    return matrix, labels, notes


def _check_weights(links: Links) -> None:
    weights = links.weights
    bad = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if bad.size:
        k = int(bad[0])
        raise InputError(f"{links.place(k)}: the weight is {weights[k]:g}; it must be finite and not negative.")
    with np.errstate(over="ignore"):
        mirrored_total = 2 * weights.sum()
    if not np.isfinite(mirrored_total):
        raise InputError("the weights are too large to add up. Scale them down.")


def _in_numeric_order(links: Links, ids: list[str]) -> Links:
    order = sorted(range(links.size), key=lambda node: int(ids[node]))
    rank = np.argsort(order)
    return replace(links, sources=rank[links.sources], targets=rank[links.targets], labels=[ids[i] for i in order])


def _notes_on_names(links: Links) -> list[str]:
    labels = links.labels
    if not labels:
        return []
    if are_integers(labels):
        unused = int(labels[-1]) - int(labels[0]) + 1 - len(labels)
        if unused > 0:
            return [f"unused ids between {labels[0]} and {labels[-1]}, which are not nodes: {unused:,}"]
    last_spelling = {label.casefold(): label for label in labels}
    if twins := [label for label in labels if last_spelling[label.casefold()] != label]:
        return [f"kept apart from names that differ only in case: {listing(twins, 3)}"]
    return []


def _counts(links: Links, listed: Sparse, direction: str) -> list[str]:
    """Notes that let a user compare the reading with what the file's source says of it."""
    is_edge = links.weights > 0
    self_loops = np.count_nonzero(listed.diagonal())
    self_loop_rows = np.count_nonzero((links.sources == links.targets) & is_edge)
    notes = [f"nodes: {links.size:,}"]
    if links.kind == EDGE_LIST:
        notes.append(f"rows: {len(links.weights):,}")
    notes += [
        f"distinct edges: {listed.nnz:,}",
        f"total weight: {links.weights.sum():,.10g}",
        f"direction: {direction}",
        f"self-loops: {self_loops:,}",
        f"merged repeats: {np.count_nonzero(is_edge) - listed.nnz:,}",
    ]
    if self_loop_rows > self_loops:
        notes.append(f"self-loop rows: {self_loop_rows:,}")
    if not is_edge.all():
        notes.append(f"entries of weight 0, which are not edges: {np.count_nonzero(~is_edge):,}")
    return notes


def _oriented(listed: Sparse, labels: list[str], directed: bool | None, declared: bool | None) -> tuple[Sparse, str]:
    """The matrix under the setting `directed` and what the file has `declared`, and its direction in words."""
    if directed and declared is not False:
        return listed, "directed"
    mirrored = listed.maximum(listed.T)
    if declared is False:
        return mirrored, "undirected, as the file declares"
    unequal = abs(listed - listed.T) > _ROUNDING * mirrored
    if not unequal.nnz:
        return mirrored, "undirected, each edge given both ways"
    if directed is None and declared:
        return listed, "directed"
    if directed is None:
        i, j = _first_entry(unequal.multiply(listed > listed.T))
        raise InputError(
            f"the edge {labels[j]!r} → {labels[i]!r} has no equal edge back. Set directed to true "
            "(the target listens to the source) or false (each edge acts both ways)."
        )
    mutual = listed.minimum(listed.T)
    clashes = unequal.multiply(mutual > 0)
    if clashes.count_nonzero():
        i, j = _first_entry(clashes)
        raise InputError(
            f"directed is false, but {labels[j]!r} → {labels[i]!r} has weight {listed[i, j]:.12g} and the "
            f"edge back has {listed[j, i]:.12g}. Set directed to true, or give each pair one weight."
        )
    direction = "undirected, each edge mirrored"
    if pairs := sparse.triu(mutual, 1).count_nonzero():
        direction += f"; pairs given both ways count once: {pairs:,}"
    return mirrored, direction


def _first_entry(matrix: Sparse) -> tuple[int, int]:
    rows, columns = matrix.nonzero()
    return int(rows[0]), int(columns[0])
