"""Every export says whom to cite, and CITATION.cff says the same."""

import hashlib
import io
import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml

from engine import csv_text, read_file
from engine.limits import CITATION
from tests.manual import ROOT

WORK = ["run", "sweep --vary rho=0.5:0.6:2"]


def test_the_citation_file_agrees_with_the_project_and_the_exports():
    software = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert software.keys() >= {"cff-version", "message", "title", "authors"}
    assert (software["version"], software["license"]) == (project["version"], project["license"])
    [paper] = software["references"]
    words = [software["title"], *(each["family-names"] for each in paper["authors"]), paper["title"]]
    assert re.fullmatch(".*".join(map(re.escape, [*words, paper["identifiers"][0]["value"]])), CITATION)


@pytest.mark.parametrize("line", ["theory", "mupos", "mupos --shape custom", "correlation --seconds 0.01"])
def test_json_has_it(command, line):
    assert command.json(line)["citation"] == CITATION


@pytest.mark.parametrize("work", WORK)
def test_each_file_of_a_simulation_has_it(command, work):
    printed = command.json(f"{work} --particles 100 --t-max 10 --out a.json --csv a.csv")
    assert printed == json.loads(json.dumps(read_file("a.json").summary()))
    assert printed["citation"] == json.loads(Path("a.json").read_bytes())["citation"] == CITATION
    assert pd.read_csv("a.csv").citation[0] == command.json("plot a.json")["citation"] == CITATION
    assert CITATION in Path("a.html").read_text("utf-8")


@pytest.mark.parametrize("work", WORK)
def test_a_file_with_it_passes_the_first_releases_check(command, work):
    command.text(f"{work} --particles 100 --t-max 10 --out a.json")
    content = json.loads(Path("a.json").read_bytes())
    body = {key: value for key, value in content.items() if key not in ("format", "version", "program", "checksum")}
    text = re.sub(r"\.0(?=[,\]}])", "", json.dumps(body, sort_keys=True, separators=(",", ":")))
    assert (content["version"], content["checksum"]) == (1, hashlib.sha256(text.encode()).hexdigest())


@pytest.mark.parametrize("rows", [0, 1, 3])
def test_a_csv_gains_one_last_column_without_gaps(rows):
    frame = pd.read_csv(io.StringIO(csv_text({"t": range(rows)}, label="mine"))).dropna()
    assert list(frame) == ["t", "label", "citation"]
    assert frame.citation.tolist() == [CITATION, "arXiv:1011.0782", "arXiv:1011.0782"][:rows]


def test_a_column_of_the_users_own_with_that_name_stays():
    assert csv_text({"citation": ["mine"]}).split() == ["citation", "mine"]
