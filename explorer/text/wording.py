"""Pieces of messages that stay one short line whatever the user gave."""

import difflib
import reprlib
from collections.abc import Collection

from engine import InputError

_shortened = reprlib.Repr()
_shortened.maxstring = 60
quoted = _shortened.repr


def unknown(kind: str, name: str, known: Collection[str]) -> InputError:
    """The refusal of a name, with its likely meaning or else all that are known."""
    close = difflib.get_close_matches(name.lower()[:100], known, n=1)
    hint = f"did you mean {close[0]}?" if close else f"the {kind}s are {', '.join(known)}"
    return InputError(f"there is no {kind} {quoted(name)}; {hint}")
