"""Install sdfxl into Excel and LibreOffice Calc, for this user and with no administrator rights.

Each version gets a private environment. A program is pointed at it only once it has proved to work, and an
environment is deleted only when no program uses it, so a failed upgrade leaves the old version as it was.
"""

from __future__ import annotations

import argparse
import hashlib
import io
import json
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import uuid
from pathlib import Path

SOURCE = Path(__file__).resolve().parent
MANAGE = "sdfxl.hosts.manage"
WINDOWS = sys.platform == "win32"
PROGRAMS = ("Excel", "LibreOffice")
COMMAND_LINE = "command line"


class Failure(Exception):
    """The message says what went wrong; it is empty when the program that failed has said so."""


def home_folder() -> Path:
    if os.environ.get("SDFXL_HOME"):
        return Path(os.environ["SDFXL_HOME"]).absolute()
    if WINDOWS:
        return Path(os.environ["LOCALAPPDATA"], "sdfxl")
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/sdfxl"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "sdfxl")


def run(*command: str | Path, otherwise: str = "", folder: Path | None = None, shown: bool = True) -> str:
    """What a program prints, unless that is `shown`. Its errors go straight to the user."""
    done = subprocess.run(list(map(str, command)), stdout=None if shown else subprocess.PIPE, cwd=folder)
    if done.returncode:
        raise Failure(otherwise)
    return (done.stdout or b"").decode("ascii", "replace")


def from_checkout(*arguments: str) -> str:
    return run(sys.executable, "-B", "-E", "-m", MANAGE, *arguments, folder=SOURCE, shown=False)


def works(python: Path, *modules: str) -> bool:
    check = [str(python), "-E", "-P", "-c", f"import {', '.join(modules)}"]
    return python.exists() and subprocess.run(check, capture_output=True).returncode == 0


def fingerprint() -> str:
    """Changes with the sources and with the Python that installs them."""
    digest = hashlib.sha256(f"{sys.version}{sys.base_prefix}".encode())
    for path in [SOURCE / "pyproject.toml", *sorted((SOURCE / "sdfxl").rglob("*"))]:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(os.fsencode(path.relative_to(SOURCE)) + path.read_bytes())
    return digest.hexdigest()[:8]


