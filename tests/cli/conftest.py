import json

import pytest

from explorer.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs the command in this process, with a list of words or a line that is split at spaces."""

    class Command:
        def text(self, line):
            code, printed = main(line.split() if isinstance(line, str) else line), capsys.readouterr()
            assert code == 0, printed.err
            return printed.out

        def json(self, line):
            words = line.split() if isinstance(line, str) else line
            return json.loads(self.text([*words, "--json"]), parse_constant=pytest.fail)

        def refusal(self, line):
            code, printed = main(line.split(" ")), capsys.readouterr()
            assert (code, printed.out, printed.err.count("\n")) == (2, "", 1), printed
            return printed.err

    return Command()
