"""Edge lists: which columns are the source, the target and the weight."""

import re

import numpy as np

from phasehop.errors import InputError
from phasehop.readers.cells import Place, are_integers, check_names, is_missing, is_number, node_name, word
from phasehop.readers.columns import Columns
from phasehop.readers.layout import LEFT_COLUMNS
from phasehop.readers.links import EDGE_LIST, Links
from phasehop.readers.settings import NetworkSettings
from phasehop.readers.table import Row


def _spellings(stems: str) -> set[str]:
    """Each stem alone, and before or after a word for a node: 'source', 'sourceid', 'nodesource', …."""
    affixes = ("", "s", "id", "node", "nodeid", "name", "label", "neuron", "cell", "gene")
    return {form for stem in stems.split() for affix in affixes for form in (stem + affix, affix + stem)}


_SOURCES = _spellings("source src from pre presynaptic sender origin regulator start")
_TARGETS = _spellings("target tgt dst dest destination to post postsynaptic receiver end")
# These come in pairs, such as node1 and node2. The one that sorts first is the source.
_PAIRED = {"i", "j", "u", "v"} | {
    stem + ending for stem in ("node", "neuron", "gene", "protein", "vertex", "id", "v") for ending in "12ab"
}
WEIGHTS = {"weight", "weights", "edgeweight"}
ALSO_WEIGHTS = {"w", "wt", "value", "strength", "coupling", "count", "synapses"}
NOT_WEIGHTS = {"", "id", "edgeid", "key", "index", "row", "label", "name", "type", "year", "date", "time"}
# Columns are compared on this much of the table, so that large files stay quick.
_COMPARED_ROWS = 2000
_COMPARED_COLUMNS = 6


def may_head_edges(row: Row) -> bool:
    """Whether the row has the column names of an edge list. V1 and V2 count, though they may also head a matrix."""
    words = set(map(word, row[:LEFT_COLUMNS]))
    return len(words & _PAIRED) >= 2 or heads_edges(row)


def heads_edges(row: Row) -> bool:
    """Whether the row has column names that only an edge list has."""
    words = set(map(word, row[:LEFT_COLUMNS]))
    if words & _SOURCES and words & _TARGETS:
        return True
    return len(words & _PAIRED) >= 2 and bool(words & (WEIGHTS | ALSO_WEIGHTS))


def read_edges(columns: Columns, settings: NetworkSettings) -> Links:
    """An edge for each row."""
    table = columns.table
    if columns.width < 2:
        raise InputError(f"{table.place(0)} has one column, but an edge needs two. Set delimiter if it has more.")
    weight = None if settings.weight is False else columns.find("weight", settings.weight, WEIGHTS, ALSO_WEIGHTS)
    source, target = _node_columns(columns, settings, weight)
    if weight is None and settings.weight is not False:
        weight = _unnamed_weight(columns, source, target)
    if len({source, target, weight}) < 3:
        raise InputError("source, target and weight must be different columns.")
    columns.note_roles(source=source, target=target, weight=weight)
    weights = np.ones(len(table.rows)) if weight is None else columns.numbers(weight)

    source_cells, target_cells = columns.cells(source), columns.cells(target)
    name_of_cell = {cell: node_name(cell) for cell in {*source_cells, *target_cells}}
    labels = sorted(set(name_of_cell.values()))
    node_of_name = {label: i for i, label in enumerate(labels)}
    node_of_cell = {cell: node_of_name[name] for cell, name in name_of_cell.items()}
    sources = np.array([node_of_cell[cell] for cell in source_cells], np.int64)
    targets = np.array([node_of_cell[cell] for cell in target_cells], np.int64)

    def first_use(node: int) -> str:
        return table.place(int(np.argmax((sources == node) | (targets == node))))

    check_names(labels, first_use)
    _refuse_stray_names(labels, first_use)
    return Links(
        size=len(labels),
        sources=sources,
        targets=targets,
        weights=weights,
        place=table.place,
        kind=EDGE_LIST,
        labels=labels,
        notes=table.notes,
    )


def _node_columns(columns: Columns, settings: NetworkSettings, weight: int | None) -> tuple[int, int]:
    """The columns of the sources and the targets."""
    source = columns.find("source", settings.source, {"source"}, _SOURCES)
    target = columns.find("target", settings.target, {"target"}, _TARGETS)
    if source is not None and target is not None:
        return source, target
    if source is None and target is None:
        names = columns.names
        # Under a header, a column without a name holds row numbers.
        candidates = [j for j in range(columns.width) if j != weight and (not names or names[j])]
        paired = sorted((word(names[j]), j) for j in candidates if names and word(names[j]) in _PAIRED)
        if len(paired) == 2:
            (_, source), (_, target) = paired
            return source, target
        if len(candidates) >= 2 and _first_two_hold_nodes(columns, candidates):
            return candidates[0], candidates[1]
    raise InputError(
        f"cannot tell which of the columns {columns.titles(range(columns.width))} hold the nodes. "
        "Set source and target to their names or positions, or set format to matrix."
    )


def _first_two_hold_nodes(columns: Columns, candidates: list[int]) -> bool:
    """Whether the first two candidates are alike, and no later one is a better match."""
    rows = columns.table.rows[:_COMPARED_ROWS]
    first, second, *later = ({row[j] for row in rows} for j in candidates[:_COMPARED_COLUMNS])
    for numbers, text in ((first, second), (second, first)):
        if all(map(is_number, numbers)) and not any(map(is_number, text)):
            return False
    nodes = first | second
    if all(map(is_number, nodes)):
        # Row numbers in front of two columns of ids look like sources in front of targets and weights.
        starts_with_row_numbers = columns.names and word(columns.names[candidates[0]]) in NOT_WEIGHTS and later
        return are_integers(map(node_name, nodes)) and not starts_with_row_numbers
    return bool(first & second) or not any(column & nodes for column in later)


def _unnamed_weight(columns: Columns, source: int, target: int) -> int | None:
    """The third column of a table without a header, if it holds the only other numbers."""
    names = columns.names
    others = [j for j in range(columns.width) if j not in (source, target)]
    numeric = [j for j in others if not (names and word(names[j]) in NOT_WEIGHTS) and columns.has_numbers(j)]
    if not numeric:
        return None
    if not names and numeric == [2]:
        return 2
    raise InputError(
        f"the numbers in column {columns.titles(numeric)} may or may not be weights. "
        "Set weight to a column's name or position, or to false."
    )


def _refuse_stray_names(labels: list[str], place: Place) -> None:
    """Refuse a name that would become a node of its own by mistake."""
    has_ids = any(map(str.isdecimal, labels))
    known = set(labels)
    spelling_of_id: dict[str, str] = {}
    for node, label in enumerate(labels):
        if label.isdecimal():
            twin = spelling_of_id.setdefault(label.lstrip("0"), label)
            if twin != label:
                raise InputError(
                    f"{place(node)}: {label!r} and {twin!r} may be one node or two. Write each id one way."
                )
        elif has_ids and is_missing(label):
            raise InputError(f"{place(node)}: {label!r} is a missing value, not a node.")
        elif "#" in label:
            stem = re.split(r"\s#", label)[0].strip()
            if stem != label and stem in known:
                raise InputError(
                    f"{place(node)}: {label!r} could be a name, or {stem!r} with a comment. "
                    "Give comments their own line."
                )
