"""Each kind of element that draws something, as path data."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from engine.shapes.svg.units import Viewport, numbers_in


def _path(element: Element, _: Viewport) -> str:
    data = element.get("d", "").strip()
    return "" if data == "none" else data


def _radii(element: Element, viewport: Viewport) -> tuple[float, float]:
    """rx and ry. One that is missing equals the other."""
    return (
        viewport.length(element, "rx", viewport.length(element, "ry")),
        viewport.length(element, "ry", viewport.length(element, "rx")),
    )


def _rect(element: Element, viewport: Viewport) -> str:
    left, top, width, height = (viewport.length(element, name) for name in ("x", "y", "width", "height"))
    right, bottom = left + width, top + height
    if min(width, height) <= 0:
        return ""
    rx, ry = _radii(element, viewport)
    if min(rx, ry) <= 0:
        return f"M{left} {bottom} H{right} V{top} H{left} Z"
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    corner = f"A{rx} {ry} 0 0 0"
    return (
        f"M{left + rx} {bottom} H{right - rx} {corner} {right} {bottom - ry} V{top + ry} {corner} {right - rx} {top} "
        f"H{left + rx} {corner} {left} {top + ry} V{bottom - ry} {corner} {left + rx} {bottom} Z"
    )


def _ellipse(element: Element, viewport: Viewport) -> str:
    x, y = viewport.length(element, "cx"), viewport.length(element, "cy")
    rx, ry = 2 * [viewport.length(element, "r")] if element.tag == "circle" else _radii(element, viewport)
    half = f"A{rx} {ry} 0 0 0"
    return f"M{x + rx} {y} {half} {x - rx} {y} {half} {x + rx} {y} Z" if min(rx, ry) > 0 else ""


def _line(element: Element, viewport: Viewport) -> str:
    return "M{} {} L{} {}".format(*(viewport.length(element, name) for name in ("x1", "y1", "x2", "y2")))


def _points(element: Element, _: Viewport) -> str:
    numbers = numbers_in(element, "points")
    pairs = " ".join(f"{x} {y}" for x, y in zip(numbers[::2], numbers[1::2], strict=False))
    return pairs and f"M{pairs}{' Z' if element.tag == 'polygon' else ''}"


# Rectangles and ellipses run anticlockwise as they are seen, like the other tables.
PATH_DATA: dict[str, Callable[[Element, Viewport], str]] = {
    "path": _path,
    "rect": _rect,
    "circle": _ellipse,
    "ellipse": _ellipse,
    "line": _line,
    "polyline": _points,
    "polygon": _points,
}
