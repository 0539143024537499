"""Lengths with units, transforms and viewports, by way of svgelements."""

import contextlib
import math
import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from svgelements import Length, Matrix, Viewbox

from engine.messages import quoted
from engine.shapes.paths.errors import OutlineError

_PIXELS_AN_INCH = 96
_FONT_SIZE = 16
_NUMBER = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_LENGTH = re.compile(rf"({_NUMBER})(px|pt|pc|mm|cm|in|em|%)?")
# svgelements passes over whatever it can't read in a transform, which would give another table without a word.
_ARGUMENT = rf"{_NUMBER}(?:px|deg|rad|turn)?"
_TRANSFORM = re.compile(
    rf"[\s,]*+(?:(?:matrix|translate[xy]?|scale[xy]?|rotate|skew[xy])\s*+\((?:[\s,]*+{_ARGUMENT})++\s*+\)[\s,]*+)*+"
)
_TRANSFORM_MAX = 2000  # characters
_PLACES = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}


class Viewport(NamedTuple):
    """The size that percentages refer to, in the units that hold inside it."""

    width: float
    height: float

    def length(self, element: Element, name: str, default: float = 0.0) -> float:
        """The value of an attribute such as x or r."""
        text = element.get(name, "").strip().lower()
        return default if text in ("", "auto") else self.measure(text, name)

    def measure(self, text: str, name: str) -> float:
        """The length in a text, which is the value of the attribute or property `name`."""
        if not (found := _LENGTH.fullmatch(text)) or math.isinf(float(found[1])):
            raise OutlineError(f"its {name} must be a length such as 12 or 3mm, not {quoted(text)}")
        if name in ("r", "stroke-width"):
            whole = math.hypot(*self) / math.sqrt(2)
        else:
            whole = self.width if "x" in name or name == "width" else self.height
        length = Length(float(found[1]), found[2] or "")
        return float(length.value(ppi=_PIXELS_AN_INCH, relative_length=whole, font_size=_FONT_SIZE))


def numbers_in(element: Element, name: str) -> list[float]:
    """The numbers of a list, such as a polygon's points."""
    text = element.get(name, "")
    numbers = [float(each) for each in re.findall(_NUMBER, text)]
    if re.sub(_NUMBER, "", text).replace(",", "").strip() or not all(map(math.isfinite, numbers)):
        raise OutlineError(f"its {name} must be a list of numbers, not {quoted(text)}")
    return numbers


def transform_of(text: str) -> Matrix:
    if text in ("", "none"):
        return Matrix()
    if len(text) <= _TRANSFORM_MAX and _TRANSFORM.fullmatch(text):
        with contextlib.suppress(ValueError, TypeError, IndexError, OverflowError):
            matrix = Matrix(re.sub(_NUMBER, _plain_number, text))
            if isinstance(matrix.e + matrix.f, float | int):  # and no length that still has a unit
                return matrix
    raise OutlineError(f"its transform must be like translate(1 2) rotate(30), not {quoted(text)}")


def about_origin(matrix: Matrix, origin: str, viewport: Viewport) -> Matrix:
    """The same transform about the point that CSS's `transform-origin` names."""
    first, second, *_ = *origin.split(), "center", "center"
    if first in ("top", "bottom") or second in ("left", "right"):
        first, second = second, first
    x = viewport.measure(_PLACES.get(first, first), "transform-origin's x")
    y = viewport.measure(_PLACES.get(second, second), "transform-origin's y")
    return Matrix.translate(-x, -y) * matrix * Matrix.translate(x, y)


def _plain_number(found: re.Match[str]) -> str:
    """A number in a form that svgelements reads rightly, which "1.e3" is not."""
    if math.isinf(number := float(found[0])):
        raise OverflowError
    return f" {number!r}"


def view_box_of(element: Element) -> tuple[float, ...]:
    """x, y, width and height, or nothing if it has none that can be used."""
    box = numbers_in(element, "viewBox")
    return tuple(box) if len(box) == 4 and min(box[2:]) > 0 else ()


def fitted(element: Element, into: Viewport) -> tuple[Matrix, Viewport]:
    """The map from an <svg> or <symbol> into a viewport, and the viewport that holds inside it."""
    if not (box := view_box_of(element)):
        return Matrix(), into
    aspect = " ".join(element.get("preserveAspectRatio", "").split()) or None
    return Matrix(Viewbox.viewbox_transform(0, 0, *into, *box, aspect)), Viewport(*box[2:])
