"""The state as named pieces of text. Links, presets, lessons and plain controls change it through here."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import param

from engine import Experiment, InputError, Table, limits, parse_count, parse_number
from explorer.model.defaults import first_views, usual_t_maxes
from explorer.model.editing import DEFAULT_TABLE
from explorer.model.exits import EXIT_OPTIONS
from explorer.model.starts import IN_SPACE, ON_A_WALL, check_start
from explorer.model.state import ALL, VIEWS, State
from explorer.text.notation import plain
from explorer.text.wording import quoted, unknown

Pairs = Sequence[tuple[str, str]]
HOLES = ("hole", "hole-on", "no-hole")
_PARAMETERS = {flag: next(iter(uses.values())) for flag, uses in Table.flags().items()}
OF_THE_TABLE = ("shape", *_PARAMETERS, *HOLES)
REPEATED = ("hole", "hole-on", *(flag for flag, parameter in _PARAMETERS.items() if parameter.row_length))
CONTROLS_OF_ANY_SHAPE = ("shape", "hole", "inject", "index", "start", "running", "method", "starts")
CONTROLS = (*CONTROLS_OF_ANY_SHAPE, *_PARAMETERS)
_TERMS_MAX = 1000  # characters
_BATCHES_MAX = 10**5  # about an hour's work
_YES, _NO = ("", "1", "true", "yes", "on"), ("0", "false", "no", "off")


@dataclass(frozen=True)
class Setting:
    read: Callable[[str, str], Any]
    write: Callable[[Any], str] = str


def read_flag(text: str, name: str) -> bool:
    if (word := text.strip().lower()) not in _YES + _NO:
        raise InputError(f"{name} must be 1 or 0, not {quoted(text)}")
    return word in _YES


def read_list(text: str, name: str, form: str, read: Callable[[str, str], Any] = parse_number) -> tuple[Any, ...]:
    """Values separated by commas, as many as in `form`."""
    items = text.split(",")
    if len(items) != form.count(",") + 1:
        raise InputError(f"{name} must have the form {form}, not {quoted(text)}")
    return tuple(read(item, name) for item in items)


def _write_list(values: Iterable[float]) -> str:
    return ",".join(map(plain, values))


def _read_word(text: str, name: str) -> str:
    if len(text) > 100:
        raise InputError(f"{name} must have at most 100 characters, not {quoted(text)}")
    return text.strip()


def _read_start(text: str, name: str) -> tuple[float, ...] | None:
    if not text.strip():
        return None
    if text.count(",") > 2:
        return read_list(text, name, IN_SPACE)
    z, sin_theta = read_list(text, name, ON_A_WALL)
    if z < 0 or not -1 < sin_theta < 1:
        raise InputError(f"{name} must have z ≥ 0 and −1 < sin θ < 1, not {quoted(text)}")
    return z, sin_theta


def _read_mupo(text: str, name: str) -> tuple[int, ...] | None:
    return read_list(text, name, "p, q", parse_count) if text.strip() else None


def _window(form: str, low: float, high: float, words: tuple[str, ...] = ()) -> Setting:
    def read(text: str, name: str) -> tuple[float, ...] | str | None:
        if not text.strip() or text in words:
            return text.strip() or None
        ends = read_list(text, name, form)
        if not all(low <= start < end <= high for start, end in zip(ends[::2], ends[1::2], strict=True)):
            raise InputError(f"{name} must be {form}, each pair rising within {low:g} to {high:g}, not {quoted(text)}")
        return ends

    return Setting(read, lambda window: window if isinstance(window, str) else _write_list(window))


def _read_fit_window(text: str, name: str) -> tuple[float, ...] | None:
    if not text.strip():
        return None
    first, last = window = read_list(text, name, "from, to")
    if not 0 < limits.WINDOW_RATIO_MIN * first <= last:
        allowed = f"from a time above 0 to one at least {limits.WINDOW_RATIO_MIN} times as late"
        raise InputError(f"{name} must run {allowed}, not {quoted(text)}")
    return window


def _names(kind: str, known: Sequence[str], default: tuple[str, ...]) -> Setting:
    def read(text: str, name: str) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(text.lower().replace(",", " ").split()))
        for each in names:
            if each not in (*known, ALL):
                raise unknown(kind, each, [*known, ALL])
        return names or default

    return Setting(read, ",".join)


def _read_batches(text: str, name: str) -> dict[str, int]:
    counts = {}
    for item in text.replace(",", " ").split():
        slug, _, count = item.partition(":")
        if slug not in VIEWS:
            raise unknown("view", slug, VIEWS)
        counts[slug] = parse_count(count, f"{name} of {slug}")
        if not 0 <= counts[slug] <= _BATCHES_MAX:
            raise InputError(f"{name} of {slug} must be from 0 to {_BATCHES_MAX}, not {quoted(count)}")
    return counts


def _optional(read: Callable[[str, str], Any], write: Callable[[Any], str]) -> Setting:
    """A setting that an empty text switches off."""
    return Setting(lambda text, name: read(text, name) if text.strip() else None, write)


_CHOICE = Setting(lambda text, _: text.strip().lower())
_FLAG = Setting(read_flag, lambda flag: str(int(flag)))
_COUNT = Setting(parse_count)
_NUMBER = Setting(parse_number, plain)
_WORD = Setting(_read_word)

# Each name is a parameter of the state, with "-" for "_".
SETTINGS = {
    "method": _CHOICE,
    "starts": _CHOICE,
    "seed": Setting(lambda text, name: Experiment(DEFAULT_TABLE, seed=text).seed),
    "t-max": _NUMBER,
    "inject": _optional(parse_count, str),
    "index": _optional(parse_number, plain),
    "polarisation": _CHOICE,
    "emission-window": _optional(lambda text, name: read_list(text, name, "from, to"), _write_list),
    "running": _FLAG,
    "particles": _COUNT,
    "batches": Setting(_read_batches, lambda counts: ",".join(f"{slug}:{count}" for slug, count in counts.items())),
    "start": Setting(_read_start, _write_list),
    "room": _COUNT,
    "mupo": Setting(_read_mupo, _write_list),
    "max-q": _COUNT,
    "example": _FLAG,
    "unfold": _FLAG,
    "ensemble": _FLAG,
    "table-as": _CHOICE,
    "phase": _CHOICE,
    "collisions": _COUNT,
    "vertical": _CHOICE,
    "dashes": _FLAG,
    "zoom": _window("x0, x1, y0, y1", -20, 20, words=("mupo", "all")),
    "map-zoom": _window("z0, z1, sin0, sin1", -1, 1e13),
    "mupos-as": _CHOICE,
    "family": _WORD,
    "family-time": _NUMBER,
    "rho-zoom": _window("from, to", 0, 1),
    "measure": _CHOICE,
    "semilog": _FLAG,
    "inset": _FLAG,
    "ripple": _FLAG,
    "slope": _FLAG,
    "rate-window": Setting(_read_fit_window, _write_list),
    "tail-window": Setting(_read_fit_window, _write_list),
    "terms": Setting(lambda text, _: text.strip()[:_TERMS_MAX]),
    "landscape-zoom": _window("from, to", 0, 1),
    "stem-zoom": _window("from, to", 0, 101),
    "stem-time": _NUMBER,
    "section": _WORD,
    "observable": _CHOICE,
    "band": _window("from, to", 0, 1),
    "linear": _FLAG,
    "each-hole": _FLAG,
    "mode": _COUNT,
    "wave": _CHOICE,
    "parity": _CHOICE,
    "tab": _CHOICE,
    "enlarge": _CHOICE,
    "views": _names("view", VIEWS, (ALL,)),
    "controls": _names("control", CONTROLS, ()),
    "theme": _CHOICE,
    "present": _FLAG,
    "drawer": _CHOICE,
    "preset": _WORD,
    "lesson": _WORD,
    "step": _COUNT,
}
# A link with one of these is about the sticky sets and the intervals, unless it names others, whatever its table.
_ABOUT_VIEWS = ("preset", "lesson", "enlarge", "views", "room", "mupo", "collisions", "vertical", "zoom", "rho_zoom")
_PERSONAL = ("theme", "present")  # how the reader likes the page, which a preset or a lesson leaves alone


def attribute(name: str) -> str:
    return name.replace("-", "_")


def as_texts(values: Mapping[str, Any]) -> dict[str, str]:
    """Some parameters of the state as a link names and writes them."""
    settings = {name.replace("_", "-"): value for name, value in values.items()}
    return {name: SETTINGS[name].write(value) for name, value in settings.items()}


def read_setting(name: str, text: str) -> Any:
    if name not in SETTINGS:
        raise unknown("setting", name, [*OF_THE_TABLE, *SETTINGS])
    value, parameter = SETTINGS[name].read(text, name), State.param[attribute(name)]
    if isinstance(parameter, param.Selector) and value not in parameter.objects:
        raise InputError(f"{name} must be {' or '.join(filter(None, parameter.objects))}, not {quoted(text)}")
    if isinstance(parameter, param.Number) and parameter.bounds:
        low, high = parameter.bounds
        if value < low or (high is not None and value > high):
            allowed = f"at least {low:g}" if high is None else f"from {low:g} to {high:g}"
            raise InputError(f"{name} must be {allowed}, not {quoted(text)}")
    return value


def _changes(pairs: Pairs) -> dict[str, object]:
    """The table's values among the pairs, without its holes."""
    changes: dict[str, object] = {name: text for name, text in pairs if name == "shape"}
    for flag, parameter in _PARAMETERS.items():
        if texts := [text for name, text in pairs if name == flag]:
            changes[parameter.name] = parameter.gathered(texts)
    return changes


