"""Text as editors save it: any common encoding and line ending, and TOML with the usual slips."""

import codecs
import re
import tomllib
from typing import Any

from engine.errors import InputError
from engine.messages import printable, quoted

# The marks of UTF-32 come first, since one begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Only the bytes that are not UTF-8 are read as Windows-1252, so that one pasted letter doesn't garble a π.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
# What a word processor makes of quotes, spaces and minus signs. Comments and proper strings are matched to be kept.
_TYPOGRAPHY = re.compile(
    r"""(?P<kept>#.*|"(?:[^"\\\n“”]|\\.)*+"|'[^'\n‘’]*+')"""
    r"""|["“”„](?P<double>[^"“”\n]*+)["“”]|['‘’](?P<single>[^'‘’\n]*+)['‘’]|(?P<space>[^\S\n]|\u200b)|−"""
)
# tomllib needs time and memory that grow as the square of the number of dots in a key.
_LONG_DOTTED_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*){101}""")


def decode_text(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or else Windows-1252, with \\n for every line ending."""
    if not isinstance(data, bytes | bytearray):
        raise InputError(f"data must be the bytes of a file, not {quoted(data)}")
    return decode(data)[0]


def decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    encoding, is_guess = _unicode_encoding(data), False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"it begins as {encoding.upper()} text but is cut short or damaged") from None
        text, is_guess = data.decode(errors="surrogateescape").translate(_STRAY_BYTES), True
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("it is not text; expected a plain text file")
    return text, is_guess


def parse_toml(text: str) -> dict[str, Any]:
    """The keys of a flat TOML file, in lower case and with _ for -. Decimals stay text, so that no digit is lost."""
    if _LONG_DOTTED_KEY.search(text):
        raise InputError("it has a key with over 100 dots; a scenario's keys have none")
    try:
        values = _loads(text)
    except InputError:
        values = _loads(_TYPOGRAPHY.sub(_as_typed, text))
    spellings: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            raise InputError(f"it has a section {quoted(key)}; a scenario has only lines of key = value")
        name = key.strip().lower().replace("-", "_")
        if spellings.setdefault(name, key) != key:
            raise InputError(f"it sets both {quoted(spellings[name])} and {quoted(key)}; keep one")
    return {name: values[key] for name, key in spellings.items()}


def _as_typed(match: re.Match[str]) -> str:
    forms = {"kept": match[0], "double": f'"{match["double"]}"', "single": f"'{match['single']}'", "space": " "}
    return forms.get(match.lastgroup or "", "-")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero beside each of the first two letters.
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get("".join("x" if byte else "0" for byte in data[:4]))


def _loads(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=str)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else text.rstrip("\n").count("\n") + 1
        line = text.split("\n")[number - 1].strip()
        if "overwrite" in str(error):
            raise InputError(f"line {number}, {quoted(line)}, sets a key for the second time; keep one") from None
        cause = printable(str(error).rpartition(" (at ")[0].lower()[:80])
        advice = 'write key = value, with words, expressions and decimal commas in quotes: rho = "1/3"'
        raise InputError(f"line {number}, {quoted(line)}, is not valid TOML ({cause}); {advice}") from None
    except (RecursionError, ValueError):
        raise InputError("it has brackets nested too deeply, or a number of thousands of digits") from None
