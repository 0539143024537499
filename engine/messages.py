"""Pieces of messages, which stay one short line whatever the user gave."""

import difflib
import reprlib
import unicodedata
from collections.abc import Iterable

from engine.errors import InputError

_LONGEST = 60
_LONGEST_PATH = 160


def printable(text: str) -> str:
    """The text with line breaks and control characters written as escapes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: object) -> str:
    """A refused value, cut short and on one line."""
    if isinstance(value, str):
        text = printable(value[: _LONGEST + 1])
        return f"'{text[:_LONGEST]}{'…' if len(text) > _LONGEST else ''}'"
    try:
        return printable(reprlib.repr(value))[:_LONGEST]
    except ValueError:  # Python won't print an integer of thousands of digits
        return "a huge number"


def listed(items: list[str], conjunction: str) -> str:
    """As in "a, b or c"."""
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else items[0]


def roughly(value: float) -> str:
    """A number to one digit, as in 300 or 3e+07."""
    return f"{float(f'{value:.1g}'):g}"


def plural(noun: str, count: int) -> str:
    """The noun, with an s if there are several."""
    return f"{noun}s" if count > 1 else noun


def suggestion(word: str, allowed: Iterable[str]) -> str:
    """The likely meaning of a misspelt word, or else all that is allowed."""
    allowed = list(allowed)
    close = difflib.get_close_matches(word[:_LONGEST], allowed, n=1)
    return f"did you mean '{close[0]}'?" if close else f"allowed are {', '.join(allowed)}"


def parse_choice(value: object, name: str, allowed: Iterable[str]) -> str:
    """One of the allowed words, in any letter case."""
    allowed = list(allowed)
    word = unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else None
    if word is None or word not in allowed:
        raise InputError(f"{name} must be {listed(allowed, 'or')}, not {quoted(value)}")
    return word


def quoted_path(path: object) -> str:
    """A path on one line. A long one keeps its end, which has the file's name."""
    text = printable(str(path))
    return f"'{text if len(text) <= _LONGEST_PATH else '…' + text[-_LONGEST_PATH:]}'"