def _check_option(name: str, value: Any, table: Table, others: Mapping[str, Any]) -> None:
    """Have the engine refuse one of the EXIT_OPTIONS that doesn't go with the table, or with these other settings."""
    needed = {"polarisation": ("index",), "emission_window": ("index", "t_max")}.get(name, ())
    Experiment(table, **{each: others[each] for each in needed if each in others}, **{name: value})


def change(state: State, name: str, text: str) -> None:
    """Change one setting, or raise InputError and change nothing."""
    if name in OF_THE_TABLE and name not in HOLES:
        state.reshape(**_changes([(name, text)]))
        return
    value = read_setting(name, text)
    if name == "start":
        check_start(value, state.table)
    if attribute(name) in EXIT_OPTIONS:  # a later window takes the last time along
        _check_option(attribute(name), value, state.table, {"index": state.index})
    if name == "t-max":
        _check_option("emission_window", state.emission_window, state.table, {"index": state.index, "t_max": value})
    # A window means nothing on the other vertical axis, nor a selection in another room.
    others: dict[str, Any] = {"zoom": None} if name == "vertical" and state.zoom != "mupo" else {}
    if name == "room" and value != state.room:
        others = {"zoom": None, "mupo": None}
    if name == "tab" and value != state.tab:  # which has views of its own
        others = {"enlarge": "", "views": (ALL,)}
    state.param.update(**{attribute(name): value}, **others)


