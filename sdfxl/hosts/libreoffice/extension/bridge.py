"""The UNO service behind the Basic wrappers and the sdfxl menu; at start-up it puts the wrappers in place."""

from __future__ import annotations

import json
import struct
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.sheet import XFunctionAccess
from com.sun.star.task import XJob, XJobExecutor

from . import commands
from .documents import Documents
from .formulas import AmbiguousZero
from .language import FRENCH, tr
from .link import Link

_HERE = Path(__file__).parent
_SETTINGS = json.loads((_HERE / "settings.json").read_text(encoding="ascii"))
_ERROR_NUMBERS = {"#VALUE!": 519, "#NUM!": 503, "#N/A": 32767}

_context = uno.getComponentContext()
_link = Link(_SETTINGS["command"])
_documents = Documents(_context, _SETTINGS["doubtful"])
_configuration = _context.getByName("/singletons/com.sun.star.configuration.theDefaultProvider")
if _configuration.getLocale().Language == "fr":
    FRENCH.update(_SETTINGS["french"])


class Bridge(unohelper.Base, XFunctionAccess, XJob, XJobExecutor):
    def __init__(self, *_: Any) -> None:
        pass

    def callFunction(self, name: str, arguments: tuple[Any, ...]) -> Any:
        """A cell's call: a number, text, rows, or an error value."""
        try:
            reply = _documents.call(_link, name, arguments, _SETTINGS["doubtful"].get(name, ()))
        except AmbiguousZero as doubt:
            reply = _link.refuse(name, str(doubt))
        except Exception as error:
            reply = _link.refuse(name, tr("a fault in sdfxl, please report it: {fault}", fault=repr(error)))
        if "error" in reply:
            # Calc keeps an error as a NaN whose low bits are its number.
            return struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | _ERROR_NUMBERS[reply["error"]]))[0]
        value = reply["value"]
        return tuple(map(tuple, value)) if isinstance(value, list) else value

    def execute(self, arguments: tuple[Any, ...]) -> None:
        """The job run when LibreOffice starts, and when a document has opened."""
        event = _by_name(_by_name(arguments)["Environment"])
        if event["EventName"] == "OnStartApp":
            self._insert_wrappers()
        elif event["EventName"] == "OnLoadFinished":
            _documents.finish_loading(event["Model"])
        else:
            _documents.rebind(event["Model"])

    def _insert_wrappers(self) -> None:
        """Bare function names bind only to macros in the user's Standard library."""
        libraries = commands.create("com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        library, module = libraries.getByName("Standard"), _SETTINGS["module"]
        source = (_HERE / "wrappers.bas").read_text(encoding="ascii")
        if not library.hasByName(module):
            library.insertByName(module, source)
        elif library.getByName(module).strip() != source.strip():
            library.replaceByName(module, source)

    def trigger(self, command: str) -> None:
        """An item of the menu."""
        item, _, template = command.partition("=")
        actions = {
            "template": lambda: commands.new_from_template(_SETTINGS["sdfxl"], template),
            "report": lambda: commands.report(_SETTINGS["sdfxl"]),
            "errors": lambda: commands.show_errors(_link.call("SDFXL_ERRORS", []).get("value", [])),
            "restart": _restart,
            "help": lambda: commands.show_help(_SETTINGS["help"]),
        }
        try:
            actions[item]()
        except Exception as error:  # LibreOffice would drop it in silence
            commands.tell(tr("a fault in sdfxl, please report it: {fault}", fault=repr(error)))


def _restart() -> None:
    _link.restart()
    _documents.recalculate()


def _by_name(values: tuple[Any, ...]) -> dict[str, Any]:
    return {each.Name: each.Value for each in values}
