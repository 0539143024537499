"""`--outline-file`: a table from an SVG file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import engine
from engine import limits
from explorer.text.wording import quoted


def outline_from_file(path: str | None, pick: str | None, others: Mapping[str, Any]) -> dict[str, str]:
    """The table's values that the file gives, if one is named. `others` are those of the other flags."""
    if path is None:
        if pick is not None:
            raise engine.InputError(
                f"--outline-pick {quoted(pick)} chooses among a file's shapes, so give --outline-file"
            )
        return {}
    if "outline" in others:
        raise engine.InputError("give --outline or --outline-file, not both")
    if others.get("shape", "custom").strip().lower() != "custom":
        raise engine.InputError(f"--outline-file makes a custom table, so leave out --shape {quoted(others['shape'])}")
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(limits.SVG_FILE_MAX + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "that is no name of a file"
        raise engine.InputError(f"cannot read {quoted(path)}: {reason.lower()}") from None
    try:
        return {"shape": "custom", "outline": engine.Outline.from_svg(data, pick=pick, holes=[]).outline.text}
    except engine.OutlineError as error:
        advice = ". Give the number as --outline-pick N" if error.needs_pick else ""
        raise engine.InputError(f"cannot use {quoted(path)}: {error}{advice}") from None
