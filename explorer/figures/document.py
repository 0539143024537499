"""A run or a sweep as one HTML file that needs no server and no network."""

from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.embed import components
from bokeh.models import Plot
from bokeh.resources import Resources

from engine import InputError, Run, Sweep, limits, theory_of
from explorer.drawing import style
from explorer.drawing.survival_lines import known_plateau
from explorer.drawing.sweep_data import SweepData
from explorer.figures import runs
from explorer.resources import LOGO
from explorer.runtime.fragment import templates
from explorer.text.survival import plateau_in_words, setup_in_words
from explorer.text.wording import quoted


@np.errstate(all="ignore")
def save_html(result: Run | Sweep, path: Path) -> None:
    """Write the figure, under the table, the settings and the fits."""
    facts: dict[str, Any]
    if isinstance(result, Sweep):
        rows = SweepData(result)
        figure = runs.sweep_layout(rows)
        facts = {"rows": rows, "phrases": rows.table_in_words()}
    elif isinstance(result, Run):
        table = result.scenario.table
        figure = runs.run(result)
        experiment = result.scenario.experiment
        theory = None if experiment.why_not("theory") else theory_of(table)
        facts = {"run": result, "theory": theory, "phrases": table.to_words().values()}
        facts["plateau"] = plateau_in_words(known_plateau(experiment), has_glass=experiment.index is not None)
    else:
        raise InputError(f"only a run or a sweep can be saved as a page, not {quoted(result)}")
    varies_index = isinstance(result, Sweep) and "index" in result.varied
    facts["setup"] = setup_in_words(result.scenario.experiment, varies_index=varies_index)
    model = hv.render(figure, backend="bokeh")
    for plot in model.select({"type": Plot}):
        plot.sizing_mode = None  # the same size here, without Bokeh's warning that only the frame's is fixed
    script, place = components(model)
    # Bokeh's own file_html would also link to the scripts of Panel's models.
    library = Resources(mode="inline", components=["bokeh"]).js_raw
    parts = {"library": library, "script": script, "place": place, "logo": LOGO, "citation": limits.CITATION}
    # The label goes through the template, which escapes it. In a plot's title, Bokeh would read $$…$$ as TeX.
    template = templates.get_template("templates/figure.html")
    path.write_text(template.render(scenario=result.scenario, style=style, **facts, **parts), encoding="utf-8")
