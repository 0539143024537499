"""Survival curves as rows of a CSV file, with their theory and their fits."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine import Experiment, Mupo, SurvivalCurve, csv_text, hat_survival, theory_of
from explorer.drawing.survival_lines import known_plateau, left_out_of
from explorer.model.settled_fits import FITS


def curves_as_csv(curves: list[tuple[Experiment, SurvivalCurve, str]], mupo: Mupo | None) -> Iterator[str]:
    """Labelled curves, one under another, with each one's table and theory.

    It is a generator, so that a worker computes the hat's curve, which is slow.
    """
    frames = []
    for run, curve, label in curves:
        if run.why_not("theory"):
            frames.append(curve_rows(run, curve).assign(**run.table.to_columns(), label=label))
            continue
        hat = hat_survival(run.table, curve.t) if run.table.rooms and run.table.holes else math.nan
        selected = mupo.c if mupo and mupo.c and run.table == curves[0][0].table else math.nan
        theory = {"hat_survival": hat, "theory_selected_mupo": selected / curve.t}
        plateau = known_plateau(run)
        theory = {name: plateau + (1 - plateau) * line for name, line in theory.items()}
        frames.append(curve_rows(run, curve).assign(**theory, **run.table.to_columns(), label=label))
    yield csv_text(pd.concat(frames))


@np.errstate(all="ignore")
def curve_rows(experiment: Experiment, curve: SurvivalCurve) -> Any:
    """One row for each time of a curve, with the lines of theory that hold for it and are quick to compute."""
    if experiment.why_not("theory"):
        options = {name: getattr(experiment, name) for name in ("method", "seed", "inject", "index", "polarisation")}
        slope = {"local_slope": curve.local_slope, "local_slope_stderr": curve.local_slope_stderr}
        return curve.to_frame().assign(**options, particles=curve.particles, **slope, **_fit_columns(curve))
    known = theory_of(experiment.table)
    plateau = known_plateau(experiment)
    left_out = left_out_of(experiment, curve)
    rate = math.nan if known.sea_is_undrained else known.escape_rate
    return curve.to_frame().assign(
        theory_exponential=plateau + (1 - plateau) * np.exp(-rate * curve.t),
        theory_c_over_t=plateau + (1 - plateau) * (known.total or math.nan) / curve.t,
        island_measure=known.to_dict()["island_measure"],
        survival_of_all_starts=left_out + (1 - left_out) * curve.survival,
        method=experiment.method,
        seed=experiment.seed,
        particles=curve.particles,
        local_slope=curve.local_slope,
        local_slope_stderr=curve.local_slope_stderr,
        island_bound=math.nan if curve.island_bound is None else curve.island_bound,
        **_fit_columns(curve),
        starts=curve.starts,
        sea_share=curve.sea_share or math.nan,
        sea_share_stderr=curve.sea_share_stderr or math.nan,
        island_is_lower_bound=known.island_is_lower_bound,
        c_holds_until=known.c_holds_until or math.nan,
    )


def _fit_columns(curve: SurvivalCurve) -> dict[str, Any]:
    """Each fit's value, error, caveat and window, named as in the command's CSV."""
    columns: dict[str, Any] = {}
    for name in FITS:
        fit = getattr(curve, name)
        columns[name], columns[f"{name}_error"] = (fit.value, fit.error) if fit else (math.nan, math.nan)
        columns[f"{name}_caveat"] = fit.caveat if fit else ""
        columns[f"{name}_from"], columns[f"{name}_to"] = fit.window if fit else (math.nan, math.nan)
    return columns
