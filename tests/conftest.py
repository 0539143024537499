import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# approx takes anything within 10⁻¹² for equal, which is a whole tail here. Keep that only where 0 is expected.
type(pytest.approx(0)).DEFAULT_ABSOLUTE_TOLERANCE = property(lambda it: 1e-12 if abs(it.expected) < 1e-15 else 0)

# The tests that start browsers, clusters or other processes, or simulate at length. `-m slow` runs them.
SLOW = (
    "browser/",
    "cli/test_processes.py",
    "explorer/test_figures.py",
    "explorer/test_notebook.py",
    "explorer/test_server.py",
    "kernels/test_widths.py::test_the_other_width",
    "runs/test_cluster.py",
    "simulation/test_errors.py",
    "simulation/test_plane_tail.py",
    "simulation/test_self_checks.py",
    "test_examples.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Mark the slow tests, and leave them out of a run that names neither a marker nor a file."""
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)
    # The longest file begins first, so that no worker is left with it alone at the end.
    items.sort(key=lambda item: item.path.name != "test_layout.py")
    if not config.option.markexpr and config.args_source != pytest.Config.ArgsSource.ARGS:
        config.option.markexpr = "not slow"
