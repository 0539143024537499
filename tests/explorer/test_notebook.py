from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "explore.ipynb"
# The kernel's event loop runs while a cell awaits, and so the views are live.
LIVE = """
import asyncio
for _ in range(2400):
    await asyncio.sleep(0.05)
    if state.curve is not None or state.failure:
        break
assert state.table.rho.text == "0.75" and state.curve.particles > 0, state.failure
"""


def test_the_notebook_stores_no_output():
    notebook = nbformat.read(NOTEBOOK, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_the_notebook_runs_and_its_views_simulate(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(LIVE))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [output.text for cell in cells for output in cell.outputs if output.get("name") == "stderr"] == []
    drawing = [cell for cell in cells[1:] if cell.source.splitlines()[-1].startswith("explorer.")]
    assert len(drawing) == 6
    for cell in drawing:
        assert "application/vnd.holoviews_exec.v0+json" in cell.outputs[-1].data, cell.source
