"""What a notebook has to load before it can show figures and views."""

from string import Template

import holoviews as hv
import panel as pn
from bokeh.resources import Resources

# Bokeh's MathJax fails if it meets JupyterLab's newer one while it loads, and takes every plot down with it.
_LOAD_APART = Template("""(function load() {
  if (!window.Bokeh) return setTimeout(load, 10)
  const theirs = window.MathJax
  window.MathJax = undefined
  try { (function () { $code
  }).call(window) } finally { window.MathJax = theirs }
})()""")


def extension() -> None:
    """Call this once at the top of a notebook. It puts the scripts of Bokeh and Panel there, so none is fetched."""
    from IPython.display import Javascript, display  # a notebook has it, and nothing else needs it

    pn.config.inline = True
    hv.extension("bokeh", inline=True, logo=False)
    mathjax = Resources(mode="inline", components=["bokeh-mathjax"]).js_raw[0]
    display(Javascript(_LOAD_APART.substitute(code=mathjax)))
