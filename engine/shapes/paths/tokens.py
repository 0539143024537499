"""The grammar of path data in SVG. Every character is accounted for, so no slip gives another shape."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from engine import limits
from engine.messages import quoted
from engine.shapes.paths.errors import OutlineError, Span

_ARGUMENTS = {
    "M": "x y",
    "L": "x y",
    "H": "x",
    "V": "y",
    "A": "rx ry angle large-arc sweep x y",
    "C": "x1 y1 x2 y2 x y",
    "S": "x2 y2 x y",
    "Q": "x1 y1 x y",
    "T": "x y",
    "Z": "",
}
_SPACE = r"[ \t\n\r\f]*+"
_BLANK = re.compile(_SPACE)
_COMMA = re.compile(f"{_SPACE}(?:,{_SPACE}(?=.))?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_FLAG = re.compile("[01]")
_PATTERNS = {
    letter: [_FLAG if name in ("large-arc", "sweep") else _NUMBER for name in _ARGUMENTS[letter.upper()].split()]
    for letter in "".join(_ARGUMENTS) + "".join(_ARGUMENTS).lower()
}
_MARKUP = re.compile(r"<[a-zA-Z?!]|\bd\s?=\s?[\"']")
_ONLY_DATA = 'give only the path data, which is between the quotes of d="…" in a <path>, or open it as an SVG file'


class Command(NamedTuple):
    """A letter with one set of its numbers. An implicit repeat is a command of its own."""

    letter: str
    numbers: list[float]
    span: Span


def commands(text: str) -> Iterator[Command]:
    _check_opening(text)
    at = _past(_BLANK, text, 0)
    letter = ""
    while at < len(text):
        start = end = at
        if text[at] in _PATTERNS:
            letter = text[at]
            end = at + 1
            at = _past(_BLANK, text, end)
        elif _PATTERNS[letter] and _NUMBER.match(text, at):
            letter = {"M": "L", "m": "l"}.get(letter, letter)
        else:
            raise _unexpected(text, at, "a command: M, L, H, V, A, C, S, Q, T or Z")
        numbers: list[float] = []
        for pattern in _PATTERNS[letter]:
            if not (found := pattern.match(text, at)):
                names = _ARGUMENTS[letter.upper()]
                wanted = f"{'0 or 1' if pattern is _FLAG else 'a number'} for {names.split()[len(numbers)]}"
                raise _unexpected(text, at, f"{wanted} in '{letter} {names}'", start)
            numbers.append(float(found[0]))
            if math.isinf(numbers[-1]):
                raise OutlineError(
                    f"the outline's number {quoted(found[0])} at character {at + 1} is too large", found.span()
                )
            end = found.end()
            at = _past(_COMMA, text, end)
        yield Command(letter, numbers, (start, end))


def _check_opening(text: str) -> None:
    if markup := _MARKUP.search(text, 0, limits.OUTLINE_MAX):
        raise OutlineError(f"the outline has SVG markup at character {markup.start() + 1}; {_ONLY_DATA}", markup.span())
    if text.rstrip().lower().endswith((".svg", ".txt")):
        raise OutlineError(f"the outline {quoted(text)} is the name of a file; {_ONLY_DATA}", (0, len(text)))
    if len(text) > limits.OUTLINE_MAX:
        raise OutlineError(
            f"outline must be at most {limits.OUTLINE_MAX} characters long, not {len(text)}",
            (limits.OUTLINE_MAX, len(text)),
        )
    at = _past(_BLANK, text, 0)
    if not text.startswith(("M", "m"), at):
        raise OutlineError(
            f"outline must be SVG path data that starts with M, such as 'M0 0 H2 V1 Z', not {quoted(text)}",
            (at, min(at + 1, len(text))),
        )


def _past(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at


def _unexpected(text: str, at: int, wanted: str, command_start: int = 0) -> OutlineError:
    if at == len(text):
        return OutlineError(f"the outline ends after character {at}, where it needs {wanted}", (command_start, at))
    end = max(_past(_NUMBER, text, at), at + 1)
    # A typographic minus or space looks like the plain one.
    name = "" if text[at].isascii() else f" ({unicodedata.name(text[at], 'not ASCII').lower()}, U+{ord(text[at]):04X})"
    return OutlineError(
        f"the outline has {quoted(text[at:end])}{name} at character {at + 1}, where it needs {wanted}", (at, end)
    )
