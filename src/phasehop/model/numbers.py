"""Numbers as users give them, checked. Text is parsed, never evaluated."""

import math
import re
from numbers import Integral, Real

import numpy as np

from phasehop.arrays import Floats
from phasehop.errors import InputError

LARGEST = 1e100  # below this, products and squares of parameters stay finite

_DECIMAL = r"(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_EXPRESSION = re.compile(
    rf"(?P<sign>[+-]?) *(?:(?P<factor>{_DECIMAL}) *(?:\* *(?=pi))?)?(?P<pi>pi)?(?: */ *(?P<divisor>{_DECIMAL}))?",
    re.ASCII,
)


def _parse(text: str) -> float:
    """The value of text such as 1e-3, 5/4 or -3*pi/4, or NaN if it is none of these."""
    parts = _EXPRESSION.fullmatch(text.strip().lower().replace("π", "pi").replace("−", "-"))
    if parts is None or not (parts["factor"] or parts["pi"]):
        return math.nan
    divisor = float(parts["divisor"] or 1)
    if divisor == 0:
        return math.nan
    magnitude = float(parts["factor"] or 1) * (math.pi if parts["pi"] else 1) / divisor
    return -magnitude if parts["sign"] == "-" else magnitude


def _as_float(value: object) -> float:
    """NaN for whatever is no number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        return _parse(value)
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        return math.nan
    if isinstance(value, int) and abs(value) > LARGEST:
        return math.inf  # float() would overflow
    return float(value)


def real(name: str, value: object, minimum: float = -math.inf, *, above: bool = False) -> float:
    """A finite number, at least `minimum` (or `above` it). Text may hold forms such as 1e-3 and 3pi/4."""
    number = _as_float(value)
    if math.isnan(number) or abs(number) >= LARGEST:
        has_comma = isinstance(value, str) and "," in value
        hint = " Write decimals with a point, and lists in [brackets]." if has_comma else ""
        raise InputError(f"{name} must be a finite number, not {_brief(value)}.{hint}")
    if number < minimum or (above and number == minimum):
        raise InputError(f"{name} must be {'above' if above else 'at least'} {minimum:g}, not {number:g}.")
    return number + 0.0  # −0.0 becomes 0.0


def positive(name: str, value: object) -> float:
    return real(name, value, minimum=0, above=True)


def not_negative(name: str, value: object) -> float:
    return real(name, value, minimum=0)


def whole(name: str, value: object, minimum: float = -math.inf, maximum: float = math.inf) -> int:
    """A whole number in [minimum, maximum]. 20.0 and '020' are 20."""
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[0-9]{1,60}\s*", value):
        value = int(value)
    if isinstance(value, int | Integral) and not isinstance(value, bool):
        number = int(value)
    else:
        parsed = real(name, value)
        if not parsed.is_integer():
            raise InputError(f"{name} must be a whole number, not {parsed:g}.")
        number = int(parsed)
    if number < minimum:
        raise InputError(f"{name} must be at least {minimum:g}, not {number}.")
    if number > maximum:
        raise InputError(f"{name} is {number:,}, above the limit of {maximum:,.0f}.")
    return number


def reals(name: str, values: object) -> Floats:
    """A fresh, flat array of at least one finite number."""
    try:
        array = np.asarray(values)
    except ValueError:  # ragged lists
        array = np.empty((0, 0))
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a flat list of at least one number, not {_brief(values)}.")
    if array.dtype.kind in "iuf" and (np.abs(array, dtype=np.float64) < LARGEST).all():
        return array.astype(np.float64) + 0.0
    return np.array([real(f"{name}[{k}]", value) for k, value in enumerate(array.tolist())])


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
