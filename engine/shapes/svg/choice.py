"""Which of a file's closed curves is the table. The curves directly inside it are its obstacles."""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from svgelements import Matrix

from engine import limits
from engine.exact import parse_count
from engine.messages import listed, plural, quoted
from engine.numerics import own_numerics
from engine.shapes.paths.drawing import read_drawing
from engine.shapes.paths.errors import FoundShape, OutlineError, place
from engine.shapes.paths.writing import path_text
from engine.shapes.svg.contours import Contour, Line, closed_curves, lines_of, mapped, nested
from engine.shapes.svg.document import read_document
from engine.shapes.svg.elements import drawn_elements

_MOST_NAMED = 8  # shapes in a message
_MOST_OFFERED = 12
_WIDEST = 2000  # units. Times end at limits.TIME_MAX, which would leave a wider table too few collisions for a tail
_FILLS_ITS_BOX = 1 - 1e-9
_PASSED_OVER = ("text", "image", "use")  # kinds of element that a user may have taken for a shape
_log = logging.getLogger(__name__)


@own_numerics
def read_svg(source: object, pick: object = None) -> str:
    """The path data of the file's one table, or of the shape with the number `pick`. Shapes count from the largest."""
    root = read_document(source)
    contours, open_lines = closed_curves(lines_of(drawn_elements(root)))
    if not contours:
        raise OutlineError(f"the SVG file has no closed shape{_what_it_has(root, open_lines)}")
    shapes = _without_paper(contours)
    tables = sorted(dict.fromkeys(_tables(nested(shapes))), key=_largest_first)
    numbered = [*tables, *sorted((each for each in shapes if each not in tables), key=_largest_first)]
    if pick is None and len(tables) > 1:
        message = f"the SVG file has {len(tables)} tables, so pick one by its number: {_named(tables)}"
        raise _refusal(message, numbered, needs_pick=True)
    number = 1 if pick is None else parse_count(pick, "pick")
    if not 1 <= number <= len(numbered):
        allowed = "1" if len(numbered) == 1 else f"from 1 to {len(numbered)}"
        raise _refusal(f"pick must be {allowed} for this SVG file, not {quoted(pick)}: {_named(numbered)}", numbered)
    text = _path_data(numbered[number - 1])
    try:
        read_drawing(text)
    except OutlineError as error:
        others = f"; its shapes are {_named(numbered)}" if len(numbered) > 1 else ""
        raise _refusal(f"in the SVG file's {numbered[number - 1].element.name}, {error}{others}", numbered) from None
    if open_lines:
        _log.warning("the SVG file's open lines are left out: %s", _first_open(open_lines))
    if len(shapes) < len(contours):
        _log.warning("the SVG file's white background is left out")
    if (divisor := _divisor(numbered[number - 1])) > 1:
        _log.warning("the SVG file's lengths are divided by %d, so that its orbits can be followed for long", divisor)
    return text


def _largest_first(contour: Contour) -> tuple[float, int]:
    """Copies of one shape count in the file's order, whatever rounding does to their areas."""
    return -float(f"{contour.area:.6g}"), contour.order


def _without_paper(contours: list[Contour]) -> list[Contour]:
    """A white rectangle that is on no other shape is the page. It stays if there is nothing else."""
    counts = Counter(id(contour.element) for contour in contours)

    def is_paper(contour: Contour) -> bool:
        box = contour.high - contour.low
        is_rectangle = contour.area >= _FILLS_ITS_BOX * box.real * box.imag
        return is_rectangle and contour.element.is_blank and counts[id(contour.element)] == 1

    inked = [contour for contour in contours if not is_paper(contour)]
    return [each for each in contours if each in inked or any(other.boxes(each) for other in inked)] or contours


def _tables(outermost: list[Contour]) -> Iterator[Contour]:
    """These, and whatever lies inside their obstacles."""
    while outermost:
        yield from outermost
        outermost = [each for table in outermost for obstacle in table.inner for each in obstacle.inner]


def _divisor(table: Contour) -> int:
    """The power of ten that brings a wide table to between 1 and 10 units, or else 1."""
    box = table.high - table.low
    size = max(box.real, box.imag)
    return 10 ** math.floor(math.log10(size)) if size > _WIDEST else 1


def _path_data(table: Contour) -> str:
    loops = [contour.loop for contour in (table, *table.inner)]
    if (divisor := _divisor(table)) > 1:
        loops = [[mapped(piece, Matrix.scale(1 / divisor)) for piece in loop] for loop in loops]
    return path_text(loops)


def _found(shape: Contour) -> FoundShape:
    low, high = shape.low / _divisor(shape), shape.high / _divisor(shape)
    return FoundShape(_words(shape), _path_data(shape), (low.real, low.imag, high.real, high.imag))


def _words(contour: Contour) -> str:
    box, count = contour.high - contour.low, len(contour.inner)
    middle = place((contour.low + contour.high) / 2, 100 * abs(box))
    obstacles = f" with {count} {plural('obstacle', count)}" if count else ""
    return f"{contour.element.name}, {box.real:.3g} by {box.imag:.3g} at {middle}{obstacles}"


def _named(shapes: list[Contour]) -> str:
    named = [f"{number} is {_words(shape)}" for number, shape in enumerate(shapes[:_MOST_NAMED], 1)]
    rest = [f"and {len(shapes) - _MOST_NAMED} more"] if len(shapes) > _MOST_NAMED else []
    return "; ".join([*named, *rest])


def _refusal(message: str, numbered: list[Contour], needs_pick: bool = False) -> OutlineError:
    error = OutlineError(message)
    error.needs_pick, error.shape_count = needs_pick, len(numbered)
    error.shapes = tuple(map(_found, numbered[:_MOST_OFFERED]))
    return error


def _first_open(lines: list[Line]) -> str:
    start, end = lines[0].ends
    size = max(abs(end - start), limits.SIZE_MIN)
    rest = f", and {len(lines) - 1} more" if len(lines) > 1 else ""
    return f"{lines[0].element.name} from {place(start, size)} to {place(end, size)}{rest}"


def _what_it_has(root: Element, open_lines: list[Line]) -> str:
    if open_lines:
        return f", but only lines whose ends don't meet: {_first_open(open_lines)}"
    tags = Counter(element.tag for element in root.iter())
    others = [f"{tags[tag]} '{tag}' {plural('element', tags[tag])}" for tag in _PASSED_OVER if tags[tag]]
    found = f"; it has {listed(others, 'and')}" if others else ""
    return f" that can be seen{found}. A table is a path, rect, circle, ellipse or polygon with a fill or a stroke"
