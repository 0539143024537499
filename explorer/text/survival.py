"""Words for a survival curve that the command and its figures share."""

from typing import TYPE_CHECKING

from explorer.text.notation import number

if TYPE_CHECKING:
    from engine import Experiment, SurvivalCurve

SYMBOLS = {"sea": "P_e", "all": "P"}  # by the starts that a curve counts


def symbol_of(run: "Experiment | SurvivalCurve") -> str:
    """P_e is kept for uniform starts in the sea."""
    return SYMBOLS[run.starts if run.inject is None else "all"]


def setup_in_words(experiment: "Experiment") -> list[str]:
    """A phrase for each setting that makes a curve other than P_e."""
    if experiment.inject is not None:
        return [f"injected through hole {experiment.inject}"]
    return ["all starts"] if experiment.starts == "all" else []


def plateau_in_words(island: float) -> str:
    """What a plateau means, where known islands hold this fraction of the curve's starts."""
    if island:
        return f"The known islands hold A = {number(island)} of the starts."
    return "That is evidence of a further island."
