"""What a cell holds: a number, the name of a node, or the name of a column."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from phasehop.errors import InputError

Place = Callable[[int], str]  # Words where item i is in the file, such as "line 7".

_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+−]?\d+)?")
_MISSING = re.compile(r"(?i)[-+]?(?:nan|inf|infinity)|n/?a|null|none|[-–—?.]|#(?:n/a|[\w/]+[!?].*)")
_INTEGER = re.compile(r"-?\d{1,100}")
_INTEGER_AS_FLOAT = re.compile(r"-?\d{1,100}[.,]0+|-?\d(?:[.,]\d{1,100})?[eE]\+\d\d")
_ODD_ID = re.compile(
    r"\+\d{1,100}|\d{1,100}\.|'\d{1,100}'?|\d{1,3}(?:[ ,'_]\d{3}){1,9}|\d(?:\.\d{1,20})?[eE]\+?\d{1,3}"
)
# Zero-width characters and direction marks go, and a no-break space becomes a space.
_INVISIBLE = {0x200B: None, 0x200E: None, 0x200F: None, 0x2060: None, 0xA0: " "}
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average"}


class StoredNumber(str):
    """The text of a number that was stored as one, so no decimal mark applies to it."""

    __slots__ = ()


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether the cell stands for a lost value: NA, nan, #REF! and the like."""
    return _MISSING.fullmatch(cell) is not None


def is_count(cell: str) -> bool:
    """Whether the cell is a whole number without a sign, which int() can read."""
    return _INTEGER.fullmatch(cell) is not None and not cell.startswith("-")


def are_integers(names: Iterable[str]) -> bool:
    return all(map(_INTEGER.fullmatch, names))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are row numbers, from 0 or 1."""
    return counts_from(0, cells) or counts_from(1, cells)


def counts_from(start: int, cells: Sequence[str]) -> bool:
    return all(cell == str(i) for i, cell in enumerate(cells, start))


def word(cell: str) -> str:
    """A column's name without case, units and punctuation: 'Source_Node (id)' is 'sourcenode'."""
    return re.sub(r"[(\[].*|[\W_]", "", cell.casefold())


def node_name(cell: str) -> str:
    """One spelling for each name. Programs that hold ids as floats write 7.0, 7.000e+00 or, in R, 1e+05."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    if _INTEGER_AS_FLOAT.fullmatch(cell):
        value = Decimal(cell.replace(",", "."))
        if value == int(value):
            return str(int(value))
    return str(cell)


def check_names(names: Sequence[str], place: Place) -> None:
    """Refuse node names that are the trace of a mistake."""
    for i, name in enumerate(names):
        if not name:
            raise InputError(f"{place(i)}: a node's name is missing.")
        if "\n" in name or "\t" in name:
            raise InputError(f"{place(i)}: the name {name[:40]!r} holds a tab or a line break.")
        if name.startswith("#") and is_missing(name):
            raise InputError(f"{place(i)}: the cell holds {name}, not a node's name.")


def refuse_stray_names(labels: Sequence[str], place: Place) -> None:
    """Where every name is a node, refuse one that would become a node of its own by mistake."""
    has_ids = any(map(str.isdecimal, labels))
    known = set(labels)
    spelling_of_id: dict[str, str] = {}
    for node, label in enumerate(labels):
        if id := _plain_id(label):
            twin = spelling_of_id.setdefault(id, label)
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


def _plain_id(name: str) -> str | None:
    """The whole number that a name could stand for, as 007, +7, 7., '7', 1,234 and 1e5 could; else None."""
    if name.isdecimal():
        return name.lstrip("0") or "0"
    if not _ODD_ID.fullmatch(name):
        return None
    value = Decimal(re.sub(r"[ ,'_]", "", name))
    return str(int(value)) if value == int(value) else None


def first_repeat(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the first name that comes again: where it was first, and where it is again."""
    first_seen: dict[str, int] = {}
    for i, name in enumerate(names):
        if first_seen.setdefault(name, i) != i:
            return first_seen[name], i
    return None


def case_matters(names: Sequence[str]) -> bool:
    """Whether the names can't all be told apart without their letter case."""
    return len({name.casefold() for name in names}) < len(names)


def refuse_total(names: Sequence[str], place: Place) -> None:
    """Refuse a spreadsheet's summary row, which would become one more node."""
    if word(names[-1]) in _SUMMARIES:
        raise InputError(f"{place(len(names) - 1)}: {names[-1]!r} looks like a summary. Remove or rename it.")


def listing(names: Iterable[object], most: int = 6) -> str:
    """The first few names, quoted for a message."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(str(name)[:60]) for name in names[:most]) + more
