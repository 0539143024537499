"""Words for a survival curve that the command and its figures share."""

from typing import TYPE_CHECKING

from explorer.text.notation import number

if TYPE_CHECKING:
    from engine import Experiment, SurvivalCurve, Sweep

SYMBOLS = {"sea": "P_e", "all": "P"}  # by the starts that a curve counts


def symbol_of(run: "Experiment | SurvivalCurve") -> str:
    """P_e is kept for uniform starts in the sea."""
    return SYMBOLS[run.starts if run.inject is None else "all"]


def run_in_words(experiment: "Experiment", particles: int) -> str:
    """How a curve was simulated, for the caption of a picture."""
    size = f"{number(particles, 3)} particles"
    return ", ".join([f"{experiment.method} method", *setup_in_words(experiment), f"seed {experiment.seed}", size])


def setup_in_words(experiment: "Experiment", *, varies_index: bool = False) -> list[str]:
    """A phrase for each setting that makes a curve other than P_e."""
    phrases = ["all starts"] if experiment.starts == "all" else []
    if experiment.inject is not None:
        phrases = [f"injected through hole {experiment.inject}"]
    if experiment.index is not None:
        phrases.append("glass of varied index" if varies_index else f"glass of index {experiment.index:.10g}")
        phrases.append(f"{str(experiment.polarisation).upper()} polarisation")
    return phrases


def moves_hole(sweep: "Sweep") -> bool:
    return any(name.startswith("hole") and not name.endswith("-size") for name in sweep.varied)


def is_about_draining(sweep: "Sweep") -> bool:
    """Whether a sweep moves a hole or has no theory, so that its lifetimes are worth showing."""
    return moves_hole(sweep) or bool(sweep.scenario.experiment.why_not("theory"))


def plateau_in_words(island: float, *, has_glass: bool = False) -> str:
    """What a plateau means, where known islands hold this fraction of the curve's starts."""
    if has_glass:
        return "Total reflection holds those rays in."
    if island:
        return f"The known islands hold A = {number(island)} of the starts."
    return "That is evidence of a further island."
