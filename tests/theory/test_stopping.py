"""Theory's long calls look at their stop all along, and a stop leaves nothing wrong in a cache."""

import pytest

import engine
from engine import Mushroom, Stop, Stopped
from engine.theory.rooms import lifetimes, survival
from engine.theory.rooms.return_times import return_times
from engine.theory.round_hat.mupo_search import mupo_set

CROWDED = Mushroom("0.999998")
LONG_WORK = {
    "find_mupos": lambda stop: engine.find_mupos(CROWDED, 10**12, stop=stop),
    "tail_constants": lambda stop: engine.tail_constants(CROWDED, stop=stop),
    "approximations": lambda stop: engine.approximations(CROWDED, stop=stop),
    "mupo_intervals": lambda stop: engine.mupo_intervals("1/2", (0.1, 0.2), limit=10**5, stop=stop),
    "hat_survival": lambda stop: engine.hat_survival(CROWDED, [1e6], stop=stop),
    "the tail's set-up": lambda stop: engine.Experiment(CROWDED, method="tail").simulate(0, 1, stop),
}


class LateStop(Stop):
    looks = 0

    def is_set(self):
        self.looks += 1
        return self.looks > 500


@pytest.mark.parametrize("name", LONG_WORK)
def test_work_ends_in_the_middle(name):
    mupo_set.cache_clear()
    with pytest.raises(Stopped):
        LONG_WORK[name](LateStop())
    assert not mupo_set.cache


def test_p_hat_of_any_room_ends_with_the_batch_of_nodes_that_it_is_at(monkeypatch):
    stop, batches = Stop(), []

    def stopping_return_times(exit_set, step):
        batches.append(len(step))
        stop.set()
        return return_times(exit_set, step)

    monkeypatch.setattr(lifetimes, "return_times", stopping_return_times)
    survival._curve_of.cache_clear()
    with pytest.raises(Stopped):
        engine.hat_survival(engine.Annulus(0.001, 0.5), [1e6], stop=stop)
    assert len(batches) == 1 and not survival._curve_of.cache
