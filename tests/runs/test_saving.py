"""Disks that refuse, as Windows does while another program holds a file."""

import errno
import os
import tempfile
from itertools import count
from pathlib import Path

import pytest

from engine import InputError, Scenario, Stop, output_file, read_file, resume, run_scenario
from engine.runs import paths, saving

SMALL = Scenario(particles=3000, t_max=100)


@pytest.fixture
def out(tmp_path, monkeypatch):
    """A run file in a folder of its own, which is saved after every batch."""
    for name in ("work", "home", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(tempfile, "gettempdir", lambda: tmp_path / "temp")
    for name in ("CHECKPOINT_SECONDS", "_WORK_PER_SAVE"):
        monkeypatch.setattr(saving, name, 0)
    for name in ("MOMENT_SECONDS", "PATIENCE_SECONDS"):
        monkeypatch.setattr(saving, name, 0.005)
    monkeypatch.setattr(paths, "MOMENT_SECONDS", 0.005)
    return tmp_path / "work/run.json"


@pytest.fixture
def refuse(monkeypatch):
    def install(owner, name, code, when):
        """`when` is given the number of the call and its first argument."""
        real, calls = getattr(owner, name), count()

        def refusing(first, *rest, **options):
            if when(next(calls), first):
                raise OSError(code, os.strerror(code))
            return real(first, *rest, **options)

        monkeypatch.setattr(owner, name, refusing)

    return install


def files(out):
    return sorted(path for path in out.parents[1].rglob("*") if path.is_file() and path.suffix != ".lock")


@pytest.mark.parametrize("action", ["replace", "open", "unlink", "touch"])
def test_a_brief_refusal_goes_unnoticed(out, refuse, caplog, action):
    SMALL.experiment.simulate(0, 1)  # numba opens files too
    refuse(Path, action, errno.EACCES, lambda call, _: call % 2 == 0)
    run = run_scenario(SMALL, out=out, csv=out.with_suffix(".csv"))
    with output_file(out.with_suffix(".html")) as scratch:
        paths.patiently(scratch.touch)
    assert read_file(out) == run
    assert [path.name for path in files(out)] == ["run.csv", "run.html", "run.json"]
    assert not caplog.records


@pytest.mark.parametrize(("owner", "action", "code"), [(os, "fsync", errno.EINVAL), (Path, "unlink", errno.EACCES)])
def test_a_disk_that_cannot_flush_or_delete_still_serves(out, refuse, owner, action, code):
    refuse(owner, action, code, lambda *_: True)
    assert run_scenario(SMALL, out=out) == read_file(out)


def test_a_run_outlasts_failed_checkpoints_and_keeps_a_spare_meanwhile(out, refuse, caplog):
    seen = []
    refuse(Path, "replace", errno.EACCES, lambda *_: 1 <= len(seen) <= 3)
    run = run_scenario(
        SMALL, threads=1, out=out, progress=lambda run: seen.append((run, [*map(read_file, files(out))]))
    )
    spare, old = seen[3][1]
    assert (spare, old.particles) == (seen[2][0], 0)
    assert files(out) == [out] and read_file(out) == run
    [warning] = caplog.messages
    assert "permission denied; the run goes on" in warning


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_last_save_that_fails_for_good_names_a_file_that_resumes(out, refuse, is_stopped):
    stop = Stop()
    refuse(Path, "replace", errno.EACCES, lambda call, _: call > 0 and not Path(out.parent, "freed").exists())
    with pytest.raises(InputError, match="permission denied; it is saved as") as refusal:
        run_scenario(SMALL, out=out, stop=stop, progress=lambda _: is_stopped and stop.set())
    spare, _ = files(out)
    assert str(spare) in str(refusal.value)
    assert read_file(spare) == refusal.value.result
    Path(out.parent, "freed").touch()
    assert resume(spare).tally == SMALL.experiment.simulate(0, 3000)


@pytest.mark.parametrize(("full", "left"), [({"work"}, "home"), ({"work", "home"}, "temp")])
def test_a_full_disk_sends_the_work_to_another(out, refuse, full, left):
    seen = []
    refuse(Path, "open", errno.ENOSPC, lambda _, path: seen and path.parent.name in full)
    with pytest.raises(InputError, match="no space left on device; it is saved as"):
        run_scenario(SMALL, out=out, progress=seen.append)
    spare, _ = files(out)
    assert (spare.parent.name, read_file(spare)) == (left, seen[-1])


def test_with_every_disk_full_the_old_file_is_whole_and_the_error_has_the_work(out, refuse):
    before, seen = run_scenario(SMALL, out=out), []
    refuse(os, "fsync", errno.ENOSPC, lambda *_: seen)
    with pytest.raises(InputError, match=r"no space left.*no other folder") as refusal:
        resume(out, particles=4000, progress=seen.append)
    assert refusal.value.result.particles == 4000
    assert files(out) == [out] and read_file(out).tally == before.tally


def test_a_csv_or_a_figure_that_is_held_open_is_saved_beside_it(out, refuse):
    refuse(Path, "replace", errno.EACCES, lambda *_: True)
    with pytest.raises(InputError, match=r"saved as .*run-spare-.*\.csv") as refusal:
        run_scenario(SMALL, csv=out.with_suffix(".csv"))
    with pytest.raises(InputError, match=r"saved as .*view-spare"), output_file(out.with_name("view.html")) as scratch:
        scratch.write_text("figure")
    assert [path.read_bytes() for path in files(out)] == [refusal.value.result.to_csv().encode(), b"figure"]