class Problems(list[str]):
    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.append(str(error))


def is_whole_table(pairs: Pairs) -> bool:
    """Whether the pairs give all that the page writes of a table."""
    values = dict(pairs)
    kind = Table.shapes().get(values.get("shape", DEFAULT_TABLE.shape))
    return bool(kind and values.keys() & HOLES and values.keys() >= dict(kind().to_texts()).keys() - HOLES)


def _reshaped(table: Table, pairs: Pairs, problems: Problems) -> Table:
    changes = _changes(pairs)
    with contextlib.suppress(InputError):  # some values are valid only together
        return table.replace(**changes)
    for name, value in changes.items():
        with problems.noted():
            table = table.replace(**{name: value})
    return table


def read_hole(text: str) -> tuple[str, float, float]:
    """A hole with its wall. The wall's name may have commas of its own."""
    wall, *ends = text.rsplit(",", 2)
    if len(ends) != 2:
        raise InputError(f"hole-on must be wall, start, end, not {quoted(text)}")
    return wall, parse_number(ends[0], "a hole's start"), parse_number(ends[1], "a hole's end")


def read_table(pairs: Pairs, base: Table, problems: Problems) -> Table:
    """The table that the pairs describe. What is missing or refused stays as in `base`."""
    table = _reshaped((DEFAULT_TABLE if is_whole_table(pairs) else base).replace(holes=[]), pairs, problems)
    closed = False
    for name, text in pairs:
        with problems.noted():
            if name == "hole":
                table = table.replace(holes=[*table.holes, read_list(text, name, "start, end")])
            elif name == "hole-on":
                table = table.replace(holes=[*table.holes, read_hole(text)])
            elif name == "no-hole":
                closed = read_flag(text, name)
    if closed and table.holes:
        problems.append("no-hole was given together with a hole; give one or the other")
    if closed or table.holes:
        return table
    return table.with_holes_of(base)


