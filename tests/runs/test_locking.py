"""One writer for each file. Second writers start from the first one's `progress`, so nothing depends on timing."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest

from engine import InputError, Scenario, output_file, read_file, resume, run_scenario, run_sweep
from engine.runs import driver, locking

SMALL = Scenario(particles=300, t_max=100)
VARY = {"rho": "0.5:0.6:2"}
REFUSAL = "another run is writing"


def must_not_simulate(_):
    pytest.fail("a second writer has simulated")


def write_a_figure(path):
    with output_file(path, force=True) as scratch:
        scratch.write_text("figure")


FIRST = {
    "run": lambda progress: run_scenario(SMALL, out="a.json", force=True, progress=progress),
    "sweep": lambda progress: run_sweep(SMALL, VARY, out="a.json", force=True, progress=progress),
    "resume": lambda progress: resume("a.json", particles=600, progress=progress),
    "copy": lambda progress: resume("other.json", particles=600, out="a.json", force=True, progress=progress),
}
SECOND = [
    lambda path: run_scenario(SMALL, out=path, progress=must_not_simulate),
    lambda path: run_scenario(SMALL, out=path, force=True, progress=must_not_simulate),
    lambda path: run_scenario(SMALL, csv=path, force=True, progress=must_not_simulate),
    lambda path: run_sweep(SMALL, VARY, out=path, force=True, progress=must_not_simulate),
    lambda path: resume(path, progress=must_not_simulate),
    lambda path: resume(path, particles=1, progress=must_not_simulate),
    lambda path: resume("other.json", out=path, force=True, progress=must_not_simulate),
    write_a_figure,
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.json", "other.json"):
        run_scenario(SMALL, out=name)
    return tmp_path


def once(action):
    """A `progress` that acts after the first batch, and keeps the outcome in `results`."""

    def progress(_):
        if not progress.results:
            progress.results.append(action())

    progress.results = []
    return progress


def refusal_of(action, *arguments):
    with pytest.raises(InputError) as refusal:
        action(*arguments)
    return str(refusal.value)


@pytest.mark.parametrize("first", FIRST)
def test_every_second_writer_is_refused_under_every_name(folder, first):
    Path("link.json").symlink_to("a.json")
    Path("here").symlink_to(".")
    names = ["a.json", "link.json", "here/a.json", f"../{folder.name}/a.json", folder / "a.json"]
    before = sorted(folder.iterdir())
    with ThreadPoolExecutor(1) as thread:
        progress = once(lambda: [thread.submit(refusal_of, each, name).result() for each in SECOND for name in names])
        result = FIRST[first](progress)
    assert [text for text in progress.results[0] if REFUSAL not in text] == []
    assert read_file("a.json").summary() == result.summary()
    assert sorted(folder.iterdir()) == before


def test_a_csv_is_claimed_before_it_exists():
    progress = once(lambda: refusal_of(lambda: run_scenario(SMALL, csv="a.csv")))
    run_scenario(SMALL, csv="a.csv", progress=progress)
    assert REFUSAL in progress.results[0]


def test_a_file_is_locked_before_it_is_read(monkeypatch):
    def read_and_intrude(path):
        saved = read_file(path)
        assert REFUSAL in refusal_of(SECOND[1], path)
        return saved

    monkeypatch.setattr(driver, "read_file", read_and_intrude)
    assert resume("a.json", particles=400).particles == 400


def test_readers_and_writers_of_other_files_go_on():
    long = "x" * 240
    progress = once(lambda: resume(f"{long}1.json", out=f"{long}2.json"))
    run = run_scenario(SMALL, out=f"{long}1.json", progress=progress)
    assert progress.results[0].tally == run.tally


def test_a_run_that_fails_frees_its_file():
    with pytest.raises(ZeroDivisionError):
        resume("a.json", particles=600, progress=lambda _: 1 / 0)
    assert resume("a.json").particles == 600


def test_a_run_keeps_to_its_file_when_the_link_to_it_is_moved():
    link, other = Path("latest.json"), Path("other.json").read_bytes()
    link.symlink_to("a.json")
    resume(link, particles=600, progress=once(lambda: (link.unlink(), link.symlink_to("other.json"))))
    assert read_file("a.json").particles == 600 and Path("other.json").read_bytes() == other


@pytest.mark.skipif(os.name == "nt", reason="Windows removes no file that is open")
def test_a_lock_file_that_its_last_writer_has_just_removed_does_not_count(monkeypatch):
    lock, removals = filelock.lock_descriptor, [locking._lock_file_of(Path("a.json")).unlink]

    def lock_too_late(descriptor, **options):
        if removals:
            removals.pop()()
        return lock(descriptor, **options)

    monkeypatch.setattr(filelock, "lock_descriptor", lock_too_late)
    with locking.sole_writer(Path("a.json")):
        assert REFUSAL in refusal_of(resume, "a.json")


def test_a_disk_without_locks_warns_and_serves(monkeypatch, caplog):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock, "lock_descriptor", refuse)
    assert resume("a.json", particles=600) == read_file("a.json")
    assert caplog.messages == ["cannot lock 'a.json' (no locks available), so see that no other run writes it"]


def test_a_finished_run_opens_in_a_folder_that_takes_no_lock(monkeypatch, caplog):
    def refuse(_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(locking, "_open", refuse)
    assert resume("a.json").finished and not caplog.records
