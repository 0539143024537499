"""Every long analysis looks at its stop flag between bounded pieces of work."""

import pytest

import engine
from engine import Mushroom, Stop, Stopped
from tests.dynamics.checks import nth

CLOSED, BOX = Mushroom(holes=[]), Mushroom("0.6", stem="rectangular")
THIN_SEA = Mushroom("0.001", "0.98", 0.01)
LONG_WORK = {
    "orbit": lambda stop: engine.trace_orbit(CLOSED, 1, 0.3, collisions=10**6, stop=stop),
    "sticky": lambda stop: engine.sticky_image(CLOSED, 10**7, stop=stop),
    "birkhoff": lambda stop: engine.birkhoff_map(CLOSED, shape=(1, 1), collisions=10**9, stop=stop),
    "ensemble": lambda stop: engine.release_ensemble(THIN_SEA, particles=20_000, stop=stop),
    "returns": lambda stop: engine.stem_returns(BOX, count=10**5, theta=1e-6, omega_range=(0.5, 0.6), stop=stop),
    "survivors": lambda stop: engine.stem_survivors(BOX, 1e7, shape=(4096, 4096), stop=stop),
    "recurrences": lambda stop: nth(engine.stream_recurrences(CLOSED, stop=stop), 100),
    "lyapunov": lambda stop: nth(engine.stream_lyapunov(CLOSED, stop=stop), 100),
    "finite time": lambda stop: engine.finite_time_lyapunov(CLOSED, (1, 0.3), collisions=10**6, stop=stop),
}


class StopAtFifthLook(Stop):
    looks = 0

    def check(self):
        self.looks += 1
        if self.looks == 5:
            self.set()
        super().check()


@pytest.mark.parametrize("name", LONG_WORK)
def test_work_ends_at_the_first_look_after_a_stop(name):
    stop = StopAtFifthLook()
    with pytest.raises(Stopped):
        LONG_WORK[name](stop)
    assert stop.looks == 5
