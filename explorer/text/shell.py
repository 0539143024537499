"""Command lines for the user to paste, into sh, cmd.exe or PowerShell."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"--[a-z-]+|[\w./][\w./:+-]*", re.ASCII)
# Double quotes are the only ones that all three know, and one of them still acts on each of these inside.
_ACTIVE = re.compile(r'[$`"“”„!]|%.*%|\\\\|\\$')


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(_quote, words))


def _quote(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if not _ACTIVE.search(word):
        return f'"{word}"'
    # Only a file's name gets here, and that is for this machine's shell.
    if os.name != "nt":
        return shlex.quote(word)
    needs_powershell_quotes = re.search("[$`“”„]", word)
    return "'" + re.sub("['‘’]", r"\g<0>\g<0>", word) + "'" if needs_powershell_quotes else f'"{word}"'
