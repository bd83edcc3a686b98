"""What users of the installed sdfxl can rely on, as plain data.

Run as a script with a released version on the path, it records that version's pin. It imports nothing from
the tests, for that reason. Never record a pin again to make a test pass.
"""

import contextlib
import dataclasses
import io
import json
import sys
import tempfile
from pathlib import Path
from unittest import mock

import openpyxl
import typer

from sdfxl import cli
from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.headless.calc import calculate

HERE = Path(__file__).parent
WORKBOOKS = sorted((HERE / "workbooks").glob("*.xlsx"))


def command(*arguments):
    """`sdfxl ARGUMENTS` in this process: its status, output and errors."""
    output, errors = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["sdfxl", *map(str, arguments)]),
        mock.patch.object(cli, "_prepare_process", create=True),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
    ):
        try:
            status = cli.main()
        except SystemExit as stop:
            status = stop.code
    return status or 0, output.getvalue(), errors.getvalue()


def report_command(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        return command("report", *arguments, "--json", "-o", Path(folder, "report.xlsx"))


def signature(name):
    return [f"[{each.name}]" if each.optional else each.name for each in REGISTRY[name].arguments]


def labels(name, arguments):
    """The texts by which formulas find their way in a result: its header, and a summary's row names."""
    rows = REGISTRY[name].call(*arguments)
    if not isinstance(rows, list) or not any(isinstance(cell, str) and cell for cell in rows[0]):
        return {}
    return {"header": rows[0], "rows": [row[0] for row in rows] if name.endswith("_SUMMARY") else []}


def commands():
    """For each command, its number of arguments and its flags, with "=" after one that takes a value."""
    group = typer.main.get_command(cli.app)
    return {
        name: {
            "arguments": sum(each.param_type_name == "argument" for each in parser.params),
            "flags": [
                flag + ("" if each.is_flag else "=")
                for each in parser.params
                if each.param_type_name == "option"
                for flag in each.opts
            ],
        }
        for name, parser in {"sdfxl": group, **group.commands}.items()
    }


def template_names():
    return [line.split()[0] for line in command("template", "--list")[1].splitlines()]


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {
        f"{sheet.title}!{cell.coordinate}": cell
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def report(path):
    status, output, errors = report_command(path, "--runs", 200)
    assert status == 0, errors
    return json.loads(output)


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if not isinstance(value, dict):
        return set()
    paths = {f"{path}.{key}".lstrip("."): member for key, member in value.items()}
    return set(paths).union(*(key_paths(member, inner) for inner, member in paths.items()))


def exact_figures(results):
    """A report's numbers that are not simulated, by name rather than by position."""
    figures = {
        f"{each['measure']} by {each['method']}": each["value"]
        for each in results["figures"]
        if each["method"] != "Simulation"
    }
    figures |= {f"Block {name}": value for name, value in results["blocks"].items()}
    for row in results["importance"]:
        figures |= {f"{key} of {row['name']}": row[key] for key in ("birnbaum", "fussell_vesely", "raw")}
    if results["cut_sets"]:
        figures["Cut sets"] = results["cut_sets"]["total"]
    if results["safety"] and results["safety"]["pfd_avg"]["method"] != "Simulation":
        figures |= {"PFDavg": results["safety"]["pfd_avg"]["value"], "SIL": results["safety"]["sil"]}
    for fit in results["lives"]["fits"] if results["lives"] else []:
        figures[f"Log-likelihood of {fit['family']}"] = fit["log_likelihood"]
    return figures


def _shifted(function):
    """The function with its simulated numbers moved, which shows the cells that depend on them."""

    def shift(value):
        if isinstance(value, list):
            is_exact = function.name == "SYSTEM_COMPARE" and isinstance(value[0], str)
            return value if is_exact and "Simulation" not in value[0] else [shift(each) for each in value]
        return value if isinstance(value, str) else 0.9 * value + 0.01

    return dataclasses.replace(function, call=lambda *arguments: shift(function.call(*arguments)))


def _simulated_cells(path):
    simulating = [name for name in REGISTRY if name.startswith("MC_") or name == "SYSTEM_COMPARE"]
    plain = cells(calculate(path.read_bytes(), path.name).content)
    with mock.patch.dict(REGISTRY, {name: _shifted(REGISTRY[name]) for name in simulating}):
        moved = cells(calculate(path.read_bytes(), path.name).content)
    return [at for at, cell in plain.items() if at not in moved or moved[at].value != cell.value]


def _write(path, members):
    lines = (f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in members.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _record():
    functions = {}
    for name, function in REGISTRY.items():
        found = labels(name, function.example) if name != "SDFXL_ERRORS" else {}
        functions[name] = {"arguments": signature(name), **found}
        if found:
            functions[name]["example"] = function.example
    _write(HERE / "functions.json", functions)
    _write(HERE / "commands.json", {"commands": commands(), "templates": template_names()})
    for path in WORKBOOKS:
        results = report(path)
        pin = {"simulated cells": _simulated_cells(path), "report keys": sorted(key_paths(results))}
        _write(path.with_suffix(".json"), pin | {"report figures": exact_figures(results)})


if __name__ == "__main__":
    _record()
