"""No global setting of the user's changes a result, and we change none."""

import decimal
import inspect
import pickle
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import holoviews as hv
import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import special

import engine
import explorer
from engine import Mushroom, Scenario

TINY = 1e-200  # its square underflows


def everything(rho):
    """One result of every function that computes, on a table that no cache has seen."""
    table = Mushroom(np.float64(rho), stem="rectangular")
    mupo, small = engine.find_mupos(table)[0], {"shape": (4, 4)}
    arguments = {
        "approximations": ([table], {}),
        "birkhoff_map": ([table], small | {"collisions": 10, "sin_range": (0, TINY)}),
        "escapes": ([table, [1, 4], TINY], {"t_max": 100}),
        "find_survivors": ([table, 10], {}),
        "finite_time_lyapunov": ([table, (1, TINY)], {"collisions": 50}),
        "hat_survival": ([table, [TINY, 1e3]], {}),
        "mupo_intervals": (["1/2", (0.5, rho)], {"limit": 20}),
        "mupo_path": ([table, mupo], {}),
        "mupo_phases": ([table, mupo], {}),
        "release_ensemble": ([table], {"particles": 5, "picked": 0}),
        "room_intervals": ([table.replace(height=0.9), (0.6, 0.62)], {"limit": 20}),
        "simulate_survival": ([table], {"particles": 3000, "method": "tail"}),
        "start_from_phase": ([table, 1, TINY], {}),
        "start_from_ray": ([table, TINY, 0.5, 1, TINY], {}),
        "stem_survivors": ([table, 50], small),
        "sticky_image": ([table, 100], small | {"vertical_range": (0, TINY)}),
        "tail_landscape": ([table], {"points": 16}),
        "stream_shares": ([table, 1000], {}),
        "stream_transmissions": ([table], {"particles": 1}),  # with more, the clock decides what comes first
        "trace_orbit": ([table, 1, TINY], {"collisions": 50}),
        "trace_ray": ([engine.Mushroom3D(rho), TINY, 0, 0.5, 1, TINY, -0.4], {"collisions": 50}),
    }
    results = {}
    for name in engine.__all__:
        function = getattr(engine, name)
        parameters = inspect.signature(function).parameters if inspect.isfunction(function) else ()
        if name in arguments or next(iter(parameters), "") == "table":
            given, options = arguments.get(name, ([table], {}))
            result = function(*given, **options)
            results[name] = next(result) if isinstance(result, Iterator) else result
    run = engine.run_scenario(Scenario(table, method="tail", particles=3000))
    sweep = engine.run_sweep(Scenario(table, particles=300), {"length": "1:2:2"})
    return results | {"table": table.to_dict(), "run": run.to_csv(), "sweep": sweep.to_csv()}, [run, sweep]


@contextmanager
def strict_settings():
    digits = sys.get_int_max_str_digits()
    with ExitStack() as stack:
        for setting in (
            np.errstate(all="raise"),
            np.printoptions(legacy="1.13", precision=2),
            special.errstate(all="raise"),
            mpmath.workdps(3),
            decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]),
            pd.option_context("display.precision", 1),
            warnings.catch_warnings(action="error", category=RuntimeWarning),
        ):
            stack.enter_context(setting)
        sys.set_int_max_str_digits(640)
        stack.callback(sys.set_int_max_str_digits, digits)
        yield


def settings_now():
    return np.geterr(), np.get_printoptions(), special.geterr(), mpmath.mp.prec, decimal.getcontext().prec


def test_strict_settings_change_no_result_and_stay_as_they_are():
    rho = 0.6123456789012345
    with strict_settings():
        before = settings_now()
        results, files = everything(rho)
        for shown in (results["simulate_survival"], results["trace_orbit"], results["birkhoff_map"], *files):
            hv.render(explorer.plot(shown), backend="bokeh")
        assert settings_now() == before
    usual = everything(rho)[0]
    assert results["table"]["rho"] == repr(rho)
    assert [name for name in usual if pickle.dumps(results[name]) != pickle.dumps(usual[name])] == []


@pytest.mark.parametrize("stream", [engine.stream_lyapunov, engine.stream_recurrences])
def test_the_users_code_between_two_steps_has_the_users_settings(stream):
    with np.errstate(all="raise"):
        steps = stream(Mushroom())
        next(steps)
        assert set(np.geterr().values()) == {"raise"}
