"""What every network format is read into, and the rules of direction that make it a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.cells import Floats, Place, are_integers, listing


@dataclass
class Links:
    """Entry k says that node `targets[k]` listens to node `sources[k]`."""

    size: int
    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: Floats
    place: Place
    kind: str
    labels: list[str] | None = None
    directed: bool | None = None  # What the file declares, or its format implies.
    notes: list[str] = field(default_factory=list)


def check_size(shape: Sequence[int], entries: int = 0) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix is {' × '.join(map(str, shape)) or 'one number'}, not square.")
    if shape[0] < 1:
        raise InputError("the network has no nodes.")
    limits.require("the number of nodes", shape[0], limits.N)
    limits.require("the number of edges", entries, limits.EDGES)


def assemble(links: Links, directed: bool | None, transpose: bool) -> tuple[Any, list[str], list[str]]:
    """The matrix, its labels and the notes."""
    n, weights = links.size, links.weights
    check_size((n, n), len(weights))
    if (bad := np.flatnonzero(~np.isfinite(weights) | (weights < 0))).size:
        k = int(bad[0])
        raise InputError(f"{links.place(k)}: the weight is {weights[k]:g}; it must be finite and not negative.")
    with np.errstate(over="ignore"):
        total = float(weights.sum())
    if not np.isfinite(2 * total):
        raise InputError("the weights are too large to add up. Scale them down.")
    rows, columns = (links.sources, links.targets) if transpose else (links.targets, links.sources)
    labels = links.labels or list(map(str, range(n)))
    notes = [f"format: {links.kind}", *links.notes]
    if links.labels and are_integers(labels):
        order = sorted(range(n), key=lambda i: int(labels[i]))
        rank = np.argsort(order)
        rows, columns, labels = rank[rows], rank[columns], [labels[i] for i in order]
        if (unused := int(labels[-1]) - int(labels[0]) + 1 - n) > 0:
            notes.append(f"unused ids between {labels[0]} and {labels[-1]}, which are not nodes: {unused:,}")
    elif links.labels and len(folded := {label.casefold(): label for label in labels}) < n:
        twins = [label for label in labels if folded[label.casefold()] != label]
        notes.append(f"kept apart from names that differ only in case: {listing(twins, 3)}")
    if links.directed is False:  # a–b and b–a are parallel edges.
        rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
    kept = weights > 0
    matrix = sparse.coo_array((weights[kept], (rows[kept], columns[kept])), shape=(n, n)).tocsr()
    counts = {
        "self-loops": np.count_nonzero(matrix.diagonal()),
        "merged repeats": int(kept.sum()) - matrix.nnz,
    }
    if (loops := np.count_nonzero((rows == columns) & kept)) > counts["self-loops"]:
        counts["self-loop rows"] = loops
    if not kept.all():
        counts["entries of weight 0, which are not edges"] = np.count_nonzero(~kept)
    distinct = matrix.nnz
    matrix, direction = _orient(matrix, labels, directed, links.directed)
    limits.require("the number of edges", matrix.nnz, limits.EDGES)
    notes += [f"nodes: {n:,}", f"rows: {len(weights):,}" if links.kind == "edge list" else ""]
    notes += [f"distinct edges: {distinct:,}", f"total weight: {total:,.10g}"]
    notes += [f"direction: {direction}" + (", transposed" if transpose else "")]
    notes += [f"{name}: {count:,}" for name, count in counts.items()]
    return matrix, labels, list(filter(None, notes))


def _orient(matrix: Any, labels: list[str], directed: bool | None, declared: bool | None) -> tuple[Any, str]:
    if declared is False:
        return matrix.maximum(matrix.T), "undirected, as the file declares"
    if directed:
        return matrix, "directed"
    both = matrix.maximum(matrix.T)
    uneven = abs(matrix - matrix.T) > 1e-9 * both  # Sums of repeats differ by rounding.
    if not uneven.nnz:
        return both, "undirected, each edge given both ways"
    if directed is None:
        if declared:
            return matrix, "directed"
        i, j = (int(index[0]) for index in uneven.multiply(matrix > matrix.T).nonzero())
        raise InputError(
            f"the edge {labels[j]!r} → {labels[i]!r} has no equal edge back. Set directed to true "
            "(the target listens to the source) or false (each edge acts both ways)."
        )
    mutual = matrix.minimum(matrix.T)
    if (clash := uneven.multiply(mutual > 0)).count_nonzero():
        i, j = (int(index[0]) for index in clash.nonzero())
        raise InputError(
            f"directed is false, but {labels[j]!r} → {labels[i]!r} has weight {matrix[i, j]:.12g} and the "
            f"edge back has {matrix[j, i]:.12g}. Set directed to true, or give each pair one weight."
        )
    note = "undirected, each edge mirrored"
    if pairs := sparse.triu(mutual, 1).count_nonzero():
        note += f"; pairs given both ways count once: {pairs:,}"
    return both, note
