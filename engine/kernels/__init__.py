"""Numba kernels on plain numbers and arrays. Settings of numba under which they can't run are refused here."""

import os

from engine.errors import InputError
from engine.messages import quoted

try:
    import numba
except ImportError:
    raise
except Exception as error:
    settings = [name for name in os.environ if name.startswith("NUMBA_")]
    places = ", ".join([*settings, "any .numba_config.yaml"])
    raise InputError(f"numba does not start: {quoted(str(error))}; check {places}") from error

if numba.config.DISABLE_JIT:
    raise InputError("the kernels run only when compiled, which NUMBA_DISABLE_JIT forbids; unset it, or set it to 0")
