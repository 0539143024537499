"""The rules on imports that the contracts in pyproject.toml can't state."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = {"engine", "explorer"}


def nodes(*packages):
    files = [file for package in packages for file in (ROOT / package).rglob("*.py")]
    return [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]


def plain_imports(*packages):
    return {alias.name for node in nodes(*packages) if isinstance(node, ast.Import) for alias in node.names}


def libraries(*packages):
    sources = {node.module for node in nodes(*packages) if isinstance(node, ast.ImportFrom) and not node.level}
    return {name.split(".")[0] for name in sources | plain_imports(*packages)} - sys.stdlib_module_names - PACKAGES


def test_the_engine_uses_no_library_of_user_interfaces():
    numerical = {"llvmlite", "mpmath", "numba", "numpy", "pandas", "scipy"}
    plumbing = {"cachetools", "dask", "distributed", "filelock", "lazy_loader", "threadpoolctl", "tomli_w"}
    drawings = {"cssselect2", "svgelements", "tinycss2"}
    assert libraries("engine") - numerical - plumbing - drawings == set()


def test_every_imported_library_has_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    bounded = {found[1] for line in requirements if (found := re.match(r"([\w-]+)>=.*,<", line))}
    providers = packages_distributions()
    used = libraries(*PACKAGES) - {"IPython"}  # which is imported only inside a notebook
    assert {providers[name][0].lower().replace("_", "-") for name in used} - bounded == set()


def test_no_dotted_import_brings_a_lazy_root_with_it():
    """`import engine.table` binds `engine`, and with it every public name, where the contracts see one module."""
    assert [name for name in plain_imports(*PACKAGES) if name.startswith(("engine.", "explorer."))] == []
