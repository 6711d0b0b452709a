"""Values as the captions and the evidence print them."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import pandas as pd

from phasehop.publish.rounding import rounded
from replication.studies import Rows, parameters

_SYMBOLS = {"kappa": "κ", "omega": "ω", "phi0": "φ_0", "nu": "ν"}


def number(value: float, error: float = 0.0, digits: int = 3) -> str:
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞"
    return rounded(float(value), float(error), digits).text().replace(" ", "\N{NO-BREAK SPACE}")


def estimate(row: "pd.Series[Any]", column: str) -> str:
    return number(row[column], row[f"{column}_se"])


def value_of(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value.replace("-", "−") if name == "omega" else value
    turns = Fraction(value / math.pi).limit_denominator(12)
    if name == "phi0" and value and math.isclose(turns * math.pi, value):
        top = {1: "", -1: "−"}.get(turns.numerator, number(turns.numerator))
        return f"{top}π" + (f"/{turns.denominator}" if turns.denominator > 1 else "")
    return number(value, digits=6)


def listed(items: Iterable[str]) -> str:
    *first, last = list(items) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def values_of(name: str, column: "pd.Series[Any]") -> str:
    """Every value if there are few, and else their range."""
    values = sorted(column.dropna().unique().tolist())
    texts = [value_of(name, value) for value in values]
    return f"{texts[0]} to {texts[-1]}" if len(texts) > 6 else listed(texts)


def setting(part: Rows, among: Rows, *without: str) -> str:
    """The parameters that tell this part from the other rows, such as `κ = 1, m = 20`."""
    names = [name for name in parameters(among, *without) if among[name].nunique() > 1]
    return ", ".join(f"{_SYMBOLS.get(name, name)} = {values_of(name, part[name])}" for name in names)


def where(part: Rows, among: Rows, *without: str) -> str:
    """The same as an aside, or nothing if there is no other series."""
    text = setting(part, among, *without)
    return f" ({text})" if text else ""
