"""The little that is asked of Windows itself. Elsewhere there is no registry, and every path will do."""

import ctypes
import sys
from pathlib import Path

from sdfxl.errors import InputError


def registry_value(hive: str, key: str, name: str) -> str | int | None:
    """Read a value, in the 64-bit view and then the 32-bit one. sdfxl never writes to the registry."""
    if sys.platform == "win32":
        import winreg

        for view in (winreg.KEY_WOW64_64KEY, winreg.KEY_WOW64_32KEY):
            try:
                with winreg.OpenKey(getattr(winreg, hive), key, 0, winreg.KEY_READ | view) as opened:
                    return winreg.QueryValueEx(opened, name)[0]
            except OSError:
                continue
    return None


def ansi_path(path: Path) -> Path:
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
