"""The walk through a document's groups and copies, which finds each visible shape with its place on the page."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from svgelements import Matrix

from engine import limits
from engine.messages import quoted
from engine.shapes.paths.errors import OutlineError
from engine.shapes.svg.basic_shapes import PATH_DATA
from engine.shapes.svg.document import check_count, check_depth
from engine.shapes.svg.styles import Style, StyleSheet, is_blank, is_displayed, is_painted
from engine.shapes.svg.units import Viewport, about_origin, fitted, transform_of, view_box_of

_USUAL_PAGE = Viewport(300, 150)  # a browser's, for a file that gives no size
_GROUPS = ("g", "a", "switch")
_VIEWPORTS = ("svg", "symbol")


class Drawn(NamedTuple):
    """A visible element. `matrix` takes its `path_data` to the table's plane, and `name` is for messages.

    `is_blank` says that it is all white. `stroke_width` is in the table's plane, and 0 without a stroke.
    """

    name: str
    path_data: str
    matrix: Matrix
    is_filled: bool
    is_blank: bool
    stroke_width: float


class _Context(NamedTuple):
    """What an element takes from those around it."""

    matrix: Matrix
    viewport: Viewport
    style: Style
    ancestors: tuple[Element, ...]


def drawn_elements(root: Element) -> list[Drawn]:
    """In the order of painting. The plane has the units of the root's viewBox, and its y points up."""
    with naming_faults(name_of(root)):
        box = view_box_of(root)
        whole = Viewport(*box[2:]) if box else _USUAL_PAGE
        page = Viewport(whole.length(root, "width", whole.width), whole.length(root, "height", whole.height))
    viewport = whole if box else page
    # A page that starts at y = 0 keeps its y positive. One that doesn't is mostly a CAD program's, with its own origin.
    upright = Matrix(1, 0, 0, -1, 0, 0 if box and box[1] else viewport.height)
    if box and min(page) > 0 and root.get("preserveAspectRatio", "").strip() == "none":
        upright *= Matrix.scale(1, page.height / page.width * whole.width / whole.height)
    return list(_Walk(root).visit(root, _Context(upright, viewport, {}, ())))


def name_of(element: Element) -> str:
    identifier = element.get("id")
    return f"{element.tag} {quoted(identifier)}" if identifier else element.tag


@contextmanager
def naming_faults(name: str) -> Iterator[None]:
    """Say in which element a refusal arose."""
    try:
        yield
    except OutlineError as error:
        raise OutlineError(f"in the SVG file's {name}, {error}") from None


class _Walk:
    def __init__(self, root: Element) -> None:
        self._sheet = StyleSheet(root)
        self._by_id = {each.get("id"): each for each in reversed(list(root.iter()))}
        self._count = 0
        self._characters = 0

    def visit(self, element: Element, around: _Context) -> Iterator[Drawn]:
        """Any other element, such as a text, a mask or a definition, is passed over with all that it holds."""
        self._count += 1
        check_count(self._count)
        tag = element.tag
        user = around.ancestors[-1] if around.ancestors and around.ancestors[-1].tag == "use" else None
        if tag not in (*PATH_DATA, *_GROUPS, *_VIEWPORTS, "use") or (tag == "symbol" and user is None):
            return
        style = self._sheet.style_of(element, around.style)
        if not is_displayed(style):
            return
        self._spend(element, style, around)
        name = name_of(element)
        with naming_faults(name):
            inside = _entered(element, user, style, around)
            path_data = PATH_DATA[tag](element, around.viewport) if tag in PATH_DATA else ""
        is_filled = is_painted(style, "fill") and tag != "line"
        if path_data and (is_filled or is_painted(style, "stroke")):
            yield Drawn(name, path_data, inside.matrix, is_filled, is_blank(style), _stroke_width(inside))
        if tag not in PATH_DATA and min(inside.viewport) > 0:
            for child in self._children(element):
                yield from self.visit(child, inside)

    def _spend(self, element: Element, style: Style, around: _Context) -> None:
        """Hold the work to the limits, since a few `use` elements can copy each other without end."""
        if element in around.ancestors:
            raise OutlineError(f"the SVG file's {name_of(element)} holds a 'use' of itself")
        check_depth(len(around.ancestors) + 1)
        self._characters += sum(map(len, element.attrib.values())) - len(element.get("style", ""))
        self._characters += len(style.get("transform", ""))
        if self._characters > limits.SVG_DRAWING_MAX:
            raise OutlineError(
                f"an SVG file's shapes can have at most {limits.SVG_DRAWING_MAX:,} characters, "
                "counting each copy that 'use' makes"
            )

    def _children(self, element: Element) -> list[Element]:
        if element.tag == "use":
            link = element.get("href", "").strip()
            target = self._by_id.get(link[1:]) if link.startswith("#") else None
            return [] if target is None else [target]
        if element.tag == "switch":  # whose first child is often for Illustrator alone
            usable = (each for each in element if each.tag in (*PATH_DATA, *_GROUPS, "svg", "use"))
            return [each for each in usable if "requiredExtensions" not in each.attrib][:1]
        return list(element)


def _entered(element: Element, user: Element | None, style: Style, around: _Context) -> _Context:
    """The context inside an element. `user` is the `use` that copies it, if any."""
    matrix = _own_transform(style, around.viewport) * around.matrix
    viewport = outer = around.viewport
    is_inner_viewport = element.tag in _VIEWPORTS and bool(around.ancestors)
    if element.tag == "use" or is_inner_viewport:
        matrix = Matrix.translate(outer.length(element, "x"), outer.length(element, "y")) * matrix
    if is_inner_viewport:
        viewport = Viewport(outer.length(element, "width", outer.width), outer.length(element, "height", outer.height))
        if user is not None:
            viewport = Viewport(
                outer.length(user, "width", viewport.width), outer.length(user, "height", viewport.height)
            )
        if min(viewport) > 0:
            fit, viewport = fitted(element, viewport)
            matrix = fit * matrix
    return _Context(matrix, viewport, style, (*around.ancestors, element))


def _own_transform(style: Style, viewport: Viewport) -> Matrix:
    matrix = transform_of(style.get("transform", ""))
    if (matrix.a, matrix.b, matrix.c, matrix.d) == (1, 0, 0, 1):  # a shift is the same about any point
        return matrix
    if (box := style.get("transform-box", "view-box")) != "view-box":
        raise OutlineError(f"its transform-box must be view-box, not {quoted(box)}; apply the transform to the shape")
    return about_origin(matrix, style.get("transform-origin", "0 0"), viewport)


def _stroke_width(context: _Context) -> float:
    if is_painted(context.style, "stroke"):
        with suppress(OutlineError):  # a width moves no wall, so one that can't be read is no fault
            width = context.viewport.measure(context.style.get("stroke-width", "1"), "stroke-width")
            return width * math.sqrt(abs(context.matrix.determinant))
    return 0.0
