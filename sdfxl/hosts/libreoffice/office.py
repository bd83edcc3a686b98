"""Finding LibreOffice, and adding or removing the extension. Standard library only."""

import os
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from sdfxl.errors import InputError
from sdfxl.hosts.programs import run_program

EXTENSION = "org.sdfxl"
FILE_NAME = "sdfxl.oxt"
PACKAGE = "sdfxl_extension"
BASIC_MODULE = "sdfxl"

_SECONDS = 300


@dataclass(frozen=True)
class LibreOffice:
    soffice: Path
    """The program itself, not a link to it."""

    name = "LibreOffice"

    @classmethod
    def find(cls) -> Self | None:
        places = [
            *map(shutil.which, ("soffice", "libreoffice")),
            *(
                Path(os.environ[folder], "LibreOffice/program/soffice.exe")
                for folder in ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")
                if folder in os.environ
            ),
            "/Applications/LibreOffice.app/Contents/MacOS/soffice",
            *sorted(Path("/opt").glob("libreoffice*/program/soffice"), reverse=True),
        ]
        found = (cls(Path(place).resolve()) for place in places if place)
        # Snap and Flatpak launchers have no unopkg beside them; their sandbox could not start the worker.
        return next((office for office in found if office.unopkg.is_file()), None)

    @property
    def unopkg(self) -> Path:
        return self.soffice.with_name("unopkg.com" if sys.platform == "win32" else "unopkg")

    @property
    def profile(self) -> Path:
        if sys.platform == "win32":
            return Path(os.environ["APPDATA"], "LibreOffice/4")
        if sys.platform == "darwin":
            return Path.home() / "Library/Application Support/LibreOffice/4"
        return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice/4")

    def installed(self) -> Path | None:
        """The extension's folder in the profile, where copies that are no longer registered linger too."""
        index = self.profile / "user/uno_packages/cache/uno_packages.pmap"
        registered = index.read_bytes() if index.exists() else b""
        copies = index.parent.glob(f"uno_packages/*/{FILE_NAME}")
        return next((copy for copy in copies if os.fsencode(copy.parent.stem) in registered), None)

    def has_traces(self) -> bool:
        return bool(self.installed()) or self._wrappers.exists()

    @property
    def _wrappers(self) -> Path:
        return self.profile / f"user/basic/Standard/{BASIC_MODULE}.xba"

    def check_closed(self) -> None:
        if (lock := self.profile / ".lock").exists():
            raise InputError(
                "LibreOffice is open; close it and its Quickstarter, or else delete {lock}", lock=lock
            )

    def check_changeable(self) -> None:
        if sys.platform != "win32" and os.geteuid() == 0:
            raise InputError(
                "LibreOffice takes no personal extension from root; run this without sudo, as the user who "
                "opens the workbooks"
            )
        self.check_closed()

    def add(self, _python: Path, content: bytes) -> None:
        """Install the extension; if that fails, put back the one that was there."""
        with tempfile.TemporaryDirectory() as scratch:
            new, old = Path(scratch, FILE_NAME), Path(scratch, "old", FILE_NAME)
            new.write_bytes(content)
            if present := self.installed():
                Path(shutil.make_archive(str(old), "zip", present)).rename(old)
            try:
                self._unopkg("add", "--force", new)
            except InputError as error:
                if present:
                    self._unopkg("add", "--force", old)
                raise InputError(
                    "LibreOffice refused the extension (on Linux it needs python3-uno): {error}", error=error
                ) from None

    def remove(self) -> None:
        if self.installed():
            self._unopkg("remove", EXTENSION)
        if (index := self._wrappers.with_name("script.xlb")).exists():
            entry = rf'\s*<library:element library:name="{BASIC_MODULE}"\s*/>'.encode("ascii")
            index.write_bytes(re.sub(entry, b"", index.read_bytes()))
        self._wrappers.unlink(missing_ok=True)
        (self.profile / f"user/pack/basic/Standard/{BASIC_MODULE}.pack").unlink(missing_ok=True)
        for folder in ("uno_packages/cache/uno_packages", "extensions/tmp/extensions", "extensions/bak/*"):
            for copy in list(self.profile.glob(f"user/{folder}/*/{FILE_NAME}")):
                shutil.rmtree(copy.parent)
                copy.parent.with_suffix(".tmp").unlink(missing_ok=True)

    def recalculate(self, workbook: Path, folder: Path) -> Path:
        """Open a workbook that has no stored values, and save it with them in another folder."""
        self.check_closed()
        options = ["--headless", "--convert-to", "xlsx", "--outdir"]
        run_program([self.soffice, *options, folder, workbook], _SECONDS)
        return folder / workbook.name

    def _unopkg(self, *arguments: str | Path) -> None:
        run_program([self.unopkg, *arguments], _SECONDS)
