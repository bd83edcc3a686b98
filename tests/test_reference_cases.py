"""Reference values: every JSON file of tests/cases/, and those beside the checkout that cannot be copied in.

A file holds "tables" and "cases". A case has a "name", one action and one expectation.

| Action | Runs | "pick" |
|---|---|---|
| "call" | That function on "args", where "@name" is a table | [row name or index, header] |
| "report" | `sdfxl report --json` with those arguments, in files/ | A measure, or a path: "safety.sil" |
| "formula" | `sdfxl calc`, with the table "sheet" at A1 | |

| Expectation | Passes when |
|---|---|
| "expect" | The numbers are within "rel" or "abs"; with "or_refuse", also on a refusal with those words |
| "refuse" | The input is refused with each of those words |
| "says" | The result, or the report's warnings, hold each of those words |
"""

import contextlib
import copy
import io
import json
import math
from pathlib import Path

import openpyxl
import pytest

from sdfxl import InputError, functions
from sdfxl.hosts.headless.calc import calculate
from tests.released.observe import report_command

CASES = Path(__file__).parent / "cases"
OUTSIDE = CASES.parents[2] / "shared" / "next"


def cases_of(path, known=()):
    suite = json.loads(path.read_text(encoding="utf-8"))
    return [
        pytest.param(case, suite["tables"], path.with_name("files"), id=f"{path.stem}: {case['name']}")
        for case in suite["cases"]
        if f"{path.stem}: {case['name']}" not in known
    ]


def all_cases():
    """A file's namesake beside the checkout adds the cases whose data may not be redistributed."""
    cases = []
    for path in sorted(CASES.glob("*.json")):
        cases += cases_of(path)
        if (OUTSIDE / path.name).exists():
            cases += cases_of(OUTSIDE / path.name, known={case.id for case in cases})
    return cases


def call(case, tables, folder):
    arguments = [tables[each[1:]] if str(each).startswith("@") else each for each in case["args"]]
    result = getattr(functions, case["call"])(*copy.deepcopy(arguments))
    if "pick" not in case:
        return result
    row, header = case["pick"]
    if isinstance(row, str):
        row = [cells[0] for cells in result].index(row, 1)
    return result[row][result[0].index(header)]


def report(case, tables, folder):
    with contextlib.chdir(folder):
        status, output, errors = report_command(*case["report"])
    if status == 2:
        raise InputError(errors)
    results, pick = json.loads(output), case.get("pick", "warnings")
    for figure in results["answer"] + results["figures"]:
        if figure["measure"] == pick:
            return figure["value"]
    for key in pick.split("."):
        results = results[int(key)] if isinstance(results, list) else results[key]
    return results


def formula(case, tables, folder):
    book = openpyxl.Workbook()
    for row in tables["sheet"]:
        book.active.append(row)
    book.active["Z1"] = case["formula"]
    book.save(file := io.BytesIO())
    calculation = calculate(file.getvalue(), "case.xlsx")
    if calculation.problems:
        raise InputError("\n".join(calculation.problems))
    return openpyxl.load_workbook(io.BytesIO(calculation.content), data_only=True).active["Z1"].value


def numbers(value):
    return [number for item in value for number in numbers(item)] if isinstance(value, list) else [value]


def assert_holds(text, words):
    assert [word for word in words if word.lower() not in text.lower()] == [], text


@pytest.mark.parametrize(("case", "tables", "folder"), all_cases())
def test_reference_case(case, tables, folder):
    (action,) = (each for each in (call, report, formula) if each.__name__ in case)
    try:
        result = action(case, tables, folder)
    except InputError as refusal:
        if "refuse" not in case and "or_refuse" not in case:
            raise
        assert_holds(str(refusal), case.get("refuse", case.get("or_refuse")))
        return
    assert "refuse" not in case, f"gave {result!r}"
    if "says" in case:
        assert_holds(str(result), case["says"])
        return
    for found, expected in zip(numbers(result), numbers(case["expect"]), strict=True):
        assert math.isclose(found, expected, rel_tol=case.get("rel", 0), abs_tol=case.get("abs", 0))
