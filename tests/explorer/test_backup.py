"""What a browser hands back is input like any other."""

import json

import pytest

from engine import Scenario, run_sweep
from explorer import State
from explorer.parts import backup
from tests.explorer.test_components import on_a_loop, until

DAMAGED = [
    "",
    "[]",
    '{"link": 5, "draft": null}',
    '{"link": "?rho=0.6", "draft": {"text": "M0 0"}}',
    '{"link": "?rho=0.6", "draft": {"text": "M0 0", "holes": [[0, NaN]]}}',
    '{"link": "?rho=0.6", "draft": {"text": "M0 0", "holes": 0}}',
]


@pytest.mark.parametrize("text", DAMAGED)
def test_a_damaged_backup_is_reported_and_changes_nothing(text):
    state = State()
    backup.Backup(state).on_restore(text)
    assert state.table == State().table and "could not be restored" in state.notices[0]


def test_a_sweep_that_is_too_large_is_asked_for_again_and_a_damaged_file_spares_the_link(monkeypatch):
    async def scenario(state):
        old = backup.Backup(state)
        [kept] = old.fragment.parts
        state.sweep = run_sweep(Scenario(particles=10, t_max=10), {"rho": "0.5:0.6:2"})
        await until(lambda: kept.files)
        state.sweep, new = None, backup.Backup(state)
        for text in ("{", *kept.files):
            new.fragment.receive("file", text)
        new.fragment.receive("restore", json.dumps({"link": "?rho=0.6", "draft": None}))
        new.fragment.last_input = 3
        await until(lambda: new.fragment.parts[0].answered == 3)
        assert state.table.rho.text == "0.6" and state.sweep is None and "Open its file again" in state.notices[0]

    monkeypatch.setattr(backup, "_FILE_MAX", 100)
    on_a_loop(scenario)
