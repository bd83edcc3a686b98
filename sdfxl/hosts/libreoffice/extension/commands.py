"""The items of the sdfxl menu that talk to the user: errors, help, templates and reports."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.beans import PropertyValue

from .language import language, tr
from .link import start_python

_SHOWN_ERRORS = 8
_SAVE_WITH_EXTENSION = 10  # com.sun.star.ui.dialogs.TemplateDescription.FILESAVE_AUTOEXTENSION
_XLSX = (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),)
_HELP_WIDTHS = (9000, 16000)  # hundredths of a millimetre


class Later(unohelper.Base, XCallback):
    """Runs an action in LibreOffice's own thread, once that is idle."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action
        create("com.sun.star.awt.AsyncCallback").addCallback(self, None)

    def notify(self, _: Any) -> None:
        self._action()


def show_errors(table: list[list[str]]) -> None:
    rows = table[1 : 1 + _SHOWN_ERRORS]
    tell("".join(f"\n\n{function}: {text}" if function else f" {text}" for text, function, *_ in rows))


def show_help(rows: list[list[str]]) -> None:
    """A row that starts with no space names a function, and its arguments follow."""
    document = _open("private:factory/scalc")
    sheet = document.Sheets[0]
    sheet.Columns[0].Width, sheet.Columns[1].Width = _HELP_WIDTHS
    cells = sheet.getCellRangeByPosition(0, 0, 1, len(rows) - 1)
    cells.setDataArray(rows)
    cells.IsTextWrapped, cells.VertJustify = True, 1
    for row in (index for index, (name, _) in enumerate(rows) if not name.startswith(" ")):
        sheet.getCellRangeByPosition(0, row, 1, row).CharWeight = 150.0
    document.setModified(False)


def new_from_template(sdfxl: list[str], name: str) -> None:
    if target := _chosen_file(f"{name}.xlsx"):
        _write([*sdfxl, "template", name, "--lang", language()], target, tempfile.TemporaryDirectory())


def report(sdfxl: list[str]) -> None:
    """The report reads a copy, so that unsaved changes count."""
    document = _desktop().CurrentComponent
    stem = Path(uno.fileUrlToSystemPath(document.URL)).stem if document.URL.startswith("file:") else "study"
    if target := _chosen_file(f"{stem}-report.xlsx"):
        scratch = tempfile.TemporaryDirectory(prefix="sdfxl-")
        document.storeToURL(Path(scratch.name, f"{stem}.xlsx").as_uri(), _XLSX)
        _write([*sdfxl, "report", f"{stem}.xlsx"], target, scratch)


def _chosen_file(suggestion: str) -> str:
    picker = create("com.sun.star.ui.dialogs.FilePicker")
    picker.initialize((_SAVE_WITH_EXTENSION,))
    picker.appendFilter("Excel (*.xlsx)", "*.xlsx")
    picker.setDefaultName(suggestion)
    return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else ""


def _write(command: list[str], target: str, scratch: tempfile.TemporaryDirectory[str]) -> None:
    """In another process, with a line in the status bar, while LibreOffice stays free."""
    status = _desktop().CurrentFrame.createStatusIndicator()
    status.start(tr("sdfxl is writing {file}", file=Path(target).name), 0)

    def finish(fault: str) -> None:
        status.end()
        tell(fault) if fault else _open(Path(target).as_uri())

    def work() -> None:
        with scratch as folder:
            try:
                process = start_python([*command, "-o", target], folder, stdout=DEVNULL, stderr=PIPE)
                errors = process.communicate()[1].decode("utf-8", "replace")
                fault = errors[-1000:] if process.returncode else ""
            except OSError:
                fault = tr("sdfxl does not start in {python}; run install_addin.py again", python=command[0])
        Later(lambda: finish(fault))

    threading.Thread(target=work, daemon=True).start()


def create(service: str) -> Any:
    return uno.getComponentContext().ServiceManager.createInstance(service)


def _desktop() -> Any:
    return create("com.sun.star.frame.Desktop")


def _open(url: str) -> Any:
    """Macros follow the user's security level; by default an API call would disable them, and sdfxl too."""
    return _desktop().loadComponentFromURL(
        url, "_blank", 0, (PropertyValue(Name="MacroExecutionMode", Value=3),)
    )


def tell(text: str) -> None:
    window = _desktop().CurrentFrame.ContainerWindow
    kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX")
    window.Toolkit.createMessageBox(window, kind, 1, "sdfxl", text.strip()).execute()
