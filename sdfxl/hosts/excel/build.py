"""Building sdfxl.xlam, the Excel add-in, from the registry. It needs neither Excel nor Windows."""

import io
import re
import sys
import tempfile
import zipfile
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from string import Template
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile, VBAModuleKind

from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.excel.cells import ERROR_MARK
from sdfxl.hosts.excel.office import FILE_NAME, SERVER, START, dll_folder, dll_name, server_python
from sdfxl.hosts.excel.vba import functions_module, literal, wizard_module
from sdfxl.hosts.programs import module_command
from sdfxl.messages import french
from sdfxl.workbook.templates import TEMPLATES

_RIBBON = "customUI/customUI.xml"
_RIBBON_LINK = (
    f'<Relationship Id="sdfxlRibbon" Target="{_RIBBON}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/></Relationships>'
)


def build_add_in(python: Path) -> bytes:
    """The add-in whose cells are answered by that interpreter, of the running environment."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, FILE_NAME)
        with ExcelFile.create_new(path) as add_in:
            project = add_in.vba_project()
            for name, source in _classes(python).items():
                project.add_module(name, _lines(source), kind=VBAModuleKind.other)
            project.add_module("SdfxlFunctions", _lines(functions_module(REGISTRY.values())))
            project.add_module("SdfxlWizard", _lines(wizard_module(REGISTRY.values())))
            project.add_module("SdfxlRibbon", _lines(_filled("SdfxlRibbon.bas")))
            project.delete_module("Module1")
            add_in.set_module("ThisWorkbook", _lines(_filled("ThisWorkbook.cls")))
            add_in.save()
        return _with_ribbon(path)


def _classes(python: Path) -> dict[str, str]:
    program, *options = module_command(server_python(python), START)
    server = _filled(
        "SdfxlServer.cls",
        notice=_xlwings_notice(),
        dll32=dll_name(32),
        dll64=dll_name(64),
        dll_folder=literal(str(dll_folder())),
        base_python=literal(getattr(sys, "_base_executable", sys.executable)),
        command=literal(f'"{program}" {" ".join(options)} $(CLSID)'),
        module=SERVER,
        error_mark=ERROR_MARK,
    )
    binder = _filled(
        "SdfxlBinder.cls",
        file_name=FILE_NAME,
        function_names=literal(" ".join(REGISTRY)),
        name_stems=literal(" ".join(sorted({re.sub("_.*", "_", f"{name}(") for name in REGISTRY}))),
    )
    return {"SdfxlServer": server, "SdfxlReader": _filled("SdfxlReader.cls"), "SdfxlBinder": binder}


def _filled(part: str, **values: str) -> str:
    """Each `Say("English")` gets its French as a second argument."""
    source = Template((files(__package__) / "parts" / part).read_text(encoding="utf-8")).substitute(values)
    return re.sub(r'Say\("(.*?)"\)', lambda said: f'Say("{said[1]}", {literal(french()[said[1]])})', source)


def _lines(source: str) -> str:
    return source.replace("\n", "\r\n")


def _xlwings_notice() -> str:
    """Read from its files, since importing xlwings on Windows has side effects."""
    path = distribution("xlwings").locate_file("xlwings/xlwings_custom_addin.bas")
    source = Path(str(path)).read_text(encoding="latin-1")
    return re.findall(r"'xlwings is distributed.*?SUCH DAMAGE\.", source, re.DOTALL)[0]


def _ribbon() -> str:
    buttons = (
        f'<button id="sdfxlTemplate{n}" label={quoteattr(name)} tag={quoteattr(name)} '
        f'supertip={quoteattr(description)} onAction="SdfxlNewFromTemplate"/>'
        for n, (name, description) in enumerate(TEMPLATES.items())
    )
    return _filled("ribbon.xml", templates="".join(buttons))


def _with_ribbon(path: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            part = source.read(name)
            if name == "_rels/.rels":
                part = part.replace(b"</Relationships>", _RIBBON_LINK.encode("ascii"))
            archive.writestr(name, part)
        archive.writestr(_RIBBON, _ribbon())
    return content.getvalue()