def _defaults(table: Table, given: Mapping[str, Any]) -> dict[str, Any]:
    """What the settings are if a link leaves them out. That depends on its table, and on those that are `given`."""
    defaults = {attribute(name): State.param[attribute(name)].default for name in SETTINGS}
    defaults["t_max"] = usual_t_maxes(table, given.get("index"), given.get("emission_window"))[-1]
    if given.get("index") is not None:
        defaults["table_as"] = "far-field"
    if all(given.get(name, defaults[name]) == defaults[name] for name in _ABOUT_VIEWS):
        return defaults | first_views(table)
    # Stored links enlarge a drawn table's Birkhoff map without giving it the turn.
    enlarged = [given.get("enlarge")] if "drawn outline" in table.features else []
    for turn in ("phase", "mupos_as"):
        named = [slug for slug in (*enlarged, *given.get("views", ())) if slug in State.param[turn].objects]
        defaults[turn] = next(iter(named), defaults[turn])
    return defaults


def load(state: State, pairs: Pairs, base: Table = DEFAULT_TABLE) -> Problems:
    """Put the state as the pairs say, and the rest at its default. Return why any value was refused."""
    problems = Problems()
    table = read_table(pairs, base, problems)
    given = {}
    for name, text in pairs:
        if name not in OF_THE_TABLE:
            with problems.noted():
                value = read_setting(name, text)
                if name == "start":
                    check_start(value, table)
                given[attribute(name)] = value
    for name in EXIT_OPTIONS:
        if name in given:
            with problems.noted():
                value = given.pop(name)
                _check_option(name, value, table, given)
                given[name] = value
    values = {name: value for name, value in _defaults(table, given).items() if name not in _PERSONAL} | given
    state.open_table(table, **values)
    # A new table, time or selection may have changed these.
    for name in ("t_max", "running", "particles", "batches", "collisions", "phase", "mupos_as", "table_as"):
        setattr(state, name, values[name])
    return problems


def dump(state: State) -> list[tuple[str, str]]:
    """The table, and every setting that is not at its default."""
    values = {name: getattr(state, name) for name in map(attribute, SETTINGS)}
    values["running"] |= state.resting
    defaults = _defaults(state.table, values)
    changed = [name for name in SETTINGS if values[attribute(name)] != defaults[attribute(name)]]
    return [*state.table.to_texts(), *((name, SETTINGS[name].write(values[attribute(name)])) for name in changed)]
