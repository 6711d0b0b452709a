"""Numbers as a paper prints them."""

import math
from typing import NamedTuple

_TWO_DIGITS_BELOW = 3.55  # an error whose digits start with 100 to 354 keeps two: the Particle Data Group's rule
_ROUNDING_NOISE = 1e-14  # an error below this share of its value comes from floating point, and is left out
_LOG_SLACK = 1e-12  # so that a power of ten which is a hair too small in floating point still counts as one

# Past these, plain digits would need a long run of zeros, and a power of ten is written instead.
_LARGEST_PLAIN_INTEGER = 1e9
_LOWEST_PLAIN_FIRST_PLACE = -4  # as in 0.0001
_HIGHEST_PLAIN_LAST_PLACE = 3  # as in 52000 ± 4000

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Printed(NamedTuple):
    """(value ± error) × 10^exponent, with the digits to show."""

    value: str
    error: str = ""  # empty if there is none
    exponent: int = 0

    def text(self) -> str:
        """In Unicode."""
        power = f" × 10{str(self.exponent).translate(_SUPERSCRIPTS)}"
        return self._joined(plus_minus="±", power=power).replace("-", "−").replace("inf", "∞")

    def latex(self) -> str:
        """For LaTeX's mathematics mode."""
        power = rf" \times 10^{{{self.exponent}}}"
        return self._joined(plus_minus=r"\pm", power=power).replace("inf", r"\infty")

    def _joined(self, plus_minus: str, power: str) -> str:
        if not self.error:
            return self.value + power if self.exponent else self.value
        both = f"{self.value} {plus_minus} {self.error}"
        return f"({both}){power}" if self.exponent else both


def rounded(value: float, error: float = 0.0, digits: int = 4) -> Printed:
    """The error keeps two digits if they are 10 to 35, else one, and the value is rounded at the same place.

    Without an error (0 or NaN), the value keeps `digits` significant ones, and a whole number keeps all.
    """
    if math.isinf(value):
        return Printed(value=str(value))
    if math.isinf(error):
        return _without_error(value, digits)._replace(error="inf")
    if math.isnan(error) or error <= _ROUNDING_NOISE * abs(value):
        return _without_error(value, digits)
    return _with_error(value, error)


def _without_error(value: float, digits: int) -> Printed:
    if value == round(value) and abs(value) < _LARGEST_PLAIN_INTEGER:
        return Printed(value=str(round(value)))
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return Printed(value=mantissa, exponent=int(exponent or 0))


def _first_place(number: float) -> int:
    """The power of ten that a positive number's first digit stands for."""
    return math.floor(math.log10(number) + _LOG_SLACK)


def _with_error(value: float, error: float) -> Printed:
    error_place = _first_place(error)
    keeps_two_digits = error / 10.0**error_place < _TWO_DIGITS_BELOW
    last_place = error_place - 1 if keeps_two_digits else error_place
    first_place = _first_place(max(abs(value), error))
    is_plain = first_place >= _LOWEST_PLAIN_FIRST_PLACE and last_place <= _HIGHEST_PLAIN_LAST_PLACE
    exponent = 0 if is_plain else first_place
    decimals = max(0, exponent - last_place)

    def shown(number: float) -> str:
        units = round(number / 10.0**last_place)  # an integer, so that nothing prints as −0
        return f"{units * 10.0 ** (last_place - exponent):.{decimals}f}"

    return Printed(value=shown(value), error=shown(error), exponent=exponent)
