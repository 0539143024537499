"""Where the page's templates, scripts, styles and texts are."""

import base64
import functools
from pathlib import Path

# A wheel carries the assets inside the package; a checkout keeps them beside it.
_PACKAGE = Path(__file__).parent
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
LOGO = "data:image/svg+xml;base64," + base64.b64encode((ASSETS / "logo.svg").read_bytes()).decode()


@functools.cache
def joined(pattern: str) -> str:
    """The text of all assets that match a glob pattern, in order of name."""
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted(ASSETS.glob(pattern)))
