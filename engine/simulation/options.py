"""Which of an experiment's options go together. Its refusals, the command and the page take their reasons from here."""

import math

from engine import limits
from engine.arguments import first_items
from engine.errors import InputError
from engine.exact import parse_count, parse_number
from engine.glass import parse_glass
from engine.messages import parse_choice, quoted
from engine.shapes.table import Table
from engine.simulation.starts import ALL, SEA, Setup, parse_starts

_TRANSIENT = 10  # mean free paths, before the usual emission window. Stored runs rely on it
_NO_HOLE = "this table has no hole"
_IN_SPACE = "only uniform starts are offered in space"


def why_not(topic: object, table: Table, method: str, setup: Setup) -> str:
    """A clause that says why the `topic` of `Experiment.why_not` is not offered, or "" if it is."""
    is_injected = setup.inject is not None
    has_glass = setup.glass is not None
    in_space = bool(table.solid)
    reasons = {
        "tail": [
            (in_space, _IN_SPACE),
            (has_glass, "the tail method's weights assume that walls reflect every ray, and glass leaks"),
            (is_injected, "the tail method draws its starts on the whole boundary, and not in a hole"),
        ],
        "theory": [
            (has_glass, "the formulas assume that walls reflect every ray, and glass leaks"),
            (is_injected, "the formulas are for uniform starts, and an injected tail falls as 1/t², not as C/t"),
        ],
        "sea": [(has_glass, "islands can leak through glass too, so all starts count")],
        "exits": [
            (in_space, "exits are told apart only in the plane"),
            (not table.holes, _NO_HOLE),
            (method == "tail", "only the uniform method tells the exits apart"),
            (len(table.holes) == 1 and not is_injected and not has_glass, "there is only one way out"),
        ],
        "inject": [(in_space, _IN_SPACE), (not table.holes, _NO_HOLE)],
        "glass": [(in_space, "glass walls are offered only in the plane")],
    }
    return next((reason for applies, reason in reasons[parse_choice(topic, "topic", reasons)] if applies), "")


def parse_setup(
    table: Table, method: str, starts: object, inject: object, index: object, polarisation: object
) -> Setup:
    """The options of `Experiment` that say where particles start and how they leave, if they go with the method."""
    setup = Setup(parse_starts(starts, table))
    if inject is not None:
        if reason := why_not("inject", table, method, setup):
            raise InputError(f"inject can't be {quoted(inject)}: {reason}")
        setup = Setup(SEA, _parse_hole(inject, len(table.holes)))
    if glass := parse_glass(index, polarisation):
        if reason := why_not("glass", table, method, setup):
            raise InputError(f"index can't be {quoted(index)}: {reason}")
        setup = Setup(ALL, setup.inject, glass)
        if starts is not None and parse_starts(starts, table) == SEA:
            reason = why_not("sea", table, method, setup)
            raise InputError(f"starts must be all with an index, not {quoted(starts)}: {reason}")
    if method == "tail" and (reason := why_not("tail", table, method, setup)):
        where = f"on this {table.shape} table" if table.solid else "with an index" if glass else "with inject"
        raise InputError(f"method must be uniform {where}, not {quoted(method)}: {reason}")
    return setup


def _parse_hole(inject: object, count: int) -> int:
    allowed = f"the number of a hole, from 1 to {count}" if count > 1 else "1, the number of the only hole"
    refusal = InputError(f"inject must be {allowed}, not {quoted(inject)}")
    try:
        hole = parse_count(inject, "inject")
    except InputError:
        raise refusal from None
    if not 1 <= hole <= count:
        raise refusal
    return hole


def parse_emission_window(window: object, setup: Setup) -> tuple[float, float] | None:
    if window is None:
        return None
    if setup.glass is None:
        wanted = f"an index from {limits.INDEX_MIN} to {limits.INDEX_MAX}"
        raise InputError(f"emission_window {quoted(window)} is for glass walls, so it needs {wanted}")
    ends = first_items(window, 3) or []
    if len(ends) != 2:
        raise InputError(f"emission_window must be two times, such as [10, 100], not {quoted(window)}")
    first, last = (parse_number(end, "each end of emission_window") + 0.0 for end in ends)
    if not 0 <= first < last <= limits.TIME_MAX:
        allowed = f"from a time of 0 or more to a later one of at most {limits.TIME_MAX:g}"
        raise InputError(f"emission_window must run {allowed}, not from {first:.12g} to {last:.12g}")
    return first, last


def usual_emission_window(table: Table, t_max: float) -> tuple[float, float]:
    """From the end of the transient to `t_max`. A run that is too short for that has its later half.

    It follows from the table and not from any particles, so that all batches count in the same window.
    """
    mean_free_path = math.pi * table.area / table.perimeter
    return min(float(f"{_TRANSIENT * mean_free_path:.2g}"), t_max / 2), t_max
