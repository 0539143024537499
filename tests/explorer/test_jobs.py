import itertools
import logging
import threading
import time
from types import SimpleNamespace

import pytest

from engine import InputError
from explorer.runtime import jobs, turns
from explorer.runtime.jobs import PICTURE_THREADS, STREAM_THREADS, Pool
from explorer.runtime.logs import engine_warnings

PATIENCE = 30


class Listener(threading.Semaphore):
    def __init__(self):
        super().__init__(0)

    def __call__(self):
        self.release()

    def wait(self):
        assert self.acquire(timeout=PATIENCE)


@pytest.fixture(scope="module")
def pool():
    return Pool(turns.TURNS)


def test_identical_work_is_done_once(pool):
    gate, calls, listeners = threading.Event(), [], [Listener() for _ in range(3)]

    def work(stop):
        calls.append(gate.wait(PATIENCE))
        return 42

    jobs = [pool.compute(owner, "same", work, listeners[owner]) for owner in range(2)]
    pool.leave(jobs[0], listeners[0])
    gate.set()
    listeners[1].wait()
    assert jobs[1].result == pool.compute(2, "same", work, listeners[2]).result == 42
    assert calls == [True]


def test_work_stops_when_its_last_listener_leaves(pool):
    listener, began, ended = Listener(), threading.Event(), threading.Event()

    def endless(stop):
        began.set()
        while not stop.is_set():
            ended.wait(0.001)
        ended.set()
        stop.check()

    job = pool.compute(0, "endless", endless, listener)
    assert began.wait(PATIENCE)
    pool.leave(job, listener)
    assert ended.wait(PATIENCE) and not job.posts and not job.error


@pytest.mark.parametrize(("error", "words"), [(InputError("too wide"), "too wide"), (KeyError("x"), "KeyError")])
def test_a_failure_stays_in_its_job_and_is_not_remembered(pool, error, words):
    def fail(stop):
        raise error

    listener = Listener()
    job = pool.compute(0, words, fail, listener)
    listener.wait()
    again = pool.compute(0, words, lambda stop: 1, listener)
    listener.wait()
    assert words in job.error and (again.result, again.error) == (1, "")


def test_a_tab_with_many_streams_gets_no_more_turns_than_the_others(pool):
    turns, gate, enough, listener = [], threading.Event(), threading.Event(), Listener()

    def counting(owner):
        def steps(stop):
            gate.wait(PATIENCE)
            for count in itertools.count():
                turns.append(owner)
                if len(turns) > 600:
                    enough.set()
                enough.wait(0.001)
                yield count

        return steps

    lanes = {"greedy": 20 * STREAM_THREADS, "modest": 2 * STREAM_THREADS}
    jobs = [pool.stream(owner, counting(owner), listener, count) for owner, count in lanes.items()]
    gate.set()
    assert enough.wait(PATIENCE)
    for job in jobs:
        pool.leave(job, listener)
    assert turns[:600].count("modest") == pytest.approx(300, abs=30)


def test_a_held_stream_loses_nothing(pool):
    listener, gate = Listener(), threading.Event()

    def steps(stop):
        gate.wait(PATIENCE)
        yield from range(1, 6)

    job = pool.stream(0, steps, listener, lanes=1)
    pool.hold(0, job, True)
    gate.set()
    listener.wait()
    assert not listener.acquire(timeout=0.2) and job.result == 1
    pool.hold(0, job, False)
    listener.wait()
    assert (job.result, job.posts, job.done) == (5, 5, True)


def test_a_streamed_picture_begins_while_the_tab_s_simulations_are_still_beginning(pool):
    gate, listener = threading.Event(), Listener()
    try:
        for _ in range(STREAM_THREADS):
            pool.stream("tab", lambda stop: iter(gate.wait, True), lambda: None, 1)
        pool.stream("tab", lambda stop: iter([1]), listener, 1, is_picture=True)
        listener.wait()
    finally:
        gate.set()


