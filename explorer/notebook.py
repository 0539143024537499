"""What a notebook has to load before it can show figures and views."""

from typing import Any

import holoviews as hv
import panel as pn
from bokeh.models import UIElement
from panel.io.notebook import patch_inline_stylesheets

from explorer.resources import joined
from explorer.runtime.screen import is_in_widgets


def _inline_styles(shown: Any, root: Any, changed: Any, _: Any) -> None:
    """HoloViews' figures and jupyter_bokeh's widgets both skip the step in which Panel takes its styles off a CDN."""
    if is_in_widgets() or (changed is shown and shown.select(pn.pane.HoloViews)):
        for element in root.select({"type": UIElement}):
            patch_inline_stylesheets(element)


def extension() -> None:
    """Call this once at the top of a notebook. It puts the scripts of Bokeh and Panel there, so none is fetched."""
    from IPython.display import Javascript, display  # a notebook has it, and nothing else needs it

    pn.config.inline = True  # type: ignore[misc]  # Panel sets it through __setattr__
    hv.extension("bokeh", inline=True, logo=False)
    hooks: list[Any] = pn.viewable.Viewable._preprocessing_hooks
    if _inline_styles not in hooks:
        hooks.append(_inline_styles)
    display(Javascript(joined("js/notebook/*.js")))
