"""MatrixMarket. scipy's reader is not used: it names no line for a bad weight, and reads '1,5' as 1."""

import re

import numpy as np

from phasehop.errors import InputError
from phasehop.readers.cells import numbers
from phasehop.readers.links import Links, check_size

_BANNER = r"%+matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric)"


def read_market(text: str, decimal: str | None) -> Links:
    banner = re.match(_BANNER, text.lstrip()[:200].lower())
    if not banner:
        raise InputError(
            "line 1 must be '%%MatrixMarket matrix', then coordinate or array, "
            "then real, integer or pattern, then general or symmetric."
        )
    dense, pattern, symmetric = banner[1] == "array", banner[2] == "pattern", banner[3] == "symmetric"
    rows = {i: tuple(line.split()) for i, line in enumerate(text.split("\n"), 1)}
    rows = {i: row for i, row in rows.items() if row and not row[0].startswith(("%", "#"))}
    top = min(rows, default=2)
    sizes = rows.pop(top, ())
    if len(sizes) != 3 - dense or not all(map(str.isdecimal, sizes)):
        raise InputError(f"line {top} must give the numbers of rows, columns{'' if dense else ' and entries'}.")
    n = int(sizes[0])
    check_size((n, int(sizes[1])), 0 if dense else int(sizes[2]))
    expected = (n * (n + 1) // 2 if symmetric else n * n) if dense else int(sizes[2])
    if len(rows) != expected:
        raise InputError(f"line {top} declares {expected:,} entries, but the file has {len(rows):,}.")
    width = 1 if dense else 3 - pattern
    for line, row in rows.items():
        if len(row) != width:
            raise InputError(f"line {line} has {len(row)} numbers, not {width}.")
    lines = list(rows)

    def place(k: int) -> str:
        return f"line {lines[k]}"

    weights, notes = numbers(["1" if pattern else row[-1] for row in rows.values()], place, decimal)
    if dense:  # Column by column; a symmetric matrix gives its lower triangle.
        j, i = np.triu_indices(n) if symmetric else np.divmod(np.arange(expected), n)
    else:
        index = np.array([numbers([row[k] for row in rows.values()], place)[0] for k in (0, 1)])
        if (bad := np.flatnonzero(((index < 1) | (index > n) | (index % 1 != 0)).any(axis=0))).size:
            raise InputError(f"{place(int(bad[0]))}: the row and column must be whole numbers from 1 to {n}.")
        i, j = index.astype(np.int64) - 1
        if symmetric and np.intersect1d((i * n + j)[i > j], (j * n + i)[i < j]).size:
            raise InputError("line 1 says symmetric, but both triangles are listed. Change it to general.")
    return Links(n, j, i, weights, place, "MatrixMarket matrix", None, not symmetric, notes)