class Home:
    """The folder that holds the environments, the `sdfxl` command and the record of who uses which."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record = folder / "sdfxl-installed.json"
        self.command = folder / ("sdfxl.cmd" if WINDOWS else "sdfxl")
        try:
            self.users: dict[str, str] = dict(json.loads(self.record.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            self.users = {}

    def python(self, environment: str) -> Path:
        return self.folder / environment / ("Scripts/python.exe" if WINDOWS else "bin/python")

    def environment(self, rebuild: bool) -> str:
        """The environment in use if it holds this very version and still works; otherwise a new one."""
        prefix = f"sdfxl-env-{fingerprint()}-"
        for name in () if rebuild else self.users.values():
            if name.startswith(prefix) and works(self.python(name), "sdfxl.cli", "numba", "scipy.special"):
                print("This version is already in place.")
                return name
        name = prefix + uuid.uuid4().hex[:4]
        print(f"Making a private Python environment in {self.folder}")
        hint = "On Debian or Ubuntu, install the package python3-venv."
        run(sys.executable, "-E", "-m", "venv", self.folder / name, otherwise="" if WINDOWS else hint)
        print("Installing sdfxl and its libraries")
        pip = ("pip", "install", "--no-cache-dir", "--disable-pip-version-check", "--no-warn-script-location")
        hint = "pip failed: check the network and the proxy. A very new Python may lack libraries."
        run(self.python(name), "-E", "-P", "-m", *pip, SOURCE, otherwise=hint)
        print("Compiling the numerical kernels, which takes a few minutes")
        run(self.python(name), "-E", "-P", "-m", MANAGE, "warm")
        return name

    def use(self, user: str, environment: str) -> None:
        self.users[user] = environment
        self.save()

    def save(self) -> None:
        partial = self.record.with_suffix(".part")
        partial.write_text(json.dumps(self.users), encoding="utf-8")
        partial.replace(self.record)

    def write_command(self, environment: str) -> None:
        if WINDOWS:
            text = f'@"%~dp0{environment}\\Scripts\\python.exe" -E -P -m sdfxl %*\r\n'
        else:
            text = f'#!/bin/sh\nexec {shlex.quote(str(self.python(environment)))} -E -P -m sdfxl "$@"\n'
        self.command.write_bytes(os.fsencode(text))
        self.command.chmod(0o755)
        self.use(COMMAND_LINE, environment)

    def tidy(self) -> None:
        """Delete what nothing uses, and only what this script made."""
        for environment in self.folder.glob("sdfxl-env-*"):
            if environment.name not in self.users.values():
                shutil.rmtree(environment, ignore_errors=True)
                if environment.exists():
                    print(f"{environment} is in use, and could not be deleted; delete it later.")
        if not self.users and self.folder.is_dir():
            if self.record.exists():
                self.command.unlink(missing_ok=True)
                self.record.unlink()
            if not any(self.folder.iterdir()):
                self.folder.rmdir()


def check_python() -> None:
    if WINDOWS and "windowsapps" in sys.base_prefix.lower():
        raise Failure(
            "Python from the Microsoft Store hides its files from Excel; use the one from python.org."
        )
    if WINDOWS and sysconfig.get_platform() != "win-amd64":
        raise Failure(
            "sdfxl needs the 64-bit (x64) Python from python.org, even with a 32-bit Excel or an ARM PC."
        )
    if sys.platform == "darwin" and platform.machine() != "arm64":
        raise Failure("On a Mac, sdfxl needs Apple silicon and an arm64 Python, as numba does.")


def install(home: Home, asked: list[str], dry_run: bool, rebuild: bool) -> None:
    check_python()
    programs = from_checkout("find", *asked).split()
    if not programs:
        print(
            "No spreadsheet program that can take the add-in was found: only the command line is installed."
        )
    if dry_run:
        print(f"Would install sdfxl from {SOURCE} into {home.folder}, and compile its kernels.")
        for program in programs:
            print(f"Would add it to {program}.")
        try:
            from_checkout("check", *programs)
        except Failure:
            print("That must be mended first.")
        print("Nothing was changed.")
        return
    from_checkout("check", *programs)
    try:
        environment = home.environment(rebuild)
        for program in programs:
            print(f"Adding sdfxl to {program}")
            run(home.python(environment), "-E", "-P", "-m", MANAGE, "add", program)
            home.use(program, environment)
        home.write_command(environment)
    finally:
        home.tidy()
    if programs:
        print(f"Done. In {' or '.join(programs)}, =WEIBULL_MTBF(5E-5;2) now gives 17724.54 (or use a comma).")
    print(f'The command line is "{home.command}"; its `doctor --self-test` checks every function.')


def uninstall(home: Home, asked: list[str], dry_run: bool) -> None:
    programs = asked or list(PROGRAMS)
    staying = set(home.users) - {*programs, COMMAND_LINE}
    what = f"sdfxl from {' and '.join(programs)}" + ("" if staying else f", and its files in {home.folder}")
    if dry_run:
        print(f"Would remove {what}. Nothing was changed.")
        return
    from_checkout("remove", *programs)
    home.users = {user: name for user, name in home.users.items() if staying and user not in programs}
    if staying:
        home.save()
    home.tidy()
    print(f"Removed {what}.")


def build_only(folder: Path, dry_run: bool) -> None:
    if not works(Path(sys.executable), "sdfxl.functions", "pyopenvba"):
        raise Failure(f'sdfxl is not in this Python; first run: "{sys.executable}" -m pip install "{SOURCE}"')
    if not dry_run:
        run(sys.executable, "-E", "-P", "-m", MANAGE, "build", folder.absolute())
    print(
        f"{'Would write' if dry_run else 'Wrote'} sdfxl.xlam and sdfxl.oxt in {folder}, for {sys.executable}"
    )


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A log's code page may lack a letter of a path, and its lines must keep their order with pip's.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for program in PROGRAMS:
        parser.add_argument(f"--{program.lower()}", action="store_true", help=f"only {program}")
    parser.add_argument("--dry-run", action="store_true", help="say what would be done, and change nothing")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--uninstall", action="store_true", help="remove the add-ins and the environment")
    action.add_argument(
        "--rebuild", action="store_true", help="make a new environment even for the same version"
    )
    action.add_argument(
        "--build-only", metavar="DIR", type=Path, help="only write the two add-ins, for this Python"
    )
    options = parser.parse_args()
    asked = [program for program in PROGRAMS if getattr(options, program.lower())]
    try:
        if sys.version_info < (3, 11):  # noqa: UP036
            raise Failure("sdfxl needs Python 3.11 or later.")
        if options.build_only:
            build_only(options.build_only, options.dry_run)
        elif options.uninstall:
            uninstall(Home(home_folder()), asked, options.dry_run)
        else:
            install(Home(home_folder()), asked, options.dry_run, options.rebuild)
    except (Failure, OSError, KeyboardInterrupt) as error:
        print(f"{error}\nStopped. What worked before still does.".strip(), file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
