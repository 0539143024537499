"""One view a picture. A view reads the state, and never another view. Each file here is found by being here."""

import importlib
import pkgutil

from explorer.cards.view import View

__all__ = ["View"]  # whose registry is then complete

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")
