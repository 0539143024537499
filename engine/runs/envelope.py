"""What run and sweep files share: a JSON object with its kind, its format version and a checksum."""

import hashlib
import json
import math
from functools import cache
from importlib import metadata
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.exact import parse_count
from engine.messages import quoted
from engine.runs.beziers import as_read, as_written
from engine.runs.scenario import FORMAT_VERSION, portable, version_of

_PREFIX = "open-mushrooms "
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a count", float: "a number"}


@cache
def program_version() -> str:
    try:
        return metadata.version("open-mushrooms")
    except metadata.PackageNotFoundError:
        return "unknown"


def seal(kind: str, body: dict[str, Any], least_version: int = 1) -> str:
    """The text of a file, with one line for each key."""
    # A reader of version 1 would add its own tail method's particles to those of the time shift.
    has_time_shift = any("products" in work.get("tally", ()) for work in body.get("points", [body]))
    version = max(least_version, 2 if has_time_shift else 1, version_of(body["scenario"]))
    head = {"format": _PREFIX + kind, "version": version, "program": program_version()}
    # The citation is in the body, because the first release's checksum covers every key that is not in this head.
    body = {"citation": limits.CITATION} | body | {"scenario": portable(as_written(body["scenario"], version))}
    content = head | body | {"checksum": _checksum(body)}
    lines = (f'"{key}": {json.dumps(value, allow_nan=False, separators=(",", ":"))}' for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def unseal(text: str) -> tuple[str, dict[str, Any]]:
    """The kind and the body of a file that is whole, unchanged, and not too new."""
    try:
        content = json.loads(text, parse_float=_number)
    except json.JSONDecodeError as error:
        cause = "damaged" if text.rstrip().endswith("\n}") else "truncated (cut short) or damaged"
        raise InputError(f"it is {cause}: its JSON breaks at line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise InputError("it is damaged: it has brackets nested too deeply, or a huge number") from None
    if content.get("format") not in (_PREFIX + "run", _PREFIX + "sweep"):
        raise InputError("it is JSON but not a run or sweep file, which --out writes")
    version = check_version(content.get("version"))
    body = {key: value for key, value in content.items() if key not in ("format", "version", "program", "checksum")}
    member(body, "scenario", dict)
    try:
        is_intact = content.get("checksum") == _checksum(body)
    except RecursionError:
        is_intact = False
    if not is_intact:
        raise InputError("it was edited or damaged: its checksum does not match (only the label may be changed)")
    return content["format"].removeprefix(_PREFIX), body | {"scenario": as_read(body["scenario"], version)}


def check_version(value: object) -> int:
    version = parse_count(value, "version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"its format version {quoted(version)} is newer than {FORMAT_VERSION}, the latest that this release reads; "
            "upgrade open-mushrooms"
        )
    if version < 1:
        raise InputError(f"version must be from 1 to {FORMAT_VERSION}, not {version}")
    return version


def member(content: object, key: str, kind: type, *, optional: bool = False) -> Any:
    """`content[key]`, which must be of this kind. Numbers must be finite, and counts must not be negative."""
    value = content.get(key) if isinstance(content, dict) else None
    if value is None and optional:
        return None
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    is_valid = type(value) is kind
    if is_valid and isinstance(value, float):
        is_valid = math.isfinite(value)
    if not is_valid or (isinstance(value, int) and value < 0):
        raise InputError(f"it is damaged: '{key}' must be {_KINDS[kind]}, not {quoted(value)}")
    return value


def _number(text: str) -> float:
    """A decimal of the file, as an int if it is whole. Programs that reformat JSON may write 1200 as 1.2e3."""
    if text.endswith(".0") and text != "-0.0":
        return int(text[:-2])
    number = float(text)
    return int(number) if number.is_integer() and number < 2**53 and not text.startswith("-") else number


def _checksum(body: dict[str, Any]) -> str:
    """A hash of all but the label, whatever the layout. It finds damage that leaves valid JSON, such as a digit."""
    scenario = {key: value for key, value in body["scenario"].items() if key != "label"}
    text = json.dumps(body | {"scenario": scenario}, sort_keys=True, separators=(",", ":"))
    # 1.0 and 1 are one number.
    for ending in ",]}":
        text = text.replace(".0" + ending, ending)
    return hashlib.sha256(text.encode()).hexdigest()
