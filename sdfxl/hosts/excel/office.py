"""Finding Excel on Windows, and adding or removing the add-in. Standard library only."""

import ctypes
import os
import signal
import site
import sys
import threading
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from sdfxl.errors import InputError
from sdfxl.hosts.programs import module_command, run_program
from sdfxl.messages import Message
from sdfxl.output import write_whole

FILE_NAME = "sdfxl.xlam"
SERVER = "sdfxl.hosts.excel.server"
START = "sdfxl.hosts.excel.start"
STORE_FAULT = Message("this Excel comes from the Microsoft Store, and cannot start xlwings")
STORE_REMEDY = Message("install the desktop edition from your Microsoft account, or use LibreOffice")

_APP_PATH = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_SECONDS = 300


def registry_value(hive: str, key: str, name: str) -> str | int | None:
    """In the 64-bit view, then the 32-bit one; None off Windows. sdfxl never writes to the registry."""
    if sys.platform == "win32":
        import winreg

        for view in (winreg.KEY_WOW64_64KEY, winreg.KEY_WOW64_32KEY):
            try:
                with winreg.OpenKey(getattr(winreg, hive), key, 0, winreg.KEY_READ | view) as opened:
                    return winreg.QueryValueEx(opened, name)[0]
            except OSError:
                continue
    return None


def _ansi_path(path: Path) -> Path:
    """The path, or its short form if it holds a letter that is not in the system's code page."""
    if sys.platform == "win32" and not _is_ansi(str(path)):
        short = ctypes.create_unicode_buffer(32768)
        found = ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
        if not found or not _is_ansi(short.value):
            raise InputError(
                "xlwings cannot start a Python in {path}, which has letters of another alphabet; set the "
                "environment variable SDFXL_HOME to a plain folder, and install again",
                path=path,
            )
        return Path(short.value)
    return path


def _is_ansi(text: str) -> bool:
    return text.encode("mbcs", "replace").decode("mbcs") == text


def server_python(python: Path) -> Path:
    """The interpreter with no console, under a name that the DLL, which is not Unicode, can pass on."""
    windowless = python.with_name("pythonw.exe")
    return _ansi_path(python.parent) / (windowless if windowless.is_file() else python).name


def dll_name(bits: int) -> str:
    return f"xlwings{bits}-{version('xlwings')}.dll"


def dll_folder() -> Path:
    """pip puts the DLLs in the root of the environment, or of the user's own packages."""
    places = [Path(sys.prefix), Path(site.getuserbase())]
    return next((place for place in places if (place / dll_name(64)).is_file()), places[0])


def _keep_com_cache_private() -> None:
    """Without this folder, importing xlwings writes under TEMP, whose accents the DLL can garble."""
    if (win32com := find_spec("win32com")) and win32com.origin:
        Path(win32com.origin).with_name("gen_py").mkdir(exist_ok=True)


@dataclass(frozen=True)
class Excel:
    program: Path

    name = "Excel"

    @classmethod
    def find(cls) -> Self | None:
        paths = [registry_value(f"HKEY_{hive}", _APP_PATH, "") for hive in ("LOCAL_MACHINE", "CURRENT_USER")]
        return next((cls(Path(str(path))) for path in paths if path), None)

    @property
    def from_store(self) -> bool:
        return "windowsapps" in str(self.program).lower()

    @property
    def add_in(self) -> Path:
        """Excel opens what is in this folder at each start, and trusts its macros."""
        return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", FILE_NAME)

    def installed(self) -> Path | None:
        return self.add_in if self.add_in.is_file() else None

    def has_traces(self) -> bool:
        return self.add_in.exists()

    def check_changeable(self) -> None:
        try:
            if self.installed():
                self.add_in.open("r+b").close()
        except OSError:
            raise InputError("is in use; close every Excel window, and try again", str(self.add_in)) from None

    def add(self, python: Path, content: bytes) -> None:
        if not (dll := dll_folder() / dll_name(64)).is_file():
            raise InputError(
                "{dll} is missing: an antivirus took it, or xlwings has none yet for this version of "
                "Python; have that folder excluded, or install with an older Python",
                dll=dll,
            )
        _keep_com_cache_private()
        run_program(module_command(python, START), _SECONDS)
        self.add_in.parent.mkdir(parents=True, exist_ok=True)
        write_whole(self.add_in, content)

    def remove(self) -> None:
        self.add_in.unlink(missing_ok=True)

    def recalculate(self, workbook: Path, folder: Path) -> Path:
        """Open a workbook in a new, hidden Excel, and save it recalculated in another folder."""
        import pywintypes
        from win32com.client import DispatchEx
        from win32process import GetWindowThreadProcessId

        target, is_late = folder / workbook.name, threading.Event()
        try:
            excel = DispatchEx("Excel.Application")
            _, process = GetWindowThreadProcessId(excel.Hwnd)

            def end_excel() -> None:
                """A dialog that nobody sees, as for an error in VBA, holds a call until that Excel ends."""
                is_late.set()
                os.kill(process, signal.SIGTERM)

            timer = threading.Timer(_SECONDS, end_excel)
            timer.start()
            try:
                excel.DisplayAlerts = False
                excel.Workbooks.Open(str(self.add_in))  # an Excel started like this does not read XLSTART
                book = excel.Workbooks.Open(str(workbook))
                excel.CalculateFull()
                book.SaveCopyAs(str(target))
                book.Close(False)
            finally:
                timer.cancel()
                if is_late.is_set():
                    raise InputError("gave no answer in {seconds:g} s", self.name, seconds=_SECONDS)
                excel.Quit()
        except pywintypes.com_error as error:
            raise InputError("Excel could not recalculate the workbook: {error}", error=error) from None
        return target
