"""The one way in for scenario, run and sweep files. Their content decides the kind, not their name."""

import logging
import re
from functools import partial
from pathlib import Path

from engine import limits
from engine.errors import InputError
from engine.messages import quoted_path
from engine.runs.beziers import as_read
from engine.runs.envelope import check_version, unseal
from engine.runs.paths import PathLike, as_path, patiently
from engine.runs.run import Run, run_from_dict
from engine.runs.scenario import FORMAT_VERSION, Scenario
from engine.runs.sweep import Sweep, sweep_from_dict
from engine.runs.text import decode, parse_toml

_log = logging.getLogger(__name__)


def read_file(source: PathLike | bytes, *, name: str | None = None) -> Scenario | Run | Sweep:
    """Open a scenario, run or sweep file, given its path or its bytes. `name` is what a refusal calls an upload."""
    origin = bytes(source) if isinstance(source, bytes | bytearray) else as_path(source)
    unnamed = "the file" if isinstance(origin, bytes) else quoted_path(origin)
    called = quoted_path(name) if name else unnamed
    try:
        return _parse(origin if isinstance(origin, bytes) else patiently(partial(_read, origin)), called)
    except OSError as error:
        raise InputError(f"cannot read {called}: {(error.strerror or 'failed').lower()}") from None
    except InputError as error:
        raise InputError(f"cannot read {called}: {error}") from None


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(limits.FILE_MAX + 1)


def _parse(data: bytes, called: str) -> Scenario | Run | Sweep:
    if len(data) > limits.FILE_MAX:
        raise InputError(f"it is too large; the limit is {limits.FILE_MAX // 10**6} MB")
    text, is_guess = decode(data, has_comments=True)
    try:
        content = _parse_text(text, len(data))
    except InputError as error:
        if is_guess:
            raise InputError(f"{error} (it is not UTF-8, so it was read as Windows-1252; save it as UTF-8)") from None
        raise
    label = (content if isinstance(content, Scenario) else content.scenario).label
    if is_guess and not label.isascii():
        # Only the reader can tell code pages apart: Lithuanian "failą" has the bytes of "failà".
        _log.warning("%s was read as Windows-1252; if its label is not '%s', save it as UTF-8", called, label)
    return content


def _parse_text(text: str, size: int) -> Scenario | Run | Sweep:
    if text.lstrip().startswith("{"):
        kind, body = unseal(text)
        return run_from_dict(body) if kind == "run" else sweep_from_dict(body)
    if re.search(r'"format"\s*:\s*"open-mushrooms ', text) and re.search(r"(?m)^\s*\{", text):
        raise InputError("it has other text before the { that begins a run or sweep file; remove that text")
    if size > limits.SCENARIO_FILE_MAX:
        raise InputError(f"it is too large for a scenario; the limit is {limits.SCENARIO_FILE_MAX // 1000} kB")
    values = parse_toml(text)
    if not values:
        raise InputError("it is empty; a scenario has lines such as rho = 0.815")
    # The version comes first, since a newer file may well have keys that this release doesn't know.
    version = check_version(values.pop("version", FORMAT_VERSION))
    return Scenario.from_dict(as_read(values, version))
