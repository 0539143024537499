"""Guided lessons: Markdown files of a few steps, each of which sets the state."""

from pathlib import Path

from engine import InputError
from explorer.settings import quoted


def check_folder(folder: Path) -> None:
    """Raise InputError unless this is a folder."""
    if not folder.is_dir():
        raise InputError(f"lessons must be a folder of Markdown files, and {quoted(str(folder))} is no folder")
