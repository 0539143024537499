"""Following a path's commands as a pen would: each subpath becomes strokes in absolute coordinates, as x + iy."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from engine import limits
from engine.shapes.paths.curves import NOISE, bent, cubic, line, svg_arc, turn_of_cubic
from engine.shapes.paths.errors import OutlineError, Span
from engine.shapes.paths.tokens import Command, commands
from engine.shapes.pieces import Piece


class Stroke(NamedTuple):
    """One drawing command, with the `span` of its text. `radius` is an arc's, as typed.

    `may_be_arc` says that it is a cubic, with which programs draw arcs too.

    It is not yet a wall, since closing its loop may still move an end. `draw(name, start, end)` makes it one.
    """

    end: complex
    span: Span
    draw: Callable[[str, complex, complex], Piece] = line
    radius: float | None = None
    may_be_arc: bool = False


@dataclass
class Subpath:
    """The strokes from one M on, and the Z that ends them, if there is one."""

    start: complex
    strokes: list[Stroke] = field(default_factory=list)
    closing: Span | None = None


def subpaths_of(text: str, *, only_arcs: bool = False, is_from_a_file: bool = False) -> list[Subpath]:
    """A move that draws nothing is left out, as in SVG. With `only_arcs`, each Bézier curve must be a circular arc.

    An arc that ends where it starts is a slip if it was typed, but a program's rounding if it `is_from_a_file`.
    """
    subpaths = [Subpath(0j)]
    at = 0j
    count = 0
    controls: dict[str, complex] = {}  # the last control point, by the letter that would mirror it
    for command in commands(text):
        letter = command.letter.upper()
        previous = controls
        controls = {}
        if letter == "Z":
            subpaths[-1].closing = command.span
            at = subpaths[-1].start
            subpaths.append(Subpath(at))
            continue
        *handles, end = _points(command, at)
        if letter == "M":
            subpaths.append(Subpath(end))
        elif letter == "A" and not (is_from_a_file and _is_null(at, end)):
            subpaths[-1].strokes.append(_arc(command, at, end))
        elif handles or letter == "T":
            if letter in "ST":
                handles.insert(0, 2 * at - previous.get(letter, at))
            controls = {"S" if len(handles) == 2 else "T": handles[-1]}
            subpaths[-1].strokes.append(_bezier(command, at, handles, end, only_arcs=only_arcs))
        else:
            subpaths[-1].strokes.append(Stroke(end, command.span))
        if letter != "M" and end != at:
            count += 1
        check_count(count, command.span)
        at = end
    return [subpath for subpath in subpaths if subpath.strokes]


def check_count(walls: int, span: Span) -> None:
    if walls > limits.WALLS_MAX:
        raise OutlineError(
            f"an outline can have at most {limits.WALLS_MAX} walls, and one more is at character {span[0] + 1}", span
        )


def _points(command: Command, at: complex) -> list[complex]:
    """A command's control points and its end, made absolute."""
    letter = command.letter.upper()
    numbers = command.numbers
    origin = at if command.letter.islower() else 0j
    if letter == "H":
        points = [complex(origin.real + numbers[0], at.imag)]
    elif letter == "V":
        points = [complex(at.real, origin.imag + numbers[0])]
    else:
        numbers = numbers[-2:] if letter == "A" else numbers
        points = [origin + complex(x, y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]
    if any(max(abs(point.real), abs(point.imag)) > limits.COORDINATE_MAX for point in points):
        raise _refusal(command, f"goes too far; coordinates must be within ±{limits.COORDINATE_MAX:g}")
    return points


def _is_null(at: complex, end: complex) -> bool:
    return abs(end - at) <= NOISE * max(abs(at), limits.SIZE_MIN)


def _arc(command: Command, at: complex, end: complex) -> Stroke:
    a, b = map(abs, command.numbers[:2])
    degrees, large, sweep = command.numbers[2:5]
    if not (a and b):
        return Stroke(end, command.span)
    if _is_null(at, end):
        raise _refusal(command, "ends where it starts, so SVG draws nothing; draw a whole circle as two arcs", at)
    if max(a / b, b / a) > limits.ASPECT_MAX:
        raise _refusal(command, f"is too thin an ellipse; one radius can be {limits.ASPECT_MAX} times the other", at)
    if large and max(a, b) > limits.COORDINATE_MAX:
        raise _refusal(command, f"goes too far; a large arc's radii must be at most {limits.COORDINATE_MAX:g}", at)
    tilt = math.radians(math.remainder(degrees, 180)) if a != b else 0.0
    draw = partial(svg_arc, a=a, b=b, tilt=tilt, large=bool(large), anticlockwise=bool(sweep))
    return Stroke(end, command.span, draw, radius=a)


def _bezier(command: Command, at: complex, handles: list[complex], end: complex, *, only_arcs: bool) -> Stroke:
    if {*handles, end} == {at}:
        return Stroke(end, command.span)
    is_quadratic = len(handles) == 1
    if is_quadratic:  # which is also a cubic
        handles = [(2 * handles[0] + point) / 3 for point in (at, end)]
    first, second = handles
    if not only_arcs:
        draw = partial(cubic, handles=(first - at, second - end))
        return Stroke(end, command.span, draw, may_be_arc=not is_quadratic)
    if (turn := turn_of_cubic(at, first, second, end)) is None:
        advice = "leave out the word before the M, which asks for arcs alone"
        raise _refusal(command, f"is a Bézier curve that is no circular arc; {advice}", at)
    return Stroke(end, command.span, partial(bent, turn=turn), may_be_arc=True)


def _refusal(command: Command, reason: str, point: complex | None = None) -> OutlineError:
    message = f"the outline's '{command.letter}' at character {command.span[0] + 1} {reason}"
    return OutlineError(message, command.span, point)
