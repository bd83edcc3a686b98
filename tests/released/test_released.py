"""What 0.1.0 released keeps working. Additions are free, and need no change here."""

import importlib
import inspect
import json
import subprocess
import sys

import pytest

from sdfxl import functions
from sdfxl.hosts.headless.calc import calculate
from tests.released import observe


def pin(path):
    return json.loads(path.read_text(encoding="utf-8"))


FUNCTIONS = pin(observe.HERE / "functions.json")
COMMANDS = pin(observe.HERE / "commands.json")
each_workbook = pytest.mark.parametrize("path", observe.WORKBOOKS, ids=lambda path: path.stem)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_arguments_and_any_new_ones_are_optional(name):
    released, today = FUNCTIONS[name]["arguments"], observe.signature(name)
    assert all(new in (old, f"[{old}]") for old, new in zip(released, today[: len(released)], strict=True))
    assert all(new.startswith("[") for new in today[len(released) :])
    assert name in functions.__all__
    keywords = list(inspect.signature(getattr(functions, name)).parameters)
    assert keywords == [each.strip("[]") for each in today]


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if "header" in FUNCTIONS[name]])
def test_a_result_keeps_its_headers_in_their_places(name):
    released = FUNCTIONS[name]
    today = observe.labels(name, released["example"])
    for part in ("header", "rows"):
        assert today[part][: len(released[part])] == released[part]


@pytest.mark.parametrize("name", COMMANDS["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    released, today = COMMANDS["commands"][name], observe.commands()[name]
    assert today["arguments"] >= released["arguments"]
    assert set(released["flags"]) <= set(today["flags"])


def test_the_installer_keeps_its_flags(repository):
    command = [sys.executable, repository / "install_addin.py", "--help"]
    words = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split()
    assert {"--excel", "--libreoffice", "--dry-run", "--uninstall", "--rebuild", "--build-only"} <= set(words)


def test_the_templates_keep_their_names():
    assert set(COMMANDS["templates"]) <= set(observe.template_names())


def test_the_documented_imports_remain():
    package = importlib.import_module("sdfxl")
    assert issubclass(package.LimitError, package.InputError) and package.__version__
    result = calculate(content=observe.WORKBOOKS[0].read_bytes(), label="book.xlsx")
    assert isinstance(result.content, bytes) and result.problems == [] and result.formulas > 0


def test_the_udf_module_offers_every_function(repository):
    script = (
        "from tests.hosts.xlwings_driver import stand_in_for_windows\n"
        "stand_in_for_windows()\n"
        "from sdfxl.hosts.excel.udfs import *\n"
        "print(*dir())"
    )
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=repository, capture_output=True, encoding="utf-8", check=True)
    assert set(FUNCTIONS) <= set(done.stdout.split())


@each_workbook
def test_calc_gives_a_released_workbook_the_exact_values_that_it_stores(path):
    simulated = set(pin(path.with_suffix(".json"))["simulated cells"])
    stored = observe.cells(path.read_bytes())
    today = observe.cells(calculate(path.read_bytes(), path.name).content)
    exact = {at: cell.value for at, cell in stored.items() if cell.data_type == "n" and at not in simulated}
    assert exact
    found = {at: today[at].value for at in exact if at in today}
    assert found == pytest.approx(exact, rel=1e-9, abs=1e-300)
    errors = [{at for at, cell in book.items() if cell.data_type == "e"} for book in (today, stored)]
    assert errors[0] - simulated <= errors[1]


@each_workbook
def test_the_report_of_a_released_workbook_keeps_its_keys_and_exact_figures(path):
    released, results = pin(path.with_suffix(".json")), observe.report(path)
    keys = observe.key_paths(results)
    # A list that is now empty, such as the warnings, cannot show the keys of its items.
    emptied = tuple(f"{key}." for key, value in results.items() if value == [])
    assert [key for key in released["report keys"] if key not in keys and not key.startswith(emptied)] == []
    figures = observe.exact_figures(results)
    found = {name: figures.get(name) for name in released["report figures"]}
    assert found == pytest.approx(released["report figures"], rel=1e-9, abs=1e-300)
