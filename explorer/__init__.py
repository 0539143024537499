"""The explorer for notebooks and Panel scripts: one `State`, the whole page on it, or single views."""

import lazy_loader

# The names are in __init__.pyi. They load on first use, so that the command line never waits for Panel.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
