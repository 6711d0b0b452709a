"""Numbers as a paper prints them."""

import math
from typing import NamedTuple


class Printed(NamedTuple):
    value: str
    error: str  # empty if there is none
    exponent: int  # of the power of ten that both share

    def text(self) -> str:
        body = f"{self.value} ± {self.error}" if self.error else self.value
        power = str(self.exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return (f"{self._grouped(body)} × 10{power}" if self.exponent else body).replace("-", "−").replace("inf", "∞")

    def latex(self) -> str:
        body = rf"{self.value} \pm {self.error}" if self.error else self.value
        body = body.replace("inf", r"\infty")
        return rf"{self._grouped(body)} \times 10^{{{self.exponent}}}" if self.exponent else body

    def _grouped(self, body: str) -> str:
        return f"({body})" if self.error else body


def rounded(value: float, error: float = 0.0, digits: int = 4) -> Printed:
    """The error keeps two digits if it starts with 10 to 35, else one (the Particle Data Group's rule).

    The value is rounded at the same place. Without an error it keeps `digits` significant ones.
    """
    if math.isinf(value):
        return Printed(str(value), "", 0)
    if math.isinf(error):
        return rounded(value, 0, digits)._replace(error="inf")
    if not error > 1e-14 * abs(value):  # a smaller one is rounding noise
        if value == round(value) and abs(value) < 1e9:
            return Printed(str(round(value)), "", 0)
        mantissa, _, power = f"{value:.{digits}g}".partition("e")
        return Printed(mantissa, "", int(power or 0))
    leading = math.floor(math.log10(error) + 1e-12)
    place = leading - 1 if error / 10.0**leading < 3.55 else leading
    size = math.floor(math.log10(max(abs(value), error)) + 1e-12)
    exponent = size if size < -4 or place > 3 else 0
    shown = (round(number / 10.0**place) * 10.0 ** (place - exponent) for number in (value, error))
    first, second = (f"{number:.{max(0, exponent - place)}f}" for number in shown)
    return Printed(first, second, exponent)
