"""A real JupyterLab, with settings of its own, and a notebook open in it."""

import contextlib
import json
import os
import sys
from urllib.parse import urlsplit

import nbformat

from tests.browser.driver import Tab, running_server

_SETTINGS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}


@contextlib.contextmanager
def notebook_in_jupyterlab(browser, folder, cells):
    """Yields a tab in which the cells are ready to be run."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=kernel)
    nbformat.write(notebook, folder / "views.ipynb")
    (folder / "labconfig").mkdir()
    (folder / "labconfig/default_setting_overrides.json").write_text(json.dumps(_SETTINGS))
    own_folders = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"), str(folder))
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    flags += ["--LabApp.extension_manager=readonly", "--ServerApp.jpserver_extensions=jupyter_lsp=False"]
    program = (sys.executable, "-m", "jupyterlab")
    with running_server(*flags, program=program, cwd=folder, env=os.environ | own_folders) as lab:
        address = urlsplit(lab.url)
        url = f"http://{address.netloc}/lab/tree/views.ipynb"
        with contextlib.closing(Tab(browser, url, address.query, size=(1440, 2000), reduced_motion="reduce")) as tab:
            tab.page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
            )
            yield tab


def run_all(tab):
    tab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
