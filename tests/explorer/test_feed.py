"""The simulation behind the survival curve."""

from explorer.runtime.feed import Feed
from explorer.runtime.session import Session
from tests.explorer.loop import on_a_loop, until


def test_run_goes_on_from_the_curve_of_a_paused_link():
    async def scenario(state):
        state.param.update(method="uniform", t_max=100)
        state.param.update(running=False, particles=2_000_000)
        Feed.start(state)
        Session.of(state).wake()
        await until(lambda: state.tally and state.tally.particles == 2_000_000)

        counts = []
        state.param.watch(lambda event: counts.append(event.new.particles), "tally")
        state.pause(False)
        await until(lambda: counts and counts[-1] > 2_000_000)
        state.pause(True)
        assert min(counts) >= 2_000_000
        assert state.tally == state.experiment.simulate(0, state.tally.particles)

    on_a_loop(scenario)


def test_a_paused_curve_is_simulated_on_a_page_that_has_already_run():
    async def scenario(state):
        Feed.start(state)
        Session.of(state).wake()
        await until(lambda: state.tally)

        state.t_max = 100
        state.param.update(running=False, particles=200_000)  # as a lesson's step does
        await until(lambda: state.tally and state.tally.particles == 200_000)
        assert state.tally == state.experiment.simulate(0, 200_000)

    on_a_loop(scenario)
