"""Open the explorer: `python launch.py`, or `panel serve launch.py`."""

import sys

if __name__ == "__main__":
    from explorer.cli import main

    sys.exit(main())
elif __name__.startswith("bokeh_app"):
    from explorer.server import page

    page().servable(title="Open Mushrooms")
