"""A table's values, which are its shape, its parameters and its holes, for sliders, files, links and prose."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from engine.messages import plural
from engine.shapes.boundary import Boundary
from engine.shapes.holes import Hole, WrittenHole
from engine.shapes.parameters import Parameter, Range, shortest

DEFAULT_SHAPE = "mushroom"  # which files and links therefore never name


class Values(Boundary):
    """The part of a `Table` that writes its values out. Each of its `parameters` is an attribute of that name."""

    shape: ClassVar[str]
    parameters: ClassVar[dict[str, Parameter[Any]]] = {}
    default_hole: bool

    @property
    def ranges(self) -> dict[str, Range[Any]]:
        """Each single number that can vary, by name. One in a row of several is named like `hat2-rho`."""
        return {key: kind for name, each in self.parameters.items() for key, kind in each.ranges(vars(self)[name])}

    def changes_for(self, numbers: Mapping[str, object]) -> dict[str, Any]:
        """What `replace` takes to give some of the `ranges` these values."""
        changes = {}
        for name, parameter in self.parameters.items():
            value = vars(self)[name]
            if any(key in numbers for key, _ in parameter.ranges(value)):
                changes[name] = parameter.with_numbers(value, numbers)
        return changes

    def to_dict(self) -> dict[str, Any]:
        """Plain data for the class or for `from_dict`, with exact numbers as typed."""
        return self._named("stored") | {"holes": [list(hole) for hole in self.holes]}

    def to_columns(self) -> dict[str, Any]:
        """The table as cells. Exact numbers as typed share one, since a spreadsheet would read a lone 1/2 as a date."""
        cells = self._named("cell")
        stored = self._named("stored")
        exact = [name for name in cells if name != "shape" and self.parameters[name].is_exact]
        cells["holes"] = str([list(hole) for hole in self.holes])
        if exact:
            cells["exact"] = " ".join(f"{name}={stored[name]}" for name in exact)
        return cells

    def to_texts(self) -> list[tuple[str, str]]:
        """The names and texts of a link. With commas for spaces, they are also the command's flags."""
        holes = [_hole_as_text(Hole.of(hole)) for hole in self.holes] or [("no-hole", "1")]
        texts = self._named("texts")
        shape = [("shape", texts.pop("shape"))] if "shape" in texts else []
        return [*shape, *((self.parameters[name].flag, text) for name in texts for text in texts[name]), *holes]

    def to_words(self) -> dict[str, str]:
        """A phrase for the shape, for each parameter and for the holes."""
        spans = ", ".join(Hole.of(hole).words(".10g") for hole in self.holes)
        holes = f"{plural('hole', len(self.holes))} {spans}" if spans else "no hole"
        return self._named("words") | {"holes": holes}

    def _named(self, form: str) -> dict[str, Any]:
        """The shape and each value that is worth naming, in the form that this method of `Parameter` gives."""
        shape = {} if self.shape == DEFAULT_SHAPE else {"shape": self.shape}
        shown = [
            each for name, each in self.parameters.items() if not each.optional or vars(self)[name] != each.default
        ]
        return shape | {each.name: getattr(each, form)(vars(self)[each.name]) for each in shown}

    @property
    def _given_holes(self) -> tuple[WrittenHole, ...] | str:
        return "default" if self.default_hole else self.holes

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self.to_dict() | {"holes": self._given_holes}), ()

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.to_dict().items() if name != "shape")
        return f"{type(self).__name__}({values})"


def _hole_as_text(hole: Hole) -> tuple[str, str]:
    ends = f"{shortest(hole.start)},{shortest(hole.end)}"
    return ("hole", ends) if hole.wall is None else ("hole-on", f"{hole.wall},{ends}")
