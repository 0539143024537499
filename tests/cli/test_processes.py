"""What shows only in a real process: signals, the terminal, imports and memory."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from engine import read_file

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, terminals and /proc")
MUSHROOMS = [sys.executable, "-m", "explorer.cli"]
ENTRIES = {
    "script": [Path(sys.executable).with_name("mushrooms")],
    "launch": [sys.executable, Path(__file__).parents[2] / "launch.py"],
    "module": MUSHROOMS,
}
ENDLESS = "--particles 1e12 --t-max 1000 --threads 1 --out work.json --json"


@contextmanager
def started(line):
    """The command in its own process group, as a shell starts it, once its file holds some work."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*MUSHROOMS, *line.split()], start_new_session=True, **pipes) as process:
        try:
            deadline = time.monotonic() + 180
            while not (Path("work.json").exists() and read_file("work.json").particles):
                assert process.poll() is None, process.stderr.read()
                assert time.monotonic() < deadline
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("method", ["uniform", "tail"])
def test_resuming_after_kill_9_gives_the_uninterrupted_result(command, method):
    with started(f"run {ENDLESS} --method {method}") as process:
        for line in ("run --resume work.json --seconds 0.01", "run --particles 10 --out work.json --force"):
            assert "another run is writing 'work.json'" in command.refusal(line)
        process.kill()
    total = read_file("work.json").particles + 10_007
    resumed = command.json(f"run --resume work.json --particles {total}")
    whole = command.json(f"run --particles {total} --t-max 1000 --method {method}")
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}
    assert not list(Path().glob("*.lock"))


@pytest.mark.parametrize(
    ("words", "number"),
    [("run", signal.SIGINT), ("sweep --vary rho=0.5:0.6:2", signal.SIGTERM), ("run --scheduler local", signal.SIGINT)],
)
def test_a_signal_saves_all_the_work_and_says_how_to_go_on(words, number):
    with started(f"{words} {ENDLESS}") as process:
        os.killpg(process.pid, number)
        printed, complaints = process.communicate(timeout=60)
    assert process.returncode == 128 + number
    assert json.loads(printed) == json.loads(json.dumps(read_file("work.json").summary()))
    *progress, last = complaints.splitlines()
    assert last.endswith(f"mushrooms {words.split()[0]} --resume work.json")
    assert all("particles in" in line for line in progress), complaints


def test_a_terminal_gets_a_progress_bar_and_the_json_stays_clean():
    screen, terminal = os.openpty()
    words = [*MUSHROOMS, "run", "--seconds", "0.6", "--threads", "1", "--json"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):  # how a terminal ends
            while True:
                shown += os.read(screen, 4096)
        os.close(screen)
        assert json.load(process.stdout)["finished"]
    assert b"%" in shown
    assert b"particles in" in shown


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [("theory", "panel bokeh numba pandas"), ("run --particles 1e5 --csv a.csv", "panel bokeh distributed")],
)
def test_a_command_loads_only_what_it_needs_and_prints_on_an_ascii_terminal(line, unwanted):
    script = """
import sys
from explorer.cli import main
assert main(sys.argv[1:]) == 0
print(*sys.modules)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([sys.executable, "-c", script, *line.split()], text=True, env=environment)
    modules, kilobytes = printed.splitlines()[-2:]
    assert not set(unwanted.split()) & set(modules.split())
    assert int(kilobytes) < 400_000


def finish(words, **variables):
    environment = os.environ | {"PYTHONUNBUFFERED": ""} | variables
    done = subprocess.run(words, capture_output=True, text=True, env=environment, timeout=180)
    return done.returncode, done.stderr


@pytest.mark.parametrize(
    ("entry", "line", "module"),
    [
        *((entry, "theory", module) for entry in ENTRIES for module in ("signal", "lazy_loader", "typer")),
        ("script", "run", "numba"),
        ("script", "serve --port 0 --no-browser", "numba"),
    ],
)
def test_ctrl_c_during_an_import_exits_with_130(tmp_path, entry, line, module):
    # Until `signal` is there, only the exception can come. Later it must not, since some libraries swallow it.
    Path("sitecustomize.py").write_text(f"""
import _signal, sys
_signal.signal(2, _signal.default_int_handler)
def interrupt(event, details):
    if event == "import" and details[0] == {module!r}:
        try:
            _signal.raise_signal(2)
        except {"()" if module == "signal" else "KeyboardInterrupt"}:
            print("swallowed", file=sys.stderr)
sys.addaudithook(interrupt)
""")
    complaint = "mushrooms: stopped before the first batch\n" * (line == "run")
    assert finish([*ENTRIES[entry], *line.split()], PYTHONPATH=str(tmp_path)) == (130, complaint)


@pytest.mark.parametrize(
    ("line", "code", "lines"),
    [("mupos --rho 0.9999 | true", 141, 0), ("--version >/dev/full", 2, 1), ("theory --rho 9 >&- 2>/dev/full", 2, 0)],
)
def test_a_broken_stream_stays_quiet_while_python_exits(line, code, lines):
    found, complaints = finish(["bash", "-c", f'set -o pipefail; "$@" {line}', "bash", *MUSHROOMS])
    assert (found, complaints.count("\n")) == (code, lines)


@pytest.mark.parametrize(
    ("line", "name", "value"), [("run", "NUMBA_DISABLE_JIT", "1"), ("--port 0 --no-browser", "NUMBA_NUM_THREADS", "0")]
)
def test_a_setting_that_stops_numba_is_named(line, name, value):
    code, complaints = finish([*MUSHROOMS, *line.split()], **{name: value})
    assert (code, complaints.count("\n")) == (2, 1)
    assert name in complaints


@pytest.mark.parametrize("name", ["engine.py", "engine/__init__.py"])
def test_the_users_own_engine_is_named_and_never_run(tmp_path, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("raise SystemExit('it ran')")
    advice = f"'{tmp_path / Path(name).parts[0]}' hides the package 'engine' of Open Mushrooms; rename or move it\n"
    assert finish([sys.executable, "-c", "import explorer"])[1].endswith(f"ImportError: {advice}")
    assert finish([*MUSHROOMS, "theory"]) == (2, f"mushrooms: {advice}")
    assert finish([*ENTRIES["script"], "theory"], PYTHONPATH=str(tmp_path)) == (2, f"mushrooms: {advice}")


def test_the_users_other_namesakes_do_no_harm():
    Path("engine").mkdir()
    assert finish([*MUSHROOMS, "--help"]) == (0, "")
    Path("engine.py").touch()
    Path("explorer.py").touch()
    assert finish([*ENTRIES["script"], "--help"]) == finish([*ENTRIES["launch"], "--help"]) == (0, "")
