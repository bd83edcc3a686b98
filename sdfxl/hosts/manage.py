"""The work that install_addin.py hands over: `manage COMMAND ARGUMENT...`.

`find`, `check` and `remove` need only the standard library, and run from the checkout.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from sdfxl.errors import InputError
from sdfxl.hosts.excel import office as excel
from sdfxl.hosts.libreoffice import office as libreoffice
from sdfxl.messages import Message, joined
from sdfxl.output import write_whole

Office = excel.Excel | libreoffice.LibreOffice

MAC_NOTICE = Message(
    "Excel for Mac has no xlwings functions, so sdfxl cannot be added to it. Use LibreOffice, which opens "
    "the same workbooks, or `sdfxl calc IN.xlsx -o OUT.xlsx`, which fills in the values for Excel to show."
)
_ABSENT = {
    "Excel": Message("Excel was not found; the Excel add-in needs the desktop edition on Windows"),
    "LibreOffice": Message("LibreOffice was not found; install it, and not as a Snap or a Flatpak"),
}
_STORE_NOTICE = joined("; ", (excel.STORE_FAULT, excel.STORE_REMEDY))


def offices() -> dict[str, Office]:
    """The spreadsheet programs of this computer."""
    found = (excel.Excel.find(), libreoffice.LibreOffice.find())
    return {office.name: office for office in found if office}


def find(*asked: str) -> None:
    """Print the programs to install into."""
    found = offices()
    if sys.platform == "darwin" and "LibreOffice" not in asked:
        print(MAC_NOTICE, file=sys.stderr)
    if absent := [name for name in asked if name not in found]:
        raise InputError(_ABSENT[absent[0]])
    for name in asked or found:
        office = found[name]
        if isinstance(office, excel.Excel) and office.from_store:
            if asked:
                raise InputError(_STORE_NOTICE)
            print(f"Excel is left out: {_STORE_NOTICE}.", file=sys.stderr)
        else:
            print(name)


def check(*names: str) -> None:
    for name in names:
        offices()[name].check_changeable()


def warm() -> None:
    from sdfxl.hosts.warm import warm_up

    warm_up()


def add(name: str) -> None:
    office = offices()[name]
    office.check_changeable()  # again: it may have been opened since
    office.add(Path(sys.executable), _add_in(name))


def remove(*names: str) -> None:
    present = [office for name, office in offices().items() if name in names and office.has_traces()]
    for office in present:
        office.check_changeable()
    for office in present:
        office.remove()


def build(folder: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, file in (("Excel", excel.FILE_NAME), ("LibreOffice", libreoffice.FILE_NAME)):
        write_whole(Path(folder, file), _add_in(name))


def _add_in(name: str) -> bytes:
    from sdfxl.hosts.excel.build import build_add_in
    from sdfxl.hosts.libreoffice.build import build_extension

    return (build_add_in if name == "Excel" else build_extension)(Path(sys.executable))


def main(command: str, *arguments: str) -> int:
    commands: list[Callable[..., None]] = [find, check, warm, add, remove, build]
    try:
        {each.__name__: each for each in commands}[command](*arguments)
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
