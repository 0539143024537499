"""What an experiment doesn't offer, and why. Its refusals, the command and the page take their reasons from here."""

from engine.messages import parse_choice
from engine.shapes.table import Table
from engine.simulation.starts import Setup

_IN_SPACE = "only uniform starts are offered in space"
_NO_HOLE = "this table has no hole"


def why_not(topic: object, table: Table, method: str, setup: Setup) -> str:
    """A clause that says why the `topic` of `Experiment.why_not` is not offered, or "" if it is."""
    is_injected = setup.inject is not None
    in_space = bool(table.solid)
    reasons = {
        "tail": [
            (in_space, _IN_SPACE),
            (is_injected, "the tail method draws its starts on the whole boundary, and not in a hole"),
        ],
        "theory": [
            (is_injected, "theory's curves are for uniform starts, and an injected tail falls as 1/t² and not as C/t"),
        ],
        "exits": [
            (in_space, "exits are told apart only in the plane"),
            (not table.holes, _NO_HOLE),
            (method == "tail", "only the uniform method tells the exits apart"),
            (len(table.holes) == 1 and not is_injected, "there is only one way out"),
        ],
        "inject": [(in_space, _IN_SPACE), (not table.holes, _NO_HOLE)],
    }
    return next((reason for applies, reason in reasons[parse_choice(topic, "topic", reasons)] if applies), "")
