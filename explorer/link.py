"""The state as the query of a URL."""

from pathlib import Path
from urllib.parse import quote, unquote, unquote_plus

from engine import Experiment, InputError, Mushroom, parse_count, parse_number
from explorer import settings
from explorer.notation import plain
from explorer.settings import Pairs, Problems
from explorer.state import Pin, State

_PAIRS_MAX = 200
_LABEL_MAX = 200


def _join(pairs: Pairs) -> str:
    return "&".join(f"{name}={quote(text, safe=',/()*')}" for name, text in pairs)


def _decode(text: str) -> str:
    """A "+" is a plus sign where somebody typed it into a formula, and a space where a program encoded one."""
    if "+" in text and "%2b" not in text.lower():
        try:
            for item in unquote(text).split(","):
                parse_number(item, "value")
        except InputError:
            return unquote_plus(text)
        return unquote(text)
    return unquote_plus(text)


def split(query: str) -> list[tuple[str, str]]:
    items = [item.partition("=") for item in query.split("&")[:_PAIRS_MAX] if item]
    pairs = [(unquote(name).strip().lower().replace("_", "-"), _decode(text)) for name, _, text in items]
    return [(name, text) for name, text in pairs if not name.startswith("bokeh-")]


def _write_pin(pin: Pin) -> str:
    experiment = pin.experiment
    run = {"method": experiment.method, "seed": str(experiment.seed), "t-max": plain(experiment.t_max)}
    label = [("label", pin.label)] if pin.label else []
    return _join([*settings.write_table(experiment.table), *run.items(), ("particles", str(pin.particles)), *label])


def _read_pin(text: str) -> Pin:
    pairs, problems = split(text), Problems()
    table, values = settings.read_table(pairs, Mushroom(), problems), dict(pairs)
    if problems:
        raise InputError(f"in a pin, {problems[0]}")
    if "particles" not in values:
        raise InputError(f"a pin must give a table and its particles, not {settings.quoted(text)}")
    run = {name: settings.read_setting(name, values[name]) for name in ("method", "seed", "t-max") if name in values}
    experiment = Experiment(table, **{settings.attribute(name): value for name, value in run.items()})
    return Pin(experiment, parse_count(values["particles"], "a pin's particles"), values.get("label", "")[:_LABEL_MAX])


def write(state: State) -> str:
    return _join([*settings.dump(state), *(("pin", _write_pin(pin)) for pin in state.pins)])


def read(query: str, base: Mushroom | None = None, lesson_folder: Path | None = None) -> State:
    """The state of a link. A bad value becomes a notice, and all the others are kept."""
    pairs, problems = split(query), Problems()
    # The state starts on the link's table, so that there is nothing to undo.
    state = State(table=settings.read_table(pairs, base or Mushroom(), Problems()), lesson_folder=lesson_folder)
    problems += settings.load(state, [pair for pair in pairs if pair[0] != "pin"], base)
    for name, text in pairs:
        if name == "pin":
            with problems.noted():
                state.pin(_read_pin(text))
    state.notices = [f"Left out of the link: {problem}" for problem in problems]
    return state
