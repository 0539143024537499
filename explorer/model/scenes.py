"""What a preset and a lesson's step have in common: they put a table and its views on the page."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from engine import InputError, Table
from explorer.model import settings
from explorer.model.settings import Pairs
from explorer.model.state import State
from explorer.text.wording import quoted, unknown

T = TypeVar("T")
# These are the reader's, and a link pasted into a lesson may well hold them.
_NOT_OF_A_SCENE = ("theme", "present", "drawer", "preset", "lesson", "step")
_NO_PINS = "no-pins"
_ORDER_PREFIX = re.compile(r"^\d+[-_. ]+(?=[^\W\d_])")


@dataclass(frozen=True)
class Scene:
    """Settings that are known to be valid, and the table that they describe."""

    pairs: tuple[tuple[str, str], ...]
    table: Table
    exit_options: dict[str, Any] = field(default_factory=dict, compare=False)
    hides_pins: bool = False

    @classmethod
    def read(cls, pairs: Pairs) -> "Scene":
        """The scene that these settings describe. Raises InputError for the first one that is refused."""
        hides_pins = any(settings.read_flag(text, name) for name, text in pairs if name == _NO_PINS)
        kept = tuple(pair for pair in pairs if pair[0] not in (*_NOT_OF_A_SCENE, _NO_PINS))
        counts = Counter(name for name, _ in kept)
        if counts["pin"]:
            raise InputError("pinned curves can't be set here; remove the pins, and ask the reader to press Pin")
        for name, count in counts.items():
            if count > 1 and name not in settings.REPEATED:
                raise InputError(f"{quoted(name)} is set {count} times; keep one")
        trial = State()
        if problems := settings.load(trial, kept):
            raise InputError(problems[0])
        return cls(kept, trial.table, trial.exit_options, hides_pins)

    def describes(self, state: State) -> bool:
        """Whether the page still has its table, with the same walls and starts."""
        return (self.table, self.exit_options) == (state.table, state.exit_options)

    def show(self, state: State, **place: object) -> None:
        """Put the scene on the page. `place` says which drawer, preset and step the reader is at."""
        settings.load(state, [*self.pairs, *((name, str(value)) for name, value in place.items())])
        if self.hides_pins:
            state.hide_pins()


def name_of(stem: str) -> str:
    """The name in links of a file such as 02-Golden-mean.toml. A number in front only gives the order."""
    legible = stem.encode(errors="replace").decode()
    return _ORDER_PREFIX.sub("", unicodedata.normalize("NFC", legible).strip().lower())


def look_up(known: Mapping[str, T], name: str, kind: str) -> T:
    if (key := name_of(name)) in known:
        return known[key]
    raise unknown(kind, name, known)
