"""Loops as short path data, which reads back as the same table with the same z."""

import math
from collections.abc import Iterator, Sequence

from engine.shapes.cubic import Cubic
from engine.shapes.parameters import shortest
from engine.shapes.pieces import Arc, EllipticArc, Loop, Piece, Point

_DIGITS = 15  # of the largest coordinate, which hides the rounding of sums and sines
_NEARLY = 0.01  # radians


def path_text(loops: Sequence[Loop]) -> str:
    """One command a piece, and two for an arc whose ends alone would not fix its centre well."""
    largest = max(abs(value) for loop in loops for piece in loop for value in (*piece.start, piece.length / 8))
    decimals = _DIGITS - math.floor(math.log10(largest))
    return " ".join(word for loop in loops for word in _words(loop, decimals))


def _words(loop: Loop, decimals: int) -> Iterator[str]:
    def numbers(*values: float) -> list[str]:
        return [shortest(round(float(value), decimals) + 0.0) for value in values]

    at = numbers(*loop[0].start)
    yield "M" + " ".join(at)
    for piece in loop:
        for bend, end in _strokes(piece):
            from_x, from_y = at
            at = numbers(*end)
            x, y = at
            if isinstance(piece, Cubic):
                yield "C" + " ".join([*numbers(*piece.first, *piece.second), x, y])
            elif bend:
                yield f"A{bend} {x} {y}"
            elif piece is loop[-1] and not _is_short(piece, loop):
                continue  # the Z draws it
            elif y == from_y:
                yield f"H{x}"
            elif x == from_x:
                yield f"V{y}"
            else:
                yield f"L{x} {y}"
    yield "Z"


def _is_short(piece: Piece, loop: Loop) -> bool:
    """Whether a Z that drew this wall might be read as a weld."""
    return piece.length < sum(each.length for each in loop) / 1000


def _strokes(piece: Piece) -> list[tuple[str, Point]]:
    """The ends to draw to, each with the first five numbers of an A, or with "" if the piece is no arc."""
    if not isinstance(piece, Arc | EllipticArc):
        return [("", piece.end)]
    shape = (piece.radius, piece.radius, 0) if isinstance(piece, Arc) else (piece.a, piece.b, math.degrees(piece.tilt))
    sweep = abs(piece.sweep)
    ends: list[Point] = []
    if sweep > 2 * math.pi - _NEARLY or 1e-14 < abs(sweep - math.pi) < _NEARLY:
        # Two quarters, two halves, or thirds where the halves would be only nearly so.
        count = 3 if math.pi + _NEARLY < sweep < 2 * math.pi else 2
        out, ahead = piece.semidiameters
        for step in range(1, count):
            angle = piece.sweep * step / count
            point = complex(*piece.centre) + out * math.cos(angle) + ahead * math.sin(angle)
            ends.append((point.real, point.imag))
        sweep /= count
    ends.append(piece.end)
    bend = " ".join(f"{value:.16g}" for value in shape)
    return [(f"{bend} {int(sweep > math.pi + 1e-14)} {int(piece.sweep > 0)}", end) for end in ends]