@pytest.mark.parametrize(("kind", "most"), [("picture", PICTURE_THREADS), ("stream", STREAM_THREADS)])
def test_a_tab_of_endless_steps_leaves_threads_for_the_others(pool, kind, most):
    gate, began, listener = threading.Event(), Listener(), Listener()

    def endless(stop):
        began()
        gate.wait(2 * PATIENCE)
        return iter([1])

    def ask(owner, work, listener):
        return pool.compute(owner, None, work, listener) if kind == "picture" else pool.stream(owner, work, listener, 1)

    try:
        for _ in range(3 * most):
            ask("slow", endless, lambda: None)
        for _ in range(most):
            began.wait()
        ask("quick", lambda stop: iter([1]), listener)
        listener.wait()
        assert not began.acquire(blocking=False)
    finally:
        gate.set()


def test_shared_work_does_not_wait_in_a_slow_tabs_queue(pool):
    gate, listener = threading.Event(), Listener()
    try:
        for _ in range(PICTURE_THREADS):
            pool.compute("slow", None, lambda stop: gate.wait(2 * PATIENCE), lambda: None)
        jobs = [pool.compute(owner, "queued", lambda stop: 7, listener) for owner in ("slow", "quick")]
        listener.wait()
        assert jobs[0].result == jobs[1].result == 7
    finally:
        gate.set()


def test_a_long_list_counts_against_the_cache_by_its_length(pool):
    listener = Listener()
    pool.compute(0, "long", lambda stop: tuple(range(10**6)), listener)
    listener.wait()
    while "long" in pool._running:
        time.sleep(0.001)
    assert "long" not in pool._finished


@pytest.mark.parametrize("streams", [False, True])
def test_long_steps_take_turns_and_short_ones_never_wait(monkeypatch, streams):
    listener, together = Listener(), threading.Barrier(3)
    now, waits, early = [1.0], [], []
    monkeypatch.setattr(
        turns, "time", SimpleNamespace(monotonic=lambda: now[0], thread_time=lambda: now[0], sleep=waits.append)
    )

    def work(stop):
        stop.check()
        if together.wait(PATIENCE) == 0:
            early.extend(waits)
            now[0] += turns.FREE_SECONDS
        together.wait(PATIENCE)
        stop.check()
        return iter(())

    monkeypatch.setattr(jobs, "STREAM_THREADS", 4)
    pool = Pool(turns.Turns())
    for owner in range(3):
        pool.stream(owner, work, listener, 1) if streams else pool.compute(owner, None, work, listener)
    for _ in range(3):
        listener.wait()
    assert not early and sorted(waits) == pytest.approx([0, turns.TURN_SECONDS, 2 * turns.TURN_SECONDS])


def test_a_step_that_has_begun_gives_way_to_the_event_loop(monkeypatch):
    listener, timetable, together = Listener(), turns.Turns(), threading.Barrier(2)
    monkeypatch.setattr(turns, "WAY_SECONDS", 2 * PATIENCE)

    def work(stop):
        together.wait(PATIENCE)
        together.wait(PATIENCE)
        stop.check()

    Pool(timetable).compute(0, None, work, listener)
    together.wait(PATIENCE)
    with timetable.right_of_way():
        together.wait(PATIENCE)
        assert not listener.acquire(timeout=0.2)
    listener.wait()


def test_a_step_waits_while_the_event_loop_draws_but_not_for_ever(pool, monkeypatch):
    listener = Listener()
    with turns.TURNS.right_of_way():
        pool.compute(0, None, lambda stop: 1, listener)
        listener.wait()
        monkeypatch.setattr(turns, "WAY_SECONDS", 2 * PATIENCE)
        pool.compute(0, None, lambda stop: 1, listener)
        assert not listener.acquire(timeout=0.2)
    listener.wait()


def test_a_job_collects_its_own_warnings_and_no_other_tabs():
    warn = logging.getLogger("engine.runs").warning
    with engine_warnings() as warnings:
        other = threading.Thread(target=warn, args=["another tab's label"])
        other.start()
        other.join()
        warn("mine")
    warn("too late")
    assert warnings == ["mine"]
