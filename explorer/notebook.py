"""What a notebook has to load before it can show figures and views."""

import holoviews as hv
import panel as pn
from bokeh.resources import Resources

from explorer.runtime.fragment import templates


def extension() -> None:
    """Call this once at the top of a notebook. It puts the scripts of Bokeh and Panel there, so none is fetched."""
    from IPython.display import Javascript, display  # a notebook has it, and nothing else needs it

    pn.config.inline = True  # type: ignore[misc]  # Panel sets it through __setattr__
    hv.extension("bokeh", inline=True, logo=False)
    mathjax = Resources(mode="inline", components=["bokeh-mathjax"]).js_raw[0]
    display(Javascript(templates.get_template("templates/notebook.js").render(mathjax=mathjax)))
