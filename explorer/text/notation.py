"""Numbers as a reader expects to see them."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float | None, digits: int = 4) -> str:
    """A value to some significant digits, with a power of ten where it is very large or small."""
    if value is None or not math.isfinite(value):
        return "–"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{float(f'{value:.{digits}g}'):.15g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    scale = f"{float(mantissa):.15g}".replace("-", "−")
    return power(int(exponent)) if scale == "1" else f"{scale}·{power(int(exponent))}"


def with_error(value: float, error: float) -> str:
    """A value rounded to the second digit of its error."""
    if not 0 < error < math.inf:
        return f"{number(value)} ± {number(error)}"
    places = 1 - math.floor(math.log10(error))
    if value == 0 or abs(value) >= 1e-3:
        return f"{value:.{max(places, 0)}f} ± {error:.{max(places, 0)}f}".replace("-", "−")
    exponent = math.floor(math.log10(abs(value)))
    return f"({with_error(value / 10**exponent * (1 + 1e-15), error / 10**exponent)})·{power(exponent)}"


def plain(value: float) -> str:
    """The shortest text that reads back as exactly this value."""
    return repr(float(value)).removesuffix(".0")


def shortest_between(low: float, high: float) -> str:
    """A short decimal in the middle half of an interval."""
    middle = (low + high) / 2
    texts = (f"{middle:.{places}f}" for places in range(1, 17))
    return next((text for text in texts if abs(float(text) - middle) <= (high - low) / 4), plain(middle))
