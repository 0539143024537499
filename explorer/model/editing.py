"""The table as the user changes it: its draft, its steps to undo, and what it remembers of earlier tables."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

import param

from engine import Mushroom, OutlineError, Table
from explorer.model.draft import Draft
from explorer.model.history import History

DEFAULT_TABLE = Mushroom(holes="default")
_FIRST_VALUES: dict[str, dict[str, Any]] = {"oval": {"quadrupole": 0.1}}  # since its defaults make a mere circle


@functools.cache
def usual_table(shape: str) -> Table:
    """The table that stands for a shape in the page."""
    return Table.shapes()[shape](**_FIRST_VALUES.get(shape, {}))


class EditedTable(param.Parameterized):
    """The part of `State` that holds the table. It knows none of the other settings."""

    table = param.ClassSelector(class_=Table, default=DEFAULT_TABLE, instantiate=False)
    draft: param.Parameter[Draft | None] = param.Parameter(None, doc="The outline being drawn, while it is no table")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.forget_history()
        self._with_chosen_holes = self.table  # before a shorter wall moved them
        self._last_of: dict[str, Table] = {}
        self._gesture = ""
        self.param.watch(self._remember_table, "table")

    def _reshaped(self, changes: dict[str, Any]) -> Table:
        """The table with these values. Another `shape` comes back with those that it last had."""
        shape = changes.get("shape")
        if isinstance(shape, str) and shape != self.table.shape and shape in self._last_of:
            earlier = {name: value for name, value in self._last_of[shape].to_dict().items() if name != "holes"}
            changes = earlier | changes
        elif isinstance(shape, str) and shape != self.table.shape and changes.keys() <= {"shape", "holes"}:
            changes = _FIRST_VALUES.get(shape, {}) | changes
        if "holes" in changes:
            return self.table.refit(**changes)
        return self.table.replace(**changes, holes=[]).with_holes_of(self._with_chosen_holes)

    def last_of(self, shape: str) -> Table:
        """The table of this shape that was last on show, or else the usual one."""
        return self.table if shape == self.table.shape else self._last_of.get(shape) or usual_table(shape)

    def redraw(self, text: str, holes: Sequence[tuple[float, float]] | None = None, gesture: str = "") -> None:
        """Take a new outline, with the holes that the last had unless told. One that is no table becomes the draft."""
        if holes is None and self.draft:
            holes = self.draft.holes
        given = {} if holes is None else {"holes": holes}
        try:
            self._go_to(self.table.refit(shape="custom", outline=text, **given), None, gesture)
        except OutlineError as error:
            self._go_to(self.table, Draft(text, holes, error), gesture)

    @contextlib.contextmanager
    def in_gesture(self, name: str) -> Iterator[None]:
        """All changes of the table under one name are one step to undo, however far apart they arrive."""
        self._gesture = name
        try:
            yield
        finally:
            self._gesture = ""

    def forget_history(self) -> None:
        """Leave nothing to undo or redo."""
        self._history = History[tuple[Table, Draft | None]]((self.table, self.draft))

    @property
    def can_undo(self) -> bool:
        return bool(self._history.past)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.future)

    def undo(self) -> None:
        """Return to the table as it was before the last change."""
        self._go_to(*self._history.back())

    def redo(self) -> None:
        """Make the change again that was last undone."""
        self._go_to(*self._history.forward())

    def _go_to(self, table: Table, draft: Draft | None, gesture: str = "") -> None:
        self._history.record((table, draft), gesture or self._gesture)
        self.param.update(draft=draft, **{} if table is self.table else {"table": table})

    def _remember_table(self, event: param.parameterized.Event) -> None:
        if self.table is not self._history.present[0]:
            self._go_to(self.table, None)
        if event.old != event.new:
            self._with_chosen_holes = self.table
            self._last_of[event.old.shape] = event.old
