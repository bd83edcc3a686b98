"""A column that is read, but that no method declares, is refused everywhere and never dropped."""

import csv
import json
import subprocess
import sys

import pytest

from sdfxl.functions.registry import REGISTRY
from sdfxl.functions.samples import PUMPS
from tests.functions.questions import example_of, takes_a_table

# In a process of its own, since a feature is declared before the reader is imported, and for good.
DECLARE = "from sdfxl.model.features import *; Feature(Column('Gremlins', Kind.NUMBER))\n"
ASK = """
import json, sys
from tests.functions.questions import answer
print(json.dumps({name: answer(name, call) for name, call in json.load(sys.stdin).items()}))
"""
COMPUTING = [name for name in REGISTRY if takes_a_table(name) and name != "SYSTEM_READ"]


def with_gremlins(table):
    return [[*table[0], "Gremlins"], *([*row, 3] for row in table[1:])]


def run(repository, script, *arguments, given=""):
    command = [sys.executable, "-X", "utf8", "-c", DECLARE + script, *arguments]
    return subprocess.run(command, input=given, cwd=repository, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def answers(repository):
    calls = {name: example_of(name) for name in COMPUTING}
    for call in calls.values():
        table = next(iter(call))
        call[table] = with_gremlins(call[table])
    return json.loads(run(repository, ASK, given=json.dumps(calls)).stdout)


@pytest.mark.parametrize("name", COMPUTING)
def test_every_function_refuses_it(answers, name):
    *level, refusal = answers[name][3:6] if name == "SYSTEM_CHECK" else answers[name]
    assert level[:1] == (["Error"] if name == "SYSTEM_CHECK" else [])
    assert "cannot take Gremlins into account" in refusal


def test_the_report_refuses_it(repository, tmp_path):
    with open(tmp_path / "plant.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(with_gremlins(PUMPS))
    arguments = ["report", tmp_path / "plant.csv", "-o", tmp_path / "report.xlsx"]
    done = run(repository, "from sdfxl.cli import main; main()", *arguments)
    assert done.returncode == 2
    assert "cannot take Gremlins into account" in " ".join(done.stderr.split())
