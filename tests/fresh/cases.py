"""Reads the case files, and puts each table to sdfxl as a range, a workbook or a CSV file."""

import csv
import json
import math
import re
import tempfile
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import to_excel

from sdfxl import InputError, functions
from tests.fresh import closed_forms
from tests.released.observe import report_command

RIGHT, USEFUL, USELESS, MISREAD = "right", "usefully refused", "uselessly refused", "misread"


@dataclass
class Case:
    name: str
    ask: str = ""
    want: str = ""
    rel: str = "1e-6"
    refusal: str = ""
    mends: list = field(default_factory=list)
    tables: dict = field(default_factory=dict)


def load(prefix=""):
    for path in sorted(Path(__file__).parent.glob(f"{prefix}*.txt")):
        for text in re.split(r"^== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
            name, *lines = text.rstrip().splitlines()
            case, table = Case(f"{path.stem}: {name}"), "T"
            for line in lines:
                key, _, value = line.partition(": ")
                if key in {"ask", "want", "rel", "refusal"}:
                    setattr(case, key, value)
                elif key == "mend":
                    case.mends.append(value)
                elif line.startswith("-- "):
                    table = line[3:]
                else:
                    case.tables.setdefault(table, []).append([cell.strip() for cell in line.split("|")])
            yield case


def mended(case):
    tables = {name: [list(row) for row in rows] for name, rows in case.tables.items()}
    for mend in case.mends:
        name, address, text = re.fullmatch(r"(\w+)\.(\w+) = ?(.*)", mend).groups()
        row, column = coordinate_to_tuple(address)
        rows = tables.setdefault(name, [])
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = text
    return tables


def typed(text):
    """What a spreadsheet stores when this text is typed in a cell."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", text):
        return datetime.fromisoformat(text)
    if number := re.fullmatch(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)(%?)", text):
        return float(number[1]) / (100 if number[2] else 1)
    return {"": None, "TRUE": True, "FALSE": False}.get(text, text.removeprefix("'"))


def as_range(rows):
    width = max(map(len, rows))
    values = [[typed(text) for text in row] + [None] * (width - len(row)) for row in rows]
    return [[to_excel(each) if isinstance(each, datetime) else each for each in row] for row in values]


def write_xlsx(tables, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet("Sheet1" if name == "T" else name)
        for r, row in enumerate(rows, 1):
            for c, text in enumerate(row, 1):
                if text in {"<", "^"}:  # merged with the cell on the left, or above
                    continue
                cell = sheet.cell(r, c, typed(text))
                if text.endswith("%") and cell.data_type == "n":
                    cell.number_format = "0.0%"
                across = run_length(row[c:], "<")
                down = run_length([(below[c - 1 : c] or [""])[0] for below in rows[r:]], "^")
                if across or down:
                    sheet.merge_cells(start_row=r, start_column=c, end_row=r + down, end_column=c + across)
    book.save(path)


def run_length(texts, mark):
    return next((index for index, text in enumerate(texts) if text != mark), len(texts))


def write_csv(rows, path, separator, encoding):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows([t.removeprefix("'") for t in row] for row in rows)


def reported(path, measure, *flags):
    status, output, errors = report_command(path, *flags)
    if status == 2:
        raise InputError("{errors}", errors=errors)
    results = json.loads(output)
    if measure == "Mean life":
        fits = results["lives"]["fits"]
        return next(fit for fit in fits if fit["family"] == "exponential")["estimates"]["Mean"]["value"]
    figures = results["answer"] + results["figures"]
    return next(figure["value"] for figure in figures if figure["measure"] == measure)


def item(result, name):
    return next(row[1] for row in result if row[0] == name)


def evaluate(expression, tables):
    with tempfile.TemporaryDirectory() as folder:

        def as_xlsx(measure, *flags):
            write_xlsx(tables, path := Path(folder, "study.xlsx"))
            return reported(path, measure, *flags)

        def as_csv(measure, separator=",", encoding="utf-8-sig"):
            write_csv(tables["T"], path := Path(folder, "study.csv"), separator, encoding)
            return reported(path, measure)

        names = {name: getattr(closed_forms, name) for name in closed_forms.__all__}
        names |= {
            name: getattr(functions, name) for name in re.findall(r"\b[A-Z]+_[A-Z_]+(?=\()", expression)
        }
        names |= {name: as_range(rows) for name, rows in tables.items()}
        names |= {"xlsx": as_xlsx, "csv": as_csv, "item": item}
        names["mean_life"] = lambda *data: item(functions.LAW_FIT("exponential", *data), "Mean")
        return eval(expression, names)


def attempt(case, tables):
    """Whether the answer is the intended one (None if refused), and what came back."""
    intended = evaluate(case.want, case.tables)
    try:
        found = evaluate(case.ask, tables)
    except InputError as refusal:
        return None, str(refusal).strip()
    # An availability near 1 is judged by its complement.
    pair = (1 - found, 1 - intended) if 0.5 < intended < 1 else (found, intended)
    return math.isclose(*pair, rel_tol=float(case.rel)), f"gave {found!r} for {intended!r}"


def outcome(case):
    is_right, text = attempt(case, case.tables)
    if is_right is not None:
        return RIGHT if is_right else MISREAD, text
    if not case.refusal or case.refusal not in text:
        return USELESS, text
    is_right, after = attempt(case, mended(case))
    return USEFUL if is_right else USELESS, f"{text}\n    once mended: {after}"
