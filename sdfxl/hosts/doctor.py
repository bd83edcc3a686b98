"""`sdfxl doctor`: checks the installed add-ins, and says how to mend them."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sdfxl import __version__
from sdfxl.errors import InputError, placed
from sdfxl.hosts.excel.cells import for_excel
from sdfxl.hosts.excel.checks import check_excel
from sdfxl.hosts.excel.office import Excel
from sdfxl.hosts.libreoffice.checks import check_libreoffice
from sdfxl.hosts.manage import MAC_NOTICE, Office, offices
from sdfxl.hosts.programs import REINSTALL, Finding, Problem
from sdfxl.hosts.selftest import example_cases, mismatches, stored_values, write_workbook
from sdfxl.limits import cell_time_limit
from sdfxl.messages import Message, joined, translated

_SHOWN_MISMATCHES = 10


def run_doctor(self_test: bool, language: str = "en") -> int:
    """Print what was found. The status is 0 if an add-in is installed and nothing is wrong, otherwise 1."""
    status = 0
    for place, found in _findings(self_test):
        if isinstance(found, Problem):
            status, fact = 1, placed(place, found.fact)
            line = Message("PROBLEM  {fact}\n         To mend it: {remedy}.", fact=fact, remedy=found.remedy)
        else:
            line = " " * 9 + placed(place, found)
        print(translated(line, language), flush=True)
    print(translated(Message("Some things need mending." if status else "All is well."), language))
    return status


def _findings(self_test: bool) -> Iterator[tuple[str, Finding]]:
    yield "", Message("sdfxl {version}, in {python}", version=__version__, python=sys.executable)
    try:
        yield "", Message("time limit of a cell: {seconds:g} s", seconds=cell_time_limit())
    except InputError as error:
        yield "", Problem(error.message, Message("change that environment variable, or remove it"))
    if sys.platform == "darwin":
        yield "", MAC_NOTICE
    found = offices().values()
    yield from ((office.name, finding) for office in found for finding in _findings_of(office, self_test))
    if not found:
        fact = Message("neither Excel for Windows nor LibreOffice was found")
        yield "", Problem(fact, Message("install one, or use `sdfxl calc`"))
    elif not any(office.installed() for office in found):
        yield "", Problem(Message("no add-in is installed for this user"), REINSTALL)


def _findings_of(office: Office, self_test: bool) -> Iterator[Finding]:
    if not (add_in := office.installed()):
        yield Message("the add-in is not installed")
        return
    yield Message("the add-in is {path}", path=add_in)
    yield from check_excel(office, add_in) if isinstance(office, Excel) else check_libreoffice(office, add_in)
    if self_test:
        yield Message("calculating every function")
        try:
            yield _self_test(office)
        except InputError as error:
            fact = Message("the self-test did not run: {error}", error=error.message)
            yield Problem(fact, Message("close {program}, and try again", program=office.name))


def _self_test(office: Office) -> Finding:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook, results = Path(scratch, "self-test.xlsx"), Path(scratch, "results")
        results.mkdir()
        checks = write_workbook(workbook, example_cases(), with_forms=True)
        if isinstance(office, Excel):
            checks = [replace(check, expected=for_excel(check.expected)) for check in checks]
        if not (recalculated := office.recalculate(workbook, results)).exists():
            raise InputError("the recalculated workbook was not written")
        wrong = list(mismatches(checks, stored_values(recalculated)))
    if not wrong:
        return Message("all {count} formulas give Python's answers", count=len(checks))
    fact = Message("{wrong} of {count} formulas differ from Python's", wrong=len(wrong), count=len(checks))
    return Problem(
        joined("\n           ", [fact, *wrong[:_SHOWN_MISMATCHES]]),
        Message("mend any problem above, and install again; if this stays, please report it"),
    )
