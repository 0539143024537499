"""Paths that lead nowhere, on every argument that takes one."""

from pathlib import Path

import pytest

import engine

SIZE = "--particles 100 --t-max 100"
LINES = [
    "run {}",
    "run --resume {}",
    f"run {SIZE} --out {{}}",
    f"run {SIZE} --force --out {{}}",
    f"run {SIZE} --out new.json --csv {{}}",
    "run --resume run.json --particles 200 --out {}",
    "run --resume run.json --force --csv {}",
    "sweep {} --vary rho=0.5:0.6:2",
    "sweep --resume {}",
    f"sweep {SIZE} --vary rho=0.5:0.6:2 --force --out {{}}",
    f"sweep {SIZE} --vary rho=0.5:0.6:2 --csv {{}}",
    "plot {}",
    "plot run.json --force --out {}",
    "serve --port 0 --no-browser --lessons {}",
]
CAUSES = {
    "loop.html": "symbolic links",
    "loop.html/a.html": "symbolic links",
    "chain/0.html": "symbolic links",
    "run.json/a.html": "not a directory",
    "astray.html": "no such file|does not exist",
    "missing/../kept.html": "no such file|does not exist",
    "n" * 300 + ".html": "too long",
}


@pytest.fixture(autouse=True)
def run_file(in_scratch_folder):
    engine.run_scenario(engine.Scenario(particles=100, t_max=100), out="run.json")


def contents():
    return {path: path.readlink() if path.is_symlink() else path.read_bytes() for path in Path().glob("*.*")}


@pytest.mark.parametrize("path", CAUSES, ids=lambda path: path[:20])
def test_a_path_that_cannot_be_followed_gets_one_line_and_changes_nothing(command, path):
    Path("loop.html").symlink_to("back.html")
    Path("back.html").symlink_to("loop.html")
    Path("astray.html").symlink_to("missing/../kept.html")
    Path("kept.html").write_text("kept")
    Path("chain").mkdir()
    for number in range(1100):  # deeper than Python recurses
        Path(f"chain/{number}.html").symlink_to(f"{number + 1}.html")
    before = contents()
    for line in LINES:
        refusal = command.refusal(line.format(path))
        assert any(cause in refusal for cause in CAUSES[path].split("|")), (line, refusal)
    assert contents() == before


def test_a_link_to_a_new_file_is_written_through(command):
    Path("link.json").symlink_to("new.json")
    command.text(f"run {SIZE} --out link.json")
    assert Path("link.json").is_symlink() and engine.read_file("new.json").particles == 100


def test_a_plot_never_takes_the_place_of_its_run(command):
    Path("run.html").symlink_to("run.json")
    assert "the run's own file" in command.refusal("plot run.json --force")


@pytest.mark.parametrize("path", ["a\0.json", "a\ud800.json", ""])
def test_text_that_can_name_no_file_is_refused(path):
    for use in (engine.read_file, engine.resume, lambda out: engine.run_scenario(engine.Scenario(), out=out)):
        with pytest.raises(engine.InputError, match="expected the path of a file"):
            use(path)


def test_resuming_goes_by_the_size_that_the_file_has_once_it_is_locked(command, monkeypatch):
    read_file = engine.read_file

    def read_and_fall_behind(path):
        saved = read_file(path)
        engine.resume(path, particles=300)
        return saved

    monkeypatch.setattr(engine, "read_file", read_and_fall_behind)
    assert command.json("run --resume run.json")["particles"] == 300
