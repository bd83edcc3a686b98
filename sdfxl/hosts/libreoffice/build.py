"""Building sdfxl.oxt, the LibreOffice extension, from the registry."""

import io
import json
import zipfile
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Template
from xml.sax.saxutils import escape

from sdfxl import __version__
from sdfxl.functions.registry import REGISTRY, WorksheetFunction
from sdfxl.hosts.libreoffice.office import BASIC_MODULE, EXTENSION, PACKAGE
from sdfxl.hosts.programs import module_command
from sdfxl.messages import Message, french, translated
from sdfxl.workbook.templates import TEMPLATES

SERVICE = f"{EXTENSION}.Bridge"
WORKER = "sdfxl.hosts.libreoffice.worker"

_SOURCES = files("sdfxl.hosts.libreoffice")
_COMPONENT = f"""import unohelper
from {PACKAGE}.bridge import Bridge

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Bridge, "{SERVICE}", ("{SERVICE}",))
"""
_MENU = {
    "report": Message("Report on this workbook"),
    "errors": Message("Show errors"),
    "restart": Message("Restart and recalculate"),
    "help": Message("Help on functions"),
}
_DESCRIPTORS = ("META-INF/manifest.xml", "description.xml", "Jobs.xcu", "Addons.xcu")


def build_extension(python: Path) -> bytes:
    """The extension whose cells are answered by that interpreter."""
    parts = {name: _filled(Path(name).name) for name in _DESCRIPTORS}
    parts["component.py"] = _COMPONENT
    for source in (_SOURCES / "extension").iterdir():
        if source.name.endswith(".py"):
            parts[f"pythonpath/{PACKAGE}/{source.name}"] = source.read_text(encoding="utf-8")
    parts[f"pythonpath/{PACKAGE}/wrappers.bas"] = basic_source()
    parts[f"pythonpath/{PACKAGE}/settings.json"] = json.dumps(settings(python))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def settings(python: Path) -> dict[str, object]:
    """`doubtful` lists, for each function, the arguments in which 0 and a blank differ."""
    doubtful = {
        name: [index for index, argument in enumerate(function.arguments) if not argument.zero_is_blank]
        for name, function in REGISTRY.items()
    }
    return {
        "command": module_command(python, WORKER),
        "sdfxl": module_command(python, "sdfxl", "-X", "utf8"),
        "module": BASIC_MODULE,
        "doubtful": doubtful,
        "french": french(),
        "help": [row for function in REGISTRY.values() for row in _help(function)],
    }


def _help(function: WorksheetFunction) -> Iterator[tuple[str, str]]:
    names = (f"[{each.name}]" if each.optional else each.name for each in function.arguments)
    yield f"{function.name}({'; '.join(names)})", function.summary
    yield from ((f"    {each.name}", each.help) for each in function.arguments)


def basic_source() -> str:
    return "\n".join([_filled("wrappers.bas"), *map(_wrapper, REGISTRY.values())])


def _filled(name: str) -> str:
    text = Template((_SOURCES / "parts" / name).read_text(encoding="utf-8"))
    return text.substitute(service=SERVICE, extension=EXTENSION, version=__version__, menu=_menu())


def _menu() -> str:
    templates = [_item(n, name, f"template={name}") for n, name in enumerate(TEMPLATES)]
    items = [_item(n, title, command) for n, (command, title) in enumerate(_MENU.items(), 1)]
    return "".join([_item(0, Message("New from template"), submenu="".join(templates)), *items])


def _item(number: int, title: str, command: str = "", submenu: str = "") -> str:
    """LibreOffice orders items by name."""
    titles = (
        f'<value xml:lang="{tag}">{escape(translated(title, tag[:2]))}</value>' for tag in ("en-US", "fr")
    )
    action = f'<prop oor:name="URL"><value>service:{SERVICE}?{command}</value></prop>'
    rest = f'<node oor:name="Submenu">{submenu}</node>' if submenu else action
    named = f'<prop oor:name="Title">{"".join(titles)}</prop>'
    return f'<node oor:name="item{number:02}" oor:op="replace">{named}{rest}</node>'


def _wrapper(function: WorksheetFunction) -> str:
    """Basic drops surplus arguments and opens a dialog for missing ones, so Python is left to refuse both."""
    names = [f"arg_{index}" for index in range(1, len(function.arguments) + 2)]
    lines = [f"Function {function.name}({', '.join(f'Optional {name}' for name in names)})", "    Dim given"]
    for index, name in enumerate(names):
        lines.append(f"    {'ElseIf' if index else 'If'} IsMissing({name}) Then")
        lines.append(f"        given = Array({', '.join(names[:index])})")
    lines += ["    Else", f"        given = Array({', '.join(names)})", "    End If"]
    lines += [f'    {function.name} = SdfxlCall("{function.name}", given)', "End Function", ""]
    return "\n".join(lines)
