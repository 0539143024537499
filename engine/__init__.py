"""The physics of open mushroom billiards.

The public API is the list in `__init__.pyi`. Names load on first use, so that theory alone never waits for numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
