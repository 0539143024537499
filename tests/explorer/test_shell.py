import shutil
import subprocess
from types import SimpleNamespace

import pytest

from engine import Mushroom
from explorer.model.snippets import as_command
from explorer.model.state import State
from explorer.text import shell

PORTABLE = ["cos((5+sqrt(2))*pi/23)", "2^-1", "0,5", "2√3/4", "my run.json", "Ann's.json", r"C:\a&b\50%.json", "@a"]
LOCAL = ["$HOME.json", "a`b`", 'a"b', "a!b", "%PATH%", r"\\host\share", "a\\"]


def test_words_get_the_quotes_that_every_shell_knows():
    assert shell.command_line(PORTABLE) == " ".join(f'"{word}"' for word in PORTABLE)


@pytest.mark.skipif(not shutil.which("sh"), reason="needs sh")
def test_sh_passes_every_word_on_unchanged():
    line = shell.command_line(["printf", r"%s\n", *PORTABLE, *LOCAL])
    assert subprocess.check_output(["sh", "-c", line], encoding="utf-8").splitlines() == PORTABLE + LOCAL


def test_on_windows_only_what_powershell_would_expand_gets_single_quotes(monkeypatch):
    monkeypatch.setattr(shell, "os", SimpleNamespace(name="nt"))
    assert shell.command_line([r"\\host\a b", "a!", "Ann's $5"]) == r""""\\host\a b" "a!" 'Ann''s $5'"""


def test_the_shared_command_is_one_line_with_double_quotes():
    command = as_command(State(table=Mushroom("cos(pi\n/5)")))
    assert command.startswith('mushrooms run --rho "cos(pi /5)" --alpha 1/2 --length 1 ')
