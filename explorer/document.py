"""The served page. Its first screen is plain HTML, which works while Bokeh loads and the plots are being built."""

import functools
import zlib
from pathlib import Path

from bokeh.document import Document
from bokeh.server.views.static_handler import StaticHandler

from engine import Table
from explorer.app import Explorer
from explorer.model import link
from explorer.resources import LOGO, joined
from explorer.runtime.fragment import templates

BOKEH_SCRIPT = "js/bokeh.min.js"


@functools.cache
def _same_for_all() -> dict[str, str]:
    script = "static/" + StaticHandler.append_version(BOKEH_SCRIPT)
    parts = {"styles": joined("css/*.css"), "script": joined("js/*.js"), "bokeh_script": script, "logo": LOGO}
    # By this a page that reconnects tells whether the server still has the same scripts.
    return parts | {"build": f"{zlib.crc32(''.join(parts.values()).encode()):08x}"}


def page(tab: Document, table: Table | None = None, lessons: Path | None = None) -> None:
    """Fill one tab's document with the explorer, in the state that its URL asks for.

    Its only root is the page's fragment. With no model of Panel's, the browser needs none of Panel's scripts.
    """
    request = getattr(tab.session_context, "request", None)
    explorer = Explorer(link.read(getattr(request, "query", ""), table, lessons))
    explorer.open()
    tab.config.update(reconnect_session=False, notifications=None)  # assets/js/connection.js does both
    tab.add_root(explorer.fragment.model)
    tab.template = templates.get_template("templates/document.html")
    tab.template_variables.update(_same_for_all(), first_screen=explorer.fragment.whole())
    tab.template_variables["is_folder"] = getattr(request, "path", "") == "/"
