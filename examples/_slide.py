"""What the gallery's scripts share: the explorer's colours, a few layers, and a page that needs no internet."""

from html import escape
from pathlib import Path
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.embed import components
from bokeh.models import GlyphRenderer
from bokeh.resources import Resources

import engine
import explorer
from engine import limits

# As in the explorer, each has one meaning. CASES are for results that only have to be told apart.
INK, SIMULATION, ISLAND, MUPO = "#1c2430", "#0072b2", "#009e73", "#cc79a7"
CASES = ("#332288", "#999933")
_BOLDER = 1.6  # type, lines and dots, for the back row
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>{question}</title>
<style>
  body {{ width: 1232px; margin: 0 auto; padding: 20px 24px 14px; color: {ink}; font: 19px/1.35 sans-serif }}
  h1 {{ margin: 0 0 12px; font-size: 30px }}
  main {{ display: flex; justify-content: space-evenly; align-items: center }}
  p {{ margin: 8px 0 }}
  footer {{ font-size: 13px; opacity: 0.75 }}
</style>
<script>{library}</script>
<h1>{question}</h1>
<main>{panels}</main>
<p>{answer}</p>
<footer>{citation}</footer>
{script}
</html>
"""


def line(x: Any, y: Any, label: str = "", color: str = INK, **look: Any) -> hv.Curve:
    return hv.Curve((x, y), label=label).opts(color=color, **{"line_width": 1.5} | look)


def estimates(x: Any, y: Any, error: Any, label: str = "simulated", color: str = SIMULATION) -> hv.Overlay:
    """Points with bars of two standard errors to each side."""
    x, y, bar = np.asarray(x), np.asarray(y), 2 * np.asarray(error)
    bars = hv.Segments((x, y - bar, x, y + bar), ["x", "y", "x_end", "y_end"]).opts(color=color)
    return bars * hv.Scatter((x, y), label=f"{label} ± 2 s.e.").opts(color=color, size=4.5)


def chart(layers: list[Any], x: str, y: str, **options: Any) -> hv.Overlay:
    """Layers in one frame, with these labels on its axes."""
    return hv.Overlay(layers).opts(**{"xlabel": x, "ylabel": y, "show_grid": True} | options)


def sketch(table: engine.Table, *layers: Any, title: str = "", size: int = 360) -> hv.Overlay:
    """A table without axes, and whatever is drawn in it."""
    bare = {"xaxis": None, "yaxis": None, "show_frame": False, "show_legend": False}
    return hv.Overlay([*layers, explorer.plot(table)]).opts(**bare, title=title, frame_width=size, frame_height=size)


def leading_mupos(table: engine.Table, count: int = 1) -> list[hv.Curve]:
    """The paths of the MUPOs that add most to the tail."""
    mupos = sorted(engine.find_mupos(table, 100), key=lambda mupo: -mupo.c)[:count]
    return [line(path.x, path.y, color=MUPO) for path in (engine.mupo_path(table, mupo) for mupo in mupos)]


def save(script: str, text: str, *figures: Any) -> None:
    """Write SCRIPT.html in the working folder: the text's first line, the figures side by side, and the rest."""
    code, panels = components([_rendered(figure) for figure in figures])
    question, _, answer = escape(text).partition("\n")
    # hv.save and Bokeh's own save would also link to files of Panel's.
    library = "\n".join(Resources(mode="inline", components=["bokeh"]).js_raw)
    words = {"question": question, "answer": answer, "citation": limits.CITATION}
    target = Path(f"{Path(script).stem}.html")
    target.write_text(_PAGE.format(**words, ink=INK, library=library, panels="".join(panels), script=code), "utf-8")
    print(f"Wrote {target}")


def _rendered(figure: Any) -> Any:
    type_sizes = {"title": "12px", "labels": "13px", "ticks": "11px", "legend": "11px"}
    usual = {"frame_width": 740, "frame_height": 420, "legend_position": "top_right", "fontsize": type_sizes}
    chosen = figure.opts.get("plot", defaults=False).kwargs
    plot = hv.render(figure.opts(**usual | chosen, fontscale=_BOLDER, toolbar=None))
    plot.sizing_mode = None
    for axis in plot.axis:
        axis.update(axis_label_text_color=INK, axis_label_text_font_style="normal", major_label_text_color=INK)
        axis.update(axis_line_color=INK, major_tick_line_color=INK, minor_tick_line_color=None)
    plot.title.update(align="center", text_font_style="normal")
    for legend in plot.legend:
        legend.update(border_line_color=None, label_text_color=INK, background_fill_alpha=0.85, glyph_width=34)
        if legend in plot.above:
            legend.update(location="center", margin=2, spacing=24, glyph_width=18)
    for renderer in plot.select(GlyphRenderer):
        for name in ("line_width", "size"):
            if isinstance(value := getattr(renderer.glyph, name, None), int | float):
                setattr(renderer.glyph, name, _BOLDER * value)
    return plot
