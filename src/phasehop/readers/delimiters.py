"""Which character parts a text table's columns.

The first lines are split by each candidate. Those that split most lines fit, but a comma drops out if it is a
decimal mark. Of the rest, the one that gives the most rows of one width wins. Whitespace is the last resort,
since names may hold spaces.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from phasehop.errors import InputError
from phasehop.readers.cells import is_number
from phasehop.readers.table import WHITESPACE, Row

_BY_NAME = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "whitespace": WHITESPACE}
_NAMES = {mark: name for name, mark in _BY_NAME.items()}
_SPELLINGS = {**_BY_NAME, "\\t": "\t", "space": WHITESPACE}
# The sample is long enough to outnumber any titles, and short enough to split five times over.
_SAMPLED_LINES = 60
# A comma that is no decimal mark and, with no space after it, is not the punctuation of a title.
_PARTING_COMMA = re.compile(r"[^\d\s],\S|^,")


def given_delimiter(setting: object) -> str:
    """The character that the setting stands for."""
    delimiter = _SPELLINGS.get(str(setting).lower(), str(setting))
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"delimiter is {delimiter!r}. Set it to one character, tab or whitespace.")
    return delimiter


def delimiter_name(delimiter: str) -> str:
    return _NAMES.get(delimiter, repr(delimiter))


def split_leniently(line: str, delimiter: str | None) -> Row:
    """The cells of one line, even if its quotes are unbalanced."""
    if delimiter == WHITESPACE:
        return tuple(cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line))
    try:
        cells = next(csv.reader([line], delimiter=delimiter or "\0", skipinitialspace=True), [])
    except csv.Error:  # One huge cell, which a long row is under the wrong delimiter.
        cells = [line]
    return tuple(map(str.strip, cells))


class _Trial:
    """The sampled lines, split by one candidate."""

    def __init__(self, sample: list[str], delimiter: str) -> None:
        self.rows = [split_leniently(line, delimiter) for line in sample]
        # Titles are in the first half, so the rest is data. It keeps two rows if there are two.
        first_data_row = max(min(len(sample) // 2, len(sample) - 2), 0)
        self.data_rows = self.rows[first_data_row:]
        self.data_cells = [cell for row in self.data_rows for cell in row]

    def fits(self) -> bool:
        return _most_are_split(self.data_rows) or (_most_are_split(self.rows) and len(self.rows[-1]) > 1)

    def evenness(self) -> int:
        """How many rows share the commonest width above 1."""
        return max(Counter(len(row) for row in self.rows if len(row) > 1).values())

    def leaves_commas_only_in_numbers(self) -> bool:
        return all(is_number(cell) for cell in self.data_cells if "," in cell)


def _most_are_split(rows: list[Row]) -> bool:
    return sum(len(row) > 1 for row in rows) > len(rows) / 2


def detect_delimiter(lines: Sequence[str], decimal: str | None) -> str | None:
    """The delimiter of these lines, or None for a single column."""
    sample = list(islice((line for line in lines if line.strip(" \t,;")), _SAMPLED_LINES))
    trials = {delimiter: _Trial(sample, delimiter) for delimiter in _NAMES}
    fitting = {delimiter: trial for delimiter, trial in trials.items() if trial.fits()}
    if "," in fitting and _commas_are_decimal(sample, fitting, decimal):
        del fitting[","]
    by_whitespace = fitting.pop(WHITESPACE, None)
    if not fitting:
        return WHITESPACE if by_whitespace else None
    if list(fitting) == ["\t"] and by_whitespace and _is_lined_up_by_eye(fitting["\t"], by_whitespace):
        return WHITESPACE
    return _most_even(fitting)


def _commas_are_decimal(sample: list[str], fitting: dict[str, _Trial], decimal: str | None) -> bool:
    if decimal == "," and not any('"' in line for line in sample):  # In quotes, a comma can be both.
        return True
    others = [trial for delimiter, trial in fitting.items() if delimiter not in (",", WHITESPACE)]
    if any(trial.leaves_commas_only_in_numbers() for trial in others):
        return True
    by_whitespace = fitting.get(WHITESPACE)
    if decimal == "." or not by_whitespace or not by_whitespace.leaves_commas_only_in_numbers():
        return False
    if any(_PARTING_COMMA.search(line) for line in sample):
        return False
    # 'a 0,5' is the name 'a' with 0.5, or the name 'a 0' with 5.
    last_row = by_whitespace.rows[-1]
    if len(last_row) == 2 and not is_number(last_row[0]) and all("," in line for line in sample):
        raise InputError(
            f"the comma in {sample[-1][:60]!r} could be decimal or part the columns. "
            "Set delimiter to ',' or whitespace."
        )
    return True


def _is_lined_up_by_eye(by_tab: _Trial, by_whitespace: _Trial) -> bool:
    """Whether tabs and spaces are mixed, so that tabs alone give rows of several widths."""
    widths = {len(row) for row in by_tab.data_rows}
    return len(widths) > 1 and by_whitespace.evenness() > by_tab.evenness()


def _most_even(fitting: dict[str, _Trial]) -> str:
    best, *others = sorted(fitting, key=lambda delimiter: fitting[delimiter].evenness(), reverse=True)
    if not others or fitting[best].evenness() > fitting[others[0]].evenness():
        return best
    rival = others[0]
    tabs_are_padding = best == "\t" and not any("\t" in cell for cell in fitting[rival].data_cells)
    if tabs_are_padding:
        return rival
    raise InputError(f"both {best!r} and {rival!r} could part the columns. Set delimiter to one.")
