"""The lessons in the drawer: their list, or one step of the open one."""

import time
from pathlib import Path

from engine import parse_count
from explorer.model.exits import EXIT_OPTIONS
from explorer.model.lessons import Lesson, Step, find_sources, read_lesson
from explorer.model.scenes import look_up
from explorer.model.state import ALL
from explorer.runtime.component import Component


def _read_all(folder: Path | None, _moment: float) -> tuple[Lesson, ...]:
    return tuple(map(read_lesson, find_sources(folder)))


class LessonPlayer(Component):
    template = "parts/lessons"
    follows = ("lesson", "step", "table", "drawer", "lesson_folder", *EXIT_OPTIONS)
    lessons: tuple[Lesson, ...] = ()

    def mark(self, names: set[str]) -> None:
        super().mark(names)
        if "drawer" in names:
            self._drawn.pop("place", None)

    def refresh(self) -> None:
        # Looking at the folder again on each step shows a lecturer's edits without a restart.
        if self.changed("place", self.state.lesson, self.state.step, self.state.lesson_folder):
            self._moment = time.monotonic()
        self.compute(self._keep, _read_all, self.state.lesson_folder, self._moment, keep=True)

    def _keep(self, lessons: tuple[Lesson, ...] | None) -> None:
        self.lessons = lessons or ()

    @property
    def _working(self) -> dict[str, Lesson]:
        return {lesson.name: lesson for lesson in self.lessons if lesson.steps}

    @property
    def lesson(self) -> Lesson | None:
        return self._working.get(self.state.lesson)

    @property
    def following(self) -> Lesson | None:
        """The lesson after the open one."""
        lessons = self._working
        return dict(zip(lessons, list(lessons.values())[1:], strict=False)).get(self.state.lesson)

    @property
    def number(self) -> int:
        """The step on show. An edit may have removed the state's."""
        return min(self.state.step, len(self.lesson.steps)) if self.lesson else 1

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.number - 1] if self.lesson else None

    def _go(self, lesson: Lesson | None, number: int) -> None:
        if lesson and 1 <= number <= len(lesson.steps):
            lesson.steps[number - 1].scene.show(self.state, drawer=self.state.drawer, lesson=lesson.name, step=number)

    def on_open(self, name: str) -> None:
        self._go(look_up(self._working, name, "lesson"), 1)
        self.state.hide_pins()

    def on_go(self, text: str) -> None:
        self._go(self.lesson, parse_count(text, "step"))

    def on_next(self, _: str) -> None:
        self._go(self.lesson, self.number + 1)

    def on_back(self, _: str) -> None:
        self._go(self.lesson, self.number - 1)

    def on_leave(self, _: str) -> None:
        self.state.param.update(lesson="", step=1, views=(ALL,), controls=())
