"""Named numbers and tables for a manuscript, as LaTeX and JSON."""

import json
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from phasehop.config.schema import NamedNumber, NamedTable
from phasehop.config.selections import matching, require_columns, row_count_fault
from phasehop.errors import InputError, located
from phasehop.publish.rounding import rounded
from phasehop.store.locations import Results
from phasehop.store.provenance import as_comment, stamp
from phasehop.store.storage import FORMAT, UNSEALED, file_hash, write_sealed
from phasehop.store.tables import load

_SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
_GREEK = {"ε": "varepsilon", "θ": "theta", "κ": "kappa", "ν": "nu", "π": "pi", "ρ": "rho", "τ": "tau", "φ": "varphi"}
_GREEK |= {"χ": "chi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta"}
_SPECIAL |= {letter: f"$\\{name}$" for letter, name in _GREEK.items()} | {"−": "$-$", "[": "{[}", "|": "$|$"}
_HEADS = {"kappa": r"\kappa", "omega": r"\omega", "phi0": r"\varphi_0", "rho": r"\rho", "nu": r"\nu"}
_HEADS |= {"tau_half": r"\tau_{1/2}", "tau_nu": r"\tau_\nu", "Q_tail": r"Q_\mathrm{tail}"}


def _escape(text: str) -> str:
    return "".join(_SPECIAL.get(char) or re.sub(r"([&%$#_{}])", r"\\\1", char) for char in text)


def _rows(results: Results, selection: NamedNumber | NamedTable) -> pd.DataFrame:
    frame = load(results.points(selection.study))
    require_columns(selection, frame.columns.tolist())  # `node` is there only if the network has labels
    keep = np.ones(len(frame), bool)
    for name, wanted in selection.where.items():
        keep &= matching(frame[name].tolist(), name, wanted)
    if not keep.any():
        raise InputError(row_count_fault(0))
    return frame[keep]


def _cell(row: "pd.Series[Any]", column: str, digits: int) -> dict[str, Any]:
    value, error = row[column], float(row.get(f"{column}_se", 0.0))
    if pd.isna(value):
        return {"value": None, "se": None, "text": "–", "latex": "--"}
    if isinstance(value, str):
        return {"value": value, "se": None, "text": value, "latex": _escape(value)}
    printed = rounded(float(value), error, digits)
    value = value.item() if isinstance(value, np.generic) else value
    value, se = (number if math.isfinite(number) else None for number in (value, error))  # JSON has no infinity
    return {"value": value, "se": se, "text": printed.text(), "latex": rf"\ensuremath{{{printed.latex()}}}"}


def _number(results: Results, number: NamedNumber) -> dict[str, Any]:
    rows, ranking = _rows(results, number), number.at_max or number.at_min
    if ranking is None and len(rows) > 1:
        raise InputError(row_count_fault(len(rows)))
    if ranking is not None:
        if rows[ranking].isna().all():
            raise InputError(f"'{ranking}' is missing in every selected row.")
        rows = rows.sort_values(ranking, ascending=number.at_max is None, kind="stable")
    return _cell(rows.iloc[0], number.column, number.digits) | {"flag": rows.iloc[0]["flag"]}


def _tabular(columns: list[str], rows: list[list[dict[str, Any]]], flags: list[str]) -> str:
    heads = [f"${_HEADS.get(name, name)}$" if name in _HEADS or len(name) == 1 else _escape(name) for name in columns]
    cells = [[cell["latex"] for cell in row] for row in rows]
    if any(flags) and "flag" not in columns:  # a doubt stays beside its number
        heads, cells = [*heads, "flag"], [[*row, _escape(flag)] for row, flag in zip(cells, flags, strict=True)]
    head, *body = (" & ".join(row) + r" \\" for row in (heads, *cells))
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{'r' * len(heads)}}}",
            r"\hline",
            head,
            r"\hline",
            *body,
            r"\hline",
            r"\end{tabular}",
            "",
        ]
    )


def export_numbers(results: Results, report: Callable[[str], None]) -> None:
    """Write numbers.tex, numbers.json and each named table, as the plan in `paper/` asks."""
    wanted = results.read_manifest("paper")
    path, numbers, tables = results.paper / "numbers.json", {}, {}
    studies = sorted({entry["study"] for section in ("numbers", "tables") for entry in wanted[section].values()})
    provenance = stamp(
        "numbers",
        path,
        map(results.points, studies),
        plan=file_hash(results.manifest("paper")),
        numbers=wanted["numbers"],
        tables=wanted["tables"],
    )
    for name, entry in wanted["numbers"].items():
        with located(f"numbers.{name}"):
            numbers[name] = _number(results, NamedNumber.model_validate(entry))
        if numbers[name]["flag"]:
            report(f"numbers.{name}: its row is flagged '{numbers[name]['flag']}'.")
    for name, entry in wanted["tables"].items():
        table = NamedTable.model_validate(entry)
        with located(f"tables.{name}"):
            frame = _rows(results, table)
        rows = [[_cell(row, column, table.digits) for column in table.columns] for _, row in frame.iterrows()]
        flags = frame["flag"].tolist()
        tables[name] = {
            "columns": table.columns,
            "rows": [[cell["text"] for cell in row] for row in rows],
            "flags": flags,
        }
        write_sealed(
            results.paper / f"{name}.tex", as_comment(provenance) + _tabular(table.columns, rows, flags).encode()
        )
    macros = "".join(f"\\newcommand{{\\{name}}}{{{number['latex']}}}\n" for name, number in numbers.items())
    write_sealed(path.with_suffix(".tex"), as_comment(provenance) + macros.encode())
    document = {"format": FORMAT, "numbers": numbers, "tables": tables, "provenance": provenance, "checksum": UNSEALED}
    write_sealed(path, json.dumps(document, indent=1, ensure_ascii=False).encode())
