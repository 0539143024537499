"""Open the explorer: `uv run launch.py`, or `panel serve launch.py`."""

import sys

if __name__ == "__main__":
    try:
        from explorer.cli import main
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(main())
elif __name__.startswith("bokeh_app"):
    import panel as pn

    from explorer.document import page
    from explorer.server import prepare_process

    prepare_process()
    page(pn.state.curdoc)
