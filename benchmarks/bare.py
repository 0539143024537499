"""The least that a Panel page with a slider and four plots can cost, for benchmarks/page.py to serve."""

import panel as pn
from bokeh.plotting import figure

plots = [figure(width=500, height=350) for _ in range(4)]
for power, plot in enumerate(plots, 1):
    plot.line(list(range(100)), [x**power for x in range(100)])
pn.Row(pn.widgets.FloatSlider(), pn.GridBox(*plots, ncols=2)).servable()
