"""Edge lists: which columns are the source, the target and the weight."""

import re
from typing import Literal

import numpy as np

from phasehop.errors import InputError
from phasehop.readers.cells import are_integers, check_names, is_missing, is_number, node_name, word
from phasehop.readers.layout import Column, Columns
from phasehop.readers.links import Links
from phasehop.readers.table import Row

Weight = Column | Literal[False] | None


def _spellings(stems: str) -> set[str]:
    endings = ("", "s", "id", "node", "nodeid", "name", "label", "neuron", "cell", "gene")
    return {form for stem in stems.split() for end in endings for form in (stem + end, end + stem)}


SOURCES = _spellings("source src from pre presynaptic sender origin regulator start")
TARGETS = _spellings("target tgt dst dest destination to post postsynaptic receiver end")
# These say that the row is a header, but not which way an edge points: the first column is the source.
_ENDS = {"i", "j", "u", "v"} | {
    stem + end for stem in ("node", "neuron", "gene", "protein", "vertex", "id", "v") for end in "12ab"
}
WEIGHTS = {"weight", "weights", "edgeweight"}
ALSO_WEIGHTS = {"w", "wt", "value", "strength", "coupling", "count", "synapses"}
NOT_WEIGHTS = {"", "id", "edgeid", "key", "index", "row", "label", "name", "type", "year", "date", "time"}


def is_header(row: Row, sure: bool = False) -> bool:
    """Whether the row heads an edge list. With `sure`, not if it could also head a matrix, as V1, V2 can."""
    words = set(map(word, row[:50]))
    paired = len(words & _ENDS) >= 2 and (not sure or bool(words & (WEIGHTS | ALSO_WEIGHTS)))
    return paired or bool(words & SOURCES and words & TARGETS)


def read_edges(columns: Columns, source: Column | None, target: Column | None, weight: Weight) -> Links:
    table = columns.table
    if columns.width < 2:
        raise InputError(f"{table.place(0)} has one column, but an edge needs two. Set delimiter if it has more.")
    w = None if weight is False else columns.find("weight", weight, WEIGHTS, ALSO_WEIGHTS)
    s, t = _ends(columns, source, target, w)
    if w is None and weight is not False:
        w = _unnamed_weight(columns, s, t)
    if len({s, t, w}) < 3:
        raise InputError("source, target and weight must be different columns.")
    columns.report(source=s, target=t, weight=w)
    weights = np.ones(len(table.rows)) if w is None else columns.numbers(w)

    ends = columns.cells(s), columns.cells(t)
    name_of = {cell: node_name(cell) for cell in {*ends[0], *ends[1]}}
    labels = sorted(set(name_of.values()))
    index = {label: i for i, label in enumerate(labels)}
    index = {cell: index[name] for cell, name in name_of.items()}
    sources, targets = (np.fromiter(map(index.__getitem__, end), np.int64, len(end)) for end in ends)

    def first_use(i: int) -> str:
        return table.place(int(np.argmax((sources == i) | (targets == i))))

    check_names(labels, first_use)
    if odd := _odd_name(labels):
        raise InputError(f"{first_use(labels.index(odd[0]))}: {odd[0]!r} {odd[1]}")
    return Links(len(labels), sources, targets, weights, table.place, "edge list", labels, notes=table.notes)


def _ends(columns: Columns, source: Column | None, target: Column | None, w: int | None) -> tuple[int, int]:
    plain = {"source", "target"}
    s = columns.find("source", source, SOURCES & plain, SOURCES)
    t = columns.find("target", target, TARGETS & plain, TARGETS)
    if s is not None and t is not None:
        return s, t
    names = columns.names or ("?",) * columns.width
    free = [j for j, name in enumerate(names) if j != w and name]
    pair = [j for j in free if word(names[j]) in _ENDS]
    if s is None and t is None:
        if len(pair) == 2:
            a, b = sorted(pair, key=lambda j: word(names[j]))
            return a, b
        if len(free) >= 2 and _hold_nodes(columns, free):
            return free[0], free[1]
    raise InputError(
        f"cannot tell which of the columns {columns.titles(range(columns.width))} hold the nodes. "
        "Set source and target to their names or positions, or set format to matrix."
    )


def _hold_nodes(columns: Columns, free: list[int]) -> bool:
    """Whether the first two columns are alike, and no later one is a better match."""
    a, b, *others = ([row[j] for row in columns.table.rows[:2000]] for j in free[:6])
    if any(all(map(is_number, x)) and not any(map(is_number, y)) for x, y in ((a, b), (b, a))):
        return False
    if all(map(is_number, a + b)):
        if not are_integers(map(node_name, a + b)):
            return False
        # Row numbers in front of two columns of ids look like sources in front of targets and weights.
        return not (columns.names and word(columns.names[free[0]]) in NOT_WEIGHTS and others)
    return bool(set(a) & set(b)) or not any(set(c) & {*a, *b} for c in others)


def _unnamed_weight(columns: Columns, s: int, t: int) -> int | None:
    names = columns.names
    rest = [j for j in range(columns.width) if j not in (s, t) and not (names and word(names[j]) in NOT_WEIGHTS)]
    numeric = [j for j in rest if columns.has_numbers(j)]
    if not numeric:
        return None
    if not names and numeric == [2]:
        return 2
    raise InputError(
        f"the numbers in column {columns.titles(numeric)} may or may not be weights. "
        "Set weight to a column's name or position, or to false."
    )


def _odd_name(labels: list[str]) -> tuple[str, str] | None:
    """A name that would silently become a node of its own, and why it is suspect."""
    words = [label for label in labels if not label.isdecimal()]
    if len(words) < len(labels):
        if lost := next((label for label in words if is_missing(label)), None):
            return lost, "is a missing value, not a node."
        first: dict[str, str] = {}
        for label in filter(str.isdecimal, labels):
            if (twin := first.setdefault(label.lstrip("0"), label)) != label:
                return label, f"and {twin!r} may be one node or two. Write each id one way."
    known = set(words if len(words) == len(labels) else labels)
    for label in words:
        if "#" in label and (stem := re.split(r"\s#", label)[0].strip()) != label and stem in known:
            return label, f"could be a name, or {stem!r} with a comment. Give comments their own line."
    return None
