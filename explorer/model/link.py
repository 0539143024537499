"""The state as a link, and the short links that only name a preset or a lesson's step."""

from pathlib import Path

from engine import Experiment, InputError, Table, limits, parse_count
from explorer.model import settings
from explorer.model.editing import DEFAULT_TABLE
from explorer.model.exits import named_options
from explorer.model.lessons import find_lesson
from explorer.model.presets import all_presets
from explorer.model.query import join, split
from explorer.model.scenes import Scene, look_up
from explorer.model.settings import Pairs, Problems
from explorer.model.state import EXPERIMENT, Pin, State
from explorer.text.notation import plain
from explorer.text.wording import quoted

_PLACE = ("preset", "lesson", "step")


def _write_pin(pin: Pin) -> str:
    experiment = pin.experiment
    run = {"method": experiment.method, "seed": str(experiment.seed), "t-max": plain(experiment.t_max)}
    run["particles"] = str(pin.particles)
    run |= settings.as_texts(named_options(experiment))
    if pin.label:
        run["label"] = pin.label
    if pin.is_hidden:
        run["hidden"] = "1"
    return join([*experiment.table.to_texts(), *run.items()])


def _read_pin(text: str) -> Pin:
    pairs, problems = split(text), Problems()
    table, values = settings.read_table(pairs, DEFAULT_TABLE, problems), dict(pairs)
    if problems:
        raise InputError(f"in a pin, {problems[0]}")
    if "particles" not in values:
        raise InputError(f"a pin must give a table and its particles, not {quoted(text)}")
    names = [name for name in values if settings.attribute(name) in EXPERIMENT and name in settings.SETTINGS]
    run = {name: settings.read_setting(name, values[name]) for name in names}
    experiment = Experiment(table, **{settings.attribute(name): value for name, value in run.items()})
    particles, label = parse_count(values["particles"], "a pin's particles"), values.get("label", "")
    is_hidden = settings.read_flag(values.get("hidden", "0"), "a pin's hidden")
    return Pin(experiment, particles, label[: limits.LABEL_MAX], is_hidden=is_hidden)


def write(state: State) -> str:
    return join([*settings.dump(state), *(("pin", _write_pin(pin)) for pin in state.pins)])


def _find_place(values: dict[str, str], folder: Path | None, problems: Problems) -> tuple[Scene | None, Pairs]:
    """The scene that a link names, and the settings that say where it comes from. A lesson wins over a preset."""
    scene, place = None, {}
    if values.get("preset", "").strip():
        with problems.noted():
            preset = look_up(all_presets(), values["preset"], "preset")
            scene, place = preset.scene, {"preset": preset.name, "drawer": "presets"}
    if values.get("lesson", "").strip():
        with problems.noted():
            lesson = find_lesson(values["lesson"], folder)
            scene, place = lesson.steps[0].scene, place | {"lesson": lesson.name, "drawer": "lessons"}
            step = parse_count(values.get("step", "1"), "step")
            if not 1 <= step <= len(lesson.steps):
                given = quoted(values["step"])
                raise InputError(f"step must be from 1 to {len(lesson.steps)} in this lesson, not {given}")
            scene, place = lesson.steps[step - 1].scene, place | {"step": str(step)}
    elif "step" in values:
        problems.append("step was given without a lesson; add lesson=NAME")
    return scene, list(place.items())


def _expand(pairs: Pairs, base: Table, folder: Path | None, problems: Problems) -> tuple[Pairs, Table]:
    """The settings of a link with those of its scene, and the table that supplies what they leave out."""
    values = dict(pairs)
    scene, place = _find_place(values, folder, problems)
    own = [pair for pair in pairs if pair[0] not in (*_PLACE, "pin")]
    # The page writes the whole table and leaves out settings at their default, which a scene must then not fill in.
    if scene is None or settings.is_whole_table(pairs):
        return [*(pair for pair in place if pair[0] != "drawer"), *own], base
    views = [pair for pair in scene.pairs if pair[0] not in settings.OF_THE_TABLE]
    return [*views, *place, *own], scene.table


def read(query: str, base: Table | None = None, lesson_folder: Path | None = None) -> State:
    """The state of a link. A bad value becomes a notice, and all the others are kept."""
    given, problems = split(query), Problems()
    pairs, base = _expand(given, base or DEFAULT_TABLE, lesson_folder, problems)
    # The state starts on the link's table, so that there is nothing to undo.
    state = State(table=settings.read_table(pairs, base, Problems()), lesson_folder=lesson_folder)
    _fill(state, given, pairs, base, problems)
    return state


def load(state: State, query: str) -> None:
    """Put a state where a link of the page's own says, with nothing to undo."""
    given, problems = split(query), Problems()
    pairs, base = _expand(given, DEFAULT_TABLE, state.lesson_folder, problems)
    state.pins = []
    _fill(state, given, pairs, base, problems)
    state.forget_history()


def _fill(state: State, given: Pairs, pairs: Pairs, base: Table, problems: Problems) -> None:
    problems += settings.load(state, pairs, base)
    for name, text in given:
        if name == "pin":
            with problems.noted():
                state.pin(_read_pin(text))
    state.notices = [f"Left out of the link: {problem}" for problem in problems]
